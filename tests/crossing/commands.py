"""What each command must give for a cell.

A command that studies a change is held to ``eval`` and ``availability`` of files in which that change is written out.
"""

import math
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import pytest
import sympy
import yaml

import rbd
from rbd.estimates import Estimate
from tests.crossing.cells import GROUPS, KEYS, Cell, T

Q, Q_REPAIRED, U, U_THEN = (
    f"unreliability({T})",
    f"unreliability({T}) with repair",
    "unavailability",
    f"unavailability({T})",
)
DEVIATIONS = 4.5
CHECKS = {}
WITHOUT_NUMBERS = ("fit", "edit", "example", "schema")


@dataclass
class Trial:
    cell: Cell
    system: rbd.System
    expected: dict
    tolerance: float | None = None
    refusals: list = field(default_factory=list)

    @contextmanager
    def unless_refused(self):
        try:
            yield
        except rbd.RBDError as error:
            self.refusals.append(error)

    def holds(self, measure, result, key=None):
        """A number, or a field of a result with its interval. One that is left out needs a note."""
        found = Estimate(result) if key is None else estimate(result, key)
        if measure in self.expected and not math.isnan(found.value):
            value, error = self.expected[measure]
            allowed = DEVIATIONS * math.hypot(error, (found.high - found.low) / 4) + 1e-4 * value
            assert abs(found.value - value) <= allowed, f"{measure} is {found.value:.5g}, not {value} ± {error}"

    def rewritten(self, **blocks):
        document = self.cell.document()
        document["blocks"] |= blocks
        return rbd.loads(yaml.safe_dump(document))


def estimate(result, key):
    value, interval = getattr(result, key), getattr(result, f"{key}_ci", None) or getattr(result, f"{key}_bounds", None)
    return Estimate(math.nan if value is None else value, interval)


def check(function):
    CHECKS[function.__name__.removeprefix("check_")] = function
    return function


@check
def check_eval(trial):
    for repair, ending in ((False, ""), (True, " with repair")):
        with trial.unless_refused():
            result = trial.system.eval(T, with_repair=repair)
            trial.holds(Q + ending, result.points[0], "unreliability")
            trial.holds("mttf" + ending, result, "mttf")


@check
def check_availability(trial):
    with trial.unless_refused():
        result = trial.system.availability(T, blocks=False)
        trial.holds(U, result, U)
        trial.holds("failure_frequency", result, "failure_frequency")
        trial.holds(U_THEN, result.points[0], U)
        assert result.notes or None not in (result.failure_frequency, result.points[0].unavailability)


@check
def check_cost(trial):
    with trial.unless_refused():
        trial.holds("cost_rate", trial.system.cost(), "cost_rate")


@check
def check_safety(trial):
    with trial.unless_refused():
        result = trial.system.safety()
        trial.holds(U, result, "pfd_avg")
        trial.holds("failure_frequency", result, "pfh")


@check
def check_capacity(trial):
    if "capacity" not in trial.cell.text():
        return
    with trial.unless_refused():
        result = trial.system.capacity()
        nothing = sum(level.probability for level in result.levels if not level.capacity)
        lost = result.demand_not_met if "demand" in trial.cell.document() else nothing
        trial.holds(U if result.with_repair else Q, lost)


@check
def check_simulate(trial):
    for repair, ending in ((False, ""), (True, " with repair")):
        with trial.unless_refused():
            result = trial.system.simulate(T, n=10_000, seed=1, with_repair=repair, jobs=1)
            trial.holds(Q + ending, result.points[0], "unreliability")
            trial.holds("mttf" + ending, result, "mttf")
    with trial.unless_refused():
        result = trial.system.simulate(T, availability=True, rel_error=0.03, seed=1, jobs=1)
        trial.holds(U, result, U)
        trial.holds("failure_frequency", result, "failure_frequency")
        trial.holds(U_THEN, result.points[0], U)


@check
def check_formula(trial):
    for measure, of, repair in ((Q, "unreliability", False), (U, U, False), ("mttf with repair", "mttf", True)):
        with trial.unless_refused():
            formula = trial.system.formula(of, numeric=True, with_repair=repair).subs("t", T)
            if len(formula.atoms(sympy.Integral)) < 2 and not any(
                one.limits[1:] for one in formula.atoms(sympy.Integral)
            ):
                trial.holds(measure, float(formula.evalf(6)))


@check
def check_explain(trial):
    with trial.unless_refused():
        result = trial.system.explain(T)
        trial.holds(Q, (result.steps or result.elements)[-1].unreliabilities[0])


@check
def check_states(trial):
    with trial.unless_refused():
        down = [state for state in trial.system.states(T).states if not state.up]
        trial.holds(U, sum(state.probability for state in down))
        trial.holds(U_THEN, sum(state.probabilities[0] for state in down))


@check
def check_cuts(trial):
    """A single point of failure is a block without which the system cannot work at all."""
    group = GROUPS[trial.cell.group]
    with trial.unless_refused():
        result = trial.system.cuts(T)
        alone = {"alone": "A", "series": "AB", "standby": "C", "common bus": "A", "not": "B"}.get(trial.cell.group, "")
        assert {name for name in result.single_points if name[0] in group.blocks} == set(alone)
        if result.probabilities and trial.cell.group != "not":
            value, error = trial.expected[Q]
            assert (
                max(result.probabilities) - DEVIATIONS * error
                <= value
                <= sum(result.probabilities) + DEVIATIONS * error
            )


@check
def check_paths(trial):
    with trial.unless_refused():
        chances, (value, error) = trial.system.paths(T).probabilities, trial.expected[Q]
        if chances and trial.cell.group != "not":
            assert max(chances) - DEVIATIONS * error <= 1 - value <= sum(chances) + DEVIATIONS * error


@check
def check_importance(trial):
    """The worths of a block that stands by itself, and outside any common cause."""
    group = GROUPS[trial.cell.group]
    free = {"standby": "C", "bridge": "C"}.get(trial.cell.group, "B" * ("B" in group.blocks and not group.spared))
    free = "" if free == "B" and "common_cause" in KEYS[trial.cell.key].top else free
    for measure, asked in ((Q, {"t": T}), (U, {"availability": True})):
        with trial.unless_refused():
            result = trial.system.importance(**asked)
            trial.holds(measure, result, "unreliability")
            for name in free:
                changed = (trial.rewritten(**{name: {"p": p} | group.written.get(name, {})}) for p in (1, 0))
                sound, failed = (read(one, measure) for one in changed)
                assert result.blocks[name].birnbaum == pytest.approx(failed - sound, abs=1e-6)
                assert result.blocks[name].raw == pytest.approx(failed / result.unreliability, abs=1e-5)


def read(system, measure):
    return system.unreliability(T) if measure == Q else system.availability(blocks=False).unavailability


def slope(trial, measure):
    above, below = (read(trial.system.with_parameters(lam=math.exp(step)), measure) for step in (0.003, -0.003))
    return pytest.approx(math.log(above / below) / 0.006, rel=2e-3, abs=1e-4)


@check
def check_sensitivity(trial):
    with trial.unless_refused():
        result = trial.system.sensitivity(T, mttf=False)
        trial.holds(Q, result, "unreliability")
        assert result.parameters["lam"].unreliability_log == slope(trial, Q)
        if (
            trial.cell.key not in ("p", "states", "idle_rate", "law", "law, in stages")
            and "shape" not in trial.cell.text()
        ):
            both = sum(row.unreliability_log for name, row in result.blocks.items() if name in "AB")
            assert both == slope(trial, Q)
    with trial.unless_refused():
        result = trial.system.sensitivity(availability=True)
        trial.holds(U, result, "value")
        assert result.parameters["lam"].elasticity == slope(trial, U)


@check
def check_sweep(trial):
    for measure in (Q, U):
        with trial.unless_refused():
            values = trial.system.sweep({"lam": [1.25, 1]}, measure).values[measure]
            trial.holds(measure, float(values[1]))
            assert values[0] == pytest.approx(read(trial.system.with_parameters(lam=1.25), measure), rel=1e-5)


@check
def check_solve(trial):
    if trial.cell.group != "not":  # there the measure need not be monotone
        with trial.unless_refused():
            target = f"{Q} = {read(trial.system, Q)!r}"
            assert trial.system.with_parameters(lam=1.1).solve("lam", target).value == pytest.approx(1, rel=1e-5)


@check
def check_compare(trial):
    with trial.unless_refused():
        result = trial.system.with_parameters(lam=1.25).compare(trial.system, T, with_repair=True)
        trial.holds(Q_REPAIRED, result.points[0], "other_unreliability")
        trial.holds(U, result, "other_unavailability")


@check
def check_optimize(trial):
    for measure, asked in ((Q, {"t": T}), (U, {"availability": True})):
        with trial.unless_refused():
            result = trial.system.optimize(budget=2 * GROUPS[trial.cell.group].blocks.count("A"), **asked)
            trial.holds(measure, 1 - result.before)
            if not (result.stocks or result.crews):
                assert 1 - result.achieved == pytest.approx(
                    read(trial.system.with_copies(result.copies), measure), rel=1e-5
                )


@check
def check_plot(trial):
    for measure, of, repair in ((Q_REPAIRED, "unreliability", True), (U_THEN, U, False)):
        with trial.unless_refused():
            trial.holds(measure, float(trial.system.plot(of=of, t=T, with_repair=repair).panels[0].curves[0].y[-1]))


@check
def check_uncertainty(trial):
    """A parameter that is all but certain."""
    document = trial.cell.document() | {"parameters": {"lam": {"law": "uniform", "low": 0.99999, "high": 1.00001}}}
    with trial.unless_refused():
        trial.holds(Q, rbd.loads(yaml.safe_dump(document)).uncertainty(Q, draws=64).mean)


@check
def check_phases(trial):
    """No command, but ``eval`` of a mission whose two phases have the same graph."""
    document = trial.cell.document()
    graph = document.pop("graph")
    document["phases"] = [
        {"name": name, "duration": share * T, "graph": graph} for name, share in (("up", 0.3), ("on", 0.7))
    ]
    for measure, repair in ((Q, False), (Q_REPAIRED, True)):
        with trial.unless_refused():
            mission = rbd.loads(yaml.safe_dump(document)).with_options(tolerance=trial.tolerance)
            trial.holds(measure, mission.eval(with_repair=repair).phases[-1], "unreliability")


@check
def check_convert(trial):
    for format in ("yaml", "json", "dot", "graphml"):
        with trial.unless_refused():
            if not trial.system.save(f"model.{format}").notes:
                again = Trial(trial.cell, rbd.load(f"model.{format}"), trial.expected)
                check_eval(again)
                check_cost(again)


@check
def check_check(trial):
    """The route that it foretells is the one that is taken."""
    for question, ask in (("reliability", trial.system.eval), ("availability", trial.system.availability)):
        with trial.unless_refused():
            routes = trial.system.check().routes
            taken = ask(T if question == "reliability" else None).routes
            assert question not in routes or [one.solver for one in routes[question]] == [one.solver for one in taken]


@check
def check_draw(trial):
    with trial.unless_refused():
        trial.system.draw("model.svg")
        assert ">A" in Path("model.svg").read_text(encoding="utf-8")


@check
def check_report(trial):
    with trial.unless_refused():
        trial.system.with_options(time_limit=2).report("report.html", t=T)
        assert "<svg" in Path("report.html").read_text(encoding="utf-8")

"""How many active copies of each costed block give the most for a budget, or meet a target at the least cost."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from rbd.display import Table, brief, number
from rbd.errors import InputError, LimitError
from rbd.estimates import ErrorKind, Estimate, Estimated, weakest
from rbd.measures.catalogue import MEASURES, Query
from rbd.measures.reliability import ignored_repair, is_timed
from rbd.measures.study import Study
from rbd.model.features import features_of, model_features
from rbd.model.model import Model
from rbd.records import Result
from rbd.remedies import Command, Option
from rbd.routing.findings import ERROR_WORDS
from rbd.solvers.contract import Kind, relevant
from rbd.studies.allocation.by_trial import best_by_trial
from rbd.studies.allocation.designs import Priced, priced_blocks, with_copies
from rbd.studies.allocation.independent import best_independent
from rbd.studies.allocation.pareto import COST_TOLERANCE, Clock, Goal
from rbd.studies.baseline import (
    Baseline,
    baseline_of,
    checked_time,
    time_asked,
    tree_of,
)
from rbd.studies.targets import TIE, Target, log_of, read_target

TIME_LIMIT = 20.0
_SHARE_FOR_A_DESIGN = 0.1
"""Of the time limit, for reaching a tolerance."""

_SURELY_MONOTONE = ("reliability", "unreliability", "life", "mttf")
_OF_DOWN_TIME = ("availability", "unavailability", "downtime_per_year", "pfd_avg", "pfd_max", "risk_reduction")


@dataclass(frozen=True)
class Optimum(Estimated, Result):
    """The best numbers of copies, and for a life-cycle cost also of parts and crews, as ``System.optimize`` gives them.

    Attributes
    ----------
    copies : dict of str to int
        The number for each place of a block.
    cost : float
        That of all copies, the first included; for a life-cycle cost, with the stocks.
    reliability, unreliability, t : float or None
        Those of the design at the mission time, if there is one.
    optimal : bool
        False if the search was cut short, or went by values with an error, so that a better design may exist.
    measure : str
        What was optimised.
    achieved, before : float
        Its value for the design, and with no copy added.
    notes : tuple of str
    exact : bool
        If it is false, each inexact ``KEY`` has ``KEY_bounds`` (proven) or ``KEY_ci`` (95%).
    stocks, crews : dict of str to int
        For a life-cycle cost: the parts to keep for each block, and the crews of each trade. Those that repair all
        blocks have the empty name.

    Examples
    --------
    >>> import rbd
    >>> line = rbd.loads("{blocks: {A: {p: 0.8, cost: 2}, B: {p: 0.6, cost: 1}}, graph: A -> B}")
    >>> best = line.optimize(budget=7)
    >>> best.copies, best.cost, best.optimal
    ({'A': 2, 'B': 3}, 7.0, True)
    """

    copies: dict[str, int]
    cost: float
    reliability: float | None
    unreliability: float | None
    t: float | None
    optimal: bool
    measure: str
    achieved: float
    before: float
    _blocks: tuple[Priced, ...]
    _change: str
    notes: tuple[str, ...] = ()
    exact: bool = True
    stocks: dict[str, int] = field(default_factory=dict)
    crews: dict[str, int] = field(default_factory=dict)
    _before: Mapping[tuple[str, str], int] = field(default_factory=dict)
    _bought: str = ""

    def records(self) -> list[dict[str, str | float]]:
        """A row for each block, stock and trade."""
        copies: list[dict[str, str | float]] = [
            {"block": name, "places": places, "copies": self.copies[name], "cost": cost * places * self.copies[name]}
            for name, cost, places, _ in self._blocks
        ]
        copies += [{"block": name, "stock": count} for name, count in self.stocks.items()]
        return copies + [{"trade": name, "crews": count} for name, count in self.crews.items()]

    def tables(self) -> list[Table]:
        """The design, and what it achieves."""
        rows = [
            [
                block.name + (f" (in each of {block.places:,} places)" if block.places > 1 else ""),
                str(self.copies[block.name]),
                *(number(cost, 10) for cost in (block.cost, block.price * self.copies[block.name])),
            ]
            for block in self._blocks
        ]
        summary = [
            ("Cost", self._bought or f"{number(self.cost, 10)}, from {number(_cost(self._blocks, {}), 10)}"),
            ("Life-cycle cost" if self._bought else _heading(self.measure), self._change),
            ("Optimal", "yes, proven" if self.optimal else "not proven: the best design found"),
        ]
        resources = [
            [f"parts for {name}" if kind == "stocks" else name or "crews", str(getattr(self, kind)[name]), str(count)]
            for (kind, name), count in self._before.items()
        ]
        tables = [
            Table(("Block", "Copies", "Price", "Cost"), rows, text_columns=1),
            Table(("Stock or crew", "Number", "Before"), resources, text_columns=1),
        ]
        return [*(table for table in tables if table.rows), Table((), summary)]


def _heading(measure: str) -> str:
    name, bracket, argument = measure.partition("(")
    return (MEASURES[name].title if "_" in name or name == "pfh" else name.capitalize()) + bracket + argument


def optimize(
    study: Study,
    budget: float | None = None,
    target: str | None = None,
    t: float | None = None,
    availability: bool = False,
    with_repair: bool = False,
    time_limit: float = TIME_LIMIT,
) -> Optimum:
    """With a ``budget``, the most reliability at ``t``, or the most steady ``availability``. Else the least cost."""
    _check_question(study, budget, target, availability, time_limit)
    study = study.varied(trial=True)
    clock, blocks, unit = Clock(time_limit), priced_blocks(study), study.model.time_unit
    t = None if t is None else checked_time(t)
    chosen: tuple[str, ...] = ()
    aim = None if target is None else _aim(read_target(target, unit, with_repair), t)
    if aim:
        query, goal = aim.query, Goal("cost", math.inf, _loss(aim.query, aim.level) + TIE)
    else:
        t, chosen = (t, ()) if availability else time_asked(study, t)
        query = Query("availability") if availability else Query("reliability", t, with_repair)
        goal = Goal("loss", _spare_money(blocks, budget or 0.0))
    study = study.varied(time_limit=max(time_limit * _SHARE_FOR_A_DESIGN, 1.0))
    before = query.read(study)
    errors: set[ErrorKind] = {before.kind}
    copies = _search(study, blocks, query, aim, goal, clock, errors)

    improved = replace(study, model=with_copies(study.model, copies))
    achieved = query.read(improved, notes := [*chosen])
    if aim and not aim.margin(achieved) >= -2 * TIE:
        raise _out_of_reach(aim, query.shown(achieved, unit), clock)
    t = query.argument if query.name in ("reliability", "unreliability") else t
    known = t is not None or not (query.measure.repaired or is_timed(improved))
    works = Query("reliability", t, with_repair).read(improved) if known else None
    notes += _notes(study.model, blocks, query, clock)
    if errors != {"exact"}:
        notes.append(
            f"designs were ranked by values with {ERROR_WORDS[weakest(errors)]}, so one within that error may be better"
        )
    if aim and aim.margins(achieved)[0] < -2 * TIE:
        notes.append(
            f"the target lies within the design's error; a smaller {Option('tolerance')} tells whether it is met"
        )
    return Optimum.of(
        copies=copies,
        cost=_cost(blocks, copies),
        reliability=works,
        unreliability=works and works.opposite(),
        t=t,
        optimal=clock.proven and errors == {"exact"},
        measure=str(query),
        achieved=achieved,
        before=before,
        _blocks=tuple(blocks),
        _change=f"{query.shown(achieved, unit)}, from {query.shown(before, unit)}",
        notes=tuple(notes),
        exact=weakest(one.kind for one in (before, achieved, works or achieved)) == "exact",
    )


def _check_question(study: Study, budget: float | None, target: str | None, availability: bool, seconds: float) -> None:
    if (budget is None) == (target is None):
        raise InputError(
            "give either a budget or a target",
            f"as in {Option('budget', 40)}, or {Option('target', 'reliability >= 0.99')}; "
            f"{Option('over', '20y')} weighs life-cycle cost",
        )
    if availability and target:
        raise InputError("a target names its own measure", f"write {Option('target', 'availability >= 0.999')}")
    if budget is not None and not 0 <= budget < math.inf:
        raise InputError(f"the budget is {budget:g}", "it must be a finite amount, 0 or more")
    if not seconds >= 0:
        raise InputError(f"the time limit is {seconds:g}", "give a number of seconds, 0 or more")
    if study.mode != "open":
        raise InputError("copies in parallel only make a short circuit more likely", "optimize the open mode")


def _aim(target: Target, t: float | None) -> Target:
    """The target, at the time ``t`` if it names none."""
    query, gain = target.query, target.query.measure.better
    if target.side != gain:
        remedy = f"write it with {'>=' if gain > 0 else '<='}" if gain else "aim at reliability, mttf or availability"
        raise InputError(f"'{target.text}' is no target that copies are bought for", remedy)
    if query.name in ("reliability", "unreliability") and t is not None:
        if query.argument not in (None, t):
            raise InputError(f"the target is at {query.argument:g}, and the time is {t:g}", "give the time once")
        return replace(target, query=replace(query, argument=t))
    return target


def _loss(query: Query, reading: Estimate) -> float:
    return -query.measure.better * log_of(reading)


def _cost(blocks: Sequence[Priced], copies: Mapping[str, int]) -> float:
    return float(f"{math.fsum(block.price * copies.get(block.name, 1) for block in blocks):.15g}")


def _spare_money(blocks: Sequence[Priced], budget: float) -> float:
    spare = budget * (1 + COST_TOLERANCE) - _cost(blocks, {})
    if spare < 0:
        cause = f"the budget is {budget:g}, but one copy of each block already costs {_cost(blocks, {}):.12g}"
        raise InputError(cause, "the budget is for all copies, the first ones included")
    return spare


def _search(
    study: Study,
    blocks: Sequence[Priced],
    query: Query,
    aim: Target | None,
    goal: Goal,
    clock: Clock,
    errors: set[ErrorKind],
) -> dict[str, int]:
    """Through the Plan if the measure is the probability that independent blocks hold; else design by design.

    ``errors`` gets the kinds of those that the designs have. All that are sampled have one seed.
    """
    in_standby = any(block.in_standby for block in blocks)
    coherent = study.coherent
    # A copy in a group with MGL, alpha or phi factors changes the events of all its members.
    grouped = {block for cause in study.model.common_causes if cause.by_subsets for block in cause.blocks}
    regrouped = any(block.name in grouped for block in blocks)
    plain = not (in_standby or regrouped or study.model.demand)  # under a demand, a copy also adds its capacity
    if plain and coherent and errors == {"exact"} and study.has_independent_leaves:
        baseline, odds_goal = _as_probabilities(study, query, aim, goal)
        if baseline:
            return best_independent(tree_of(study), baseline.r, baseline.q, blocks, odds_goal, clock)

    def loss_of(copies: Mapping[str, int]) -> float:
        reading = query.read(replace(study, model=with_copies(study.model, copies)))
        errors.add(reading.kind)
        return _loss(query, reading)

    # A copy may keep a crew from another block, or leave a warm spare waiting, and so do harm.
    unrepaired = query.name in _SURELY_MONOTONE and not query.with_repair
    warm = in_standby and any(block.idle_rate for block in study.model.blocks.values())
    monotone = unrepaired or (query.name in _OF_DOWN_TIME and _copies_leave_others_alone(study))
    return best_by_trial(loss_of, blocks, goal, clock, monotone=monotone and coherent and not (warm or regrouped))


def _copies_leave_others_alone(study: Study) -> bool:
    """Staggered tests move when a copy is added, and the factors of a common cause depend on its size."""
    found = relevant(features_of(study.model, study.router.modules.written), Kind.STEADY)
    own = {"repair", "hidden", "detection", "test", "replace", "restoration"}
    alone = {name for name in found if name.partition(".")[0] in own} - {"test.stagger"}
    return found <= alone | {"common_cause", "common_cause.beta_detected"}


def _as_probabilities(study: Study, query: Query, aim: Target | None, goal: Goal) -> tuple[Baseline | None, Goal]:
    """The leaves' probabilities of which the measure is a function, if there are any, and the goal for those."""
    if query.name in ("availability", "unavailability") and query.argument is None:
        return _independent_repair(study), goal
    if query.name in ("reliability", "unreliability") and not query.with_repair:
        return baseline_of(study, query.argument), goal
    if aim and query.name == "life" and not query.with_repair and 0 < (level := query.argument or 0.0) < 1:
        return baseline_of(study, aim.level.value), replace(
            goal, most_loss=TIE - log_of(Estimate(level, complement=Estimate(1 - level)))
        )
    return None, goal


def _independent_repair(study: Study) -> Baseline | None:
    tying = relevant(model_features(study.model), Kind.STEADY)  # crews that suffice today may not with more copies
    leaves = None if tying else study.router.steady_leaves()
    return None if leaves is None else Baseline(None, leaves[0], leaves[1])


def _out_of_reach(aim: Target, best: str, clock: Clock) -> Exception:
    if clock.expired():
        return LimitError(
            f"no design that meets '{aim.text}' was found in time, the best gives {best}; raise {_longer()}"
        )
    reach = "that any number of copies gives" if clock.proven else "that was found"
    return InputError(
        f"'{aim.text}' is out of reach: the best {aim.query} {reach} is {best}",
        f"{Command('importance')} shows what holds it back: a block without a cost, a common cause, or too few crews",
    )


def _notes(model: Model, blocks: Sequence[Priced], query: Query, clock: Clock) -> list[str]:
    counted = f"{Option('with_repair', True)} counts it, and {Option('availability', True)} optimises down time"
    notes = [] if query.with_repair or query.measure.repaired else [*ignored_repair(model, counted)]
    if many := tuple(block.name for block in blocks if block.places > 1):
        notes.append(f"every place of {brief(many)} gets the same number of copies; name them apart to let them differ")
    if shorting := tuple(block.name for block in blocks if model.blocks[block.name].short):
        notes.append(
            f"copies of {brief(shorting)} make a short circuit more likely; "
            f"see {Command('compare', Option('mode', 'short'))}"
        )
    if not clock.proven:
        reason = f"ran out of time; {_longer()} gives it longer" if clock.expired() else "had to leave designs out"
        notes.append(f"a better design may exist, as the search {reason}")
    return notes


def _longer() -> Option:
    return Option("time_limit", own=True)

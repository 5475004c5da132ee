"""Puts each kind of question of the solver contract to the experiment that estimates it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from contextlib import ExitStack

from rbd.estimates import Estimate
from rbd.solvers.contract import Answer, Budget, Kind, Module, Question
from rbd.solvers.simulation.averages import averaged, averages_for
from rbd.solvers.simulation.batches import Effort, Runs
from rbd.solvers.simulation.cluster import on_cluster
from rbd.solvers.simulation.reliability import simulate_reliability
from rbd.solvers.simulation.sources import Simulator
from rbd.solvers.simulation.statistics.intervals import sampled
from rbd.solvers.simulation.transient import OverTime

LEAST_SECONDS = 0.5
"""Sampling has this long even if the time was used up before it."""

_RENAMED = {"availability": "reliability", "unavailability": "unreliability"}


def answer(module: Module, question: Question, budget: Budget, seconds: float) -> Answer:
    """Ctrl-C ends it with no answer: a study must not go on from an estimate that was cut short."""
    simulator = Simulator(module, question.repair)
    effort = Effort(None, budget.tolerance, max(seconds, LEAST_SECONDS), budget.seed, direct=False)
    with ExitStack() as stack:
        effort = effort if budget.cluster is None else stack.enter_context(on_cluster(effort, budget.cluster))
        if question.kind is Kind.OVER_TIME or (question.kind is Kind.LIFETIME and not module.assembly.coherent):
            return _over_time(simulator, question, effort)
        if question.kind in (Kind.LIFETIME, Kind.FIRST_FAILURE):
            return _lifetime(simulator, question, effort)
        return _averages(simulator, question, effort)


def _lifetime(simulator: Simulator, question: Question, effort: Effort) -> Answer:
    life = simulate_reliability(simulator, question, effort)
    values: dict[str, Estimate | Sequence[Estimate]] = {name: _estimate(life, name) for name in ("mttf", "sd")}
    values["life"] = [_estimate(point, "t") for point in life.life]
    for name in ("reliability", "unreliability", "density", "hazard") if question.times else ():
        values[name] = [_estimate(point, name) for point in life.points]
    return Answer("ci", values, samples=life.histories, notes=life.notes)


def _estimate(result: object, key: str) -> Estimate:
    value = getattr(result, key)
    return Estimate(math.nan) if value is None else sampled(value, *getattr(result, f"{key}_ci"))


def _over_time(simulator: Simulator, question: Question, effort: Effort) -> Answer:
    """Without repair, for a structure that is not coherent: the chance that it works at each time."""
    names: Mapping[str, str] = _RENAMED
    if question.repair:
        names = {name: name for name in (*_RENAMED, "failure_flow", "expected_failures")}
    wanted = [own for own, name in names.items() if name in question.wanted]
    over_time = OverTime(simulator, effort, question.times, wanted, flows=question.repair)
    runs = Runs(effort, over_time.count)
    over_time.run(runs)
    values = {name: [over_time.values[t][own] for t in question.times] for own, name in names.items()}
    return Answer("ci", values, samples=over_time.histories, notes=tuple(runs.notes))


def _averages(simulator: Simulator, question: Question, effort: Effort) -> Answer:
    missions = question.times if question.kind is Kind.READINESS else ()
    discount = 0.0 if question.span is None else question.discount
    experiment = averages_for(
        simulator, effort, question.wanted, question.span, missions, discount, question.kind is Kind.REWARDS
    )
    runs = Runs(effort, 1)
    found = averaged(experiment, runs)
    experiment, tally = found.experiment, found.outcome.tally
    values: dict[str, Estimate | Sequence[Estimate]] = {**found.values}
    if missions:
        values["operational_readiness"] = experiment.readiness(tally)
    return Answer("ci", values, rewards=experiment.rewards(tally), samples=tally.count, notes=tuple(runs.notes))

"""The steady state of what goes through one cycle after another. It needs only means, so any law is exact.

One block that is repaired by itself alternates between up and down. So does a series that is stopped while it is down:
its blocks age only while all of them work, so each fails once in its mean life, and only one is ever down. See Barlow
and Proschan, "Statistical Theory of Reliability and Life Testing", 1975, chapter 7.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from rbd.behaviour.arithmetic import Arithmetic, Floats, Number
from rbd.errors import InputError
from rbd.estimates import Estimate
from rbd.laws.family import anywhere
from rbd.laws.law import Array, Law, LawSpec
from rbd.laws.survey import Survey
from rbd.model.assembly import Assembly, Gate, Unit
from rbd.model.lives import blaming
from rbd.model.model import Description, Model
from rbd.numerics.quadrature import integrate
from rbd.solvers.contract import Answer, Budget, Kind, Module, Offer, Question, Refusal, Solver

Counts = Mapping[str, int]
"""How many copies of each block stand in the series."""


class Steady(NamedTuple):
    """Shares of time, really and to all appearances, and the frequency of failures."""

    up: Number
    down: Number
    frequency: Number
    apparently_up: Number
    apparently_down: Number


class Cycles(Solver):
    name = "semi-markov"
    title = "semi-Markov cycles"
    questions = frozenset({Kind.STEADY, Kind.READINESS, Kind.REWARDS})
    features = frozenset(
        {"repair", "hidden", "detection", "idle_rate", "crews", "trades", "crew", "priority", "stopped_while_down"}
    )

    def estimate(self, module: Module, question: Question, budget: Budget) -> Offer | Refusal:
        if question.span is not None or not series_of(
            module.model, module.assembly, module.model.repair.stopped_while_down
        ):
            return Refusal("")
        return Offer("exact")

    def solve(self, module: Module, question: Question, budget: Budget) -> Answer:
        model, floats = module.model, Floats(module.values)
        counts = series_of(model, module.assembly, stopped=True)
        if question.kind is Kind.READINESS:
            chances = readiness(model, counts, floats, np.array(question.times))
            return Answer(values={"operational_readiness": [*map(Estimate, chances.tolist())]})
        up, down, frequency, _, apparent = steady_cycles(model, counts, floats)
        if question.kind is Kind.REWARDS:
            alone = {block: steady_cycles(model, {block: count}, floats) for block, count in counts.items()}
            rewards = {("failures", block): one.frequency / one.up for block, one in alone.items()}
            rewards |= {("down_time", block): one.down / one.up for block, one in alone.items()}
            return Answer(rewards={key: Estimate(up * for_time_up) for key, for_time_up in rewards.items()})
        values = {
            "availability": up,
            "unavailability": down,
            "failure_frequency": frequency,
            "apparent_unavailability": apparent,
        }
        return Answer(values={name: Estimate(value) for name, value in values.items()})


def alternates(description: Description) -> bool:
    """Whether a block has a lifetime, and each of its failures is noticed and repaired in the end."""
    timed = isinstance(description.life, LawSpec) and description.life.timed
    return timed and description.repair is not None and bool(description.detection or not description.hidden)


def series_of(model: Model, assembly: Assembly, stopped: bool) -> Counts:
    """The blocks of an assembly that goes through such cycles; none for any other."""
    root = assembly.parts[assembly.root]
    counted = [(root, 1)]
    if stopped and isinstance(root, Gate) and root.rule == "series":
        counted = [(assembly.parts[item], count) for item, count in zip(root.items, root.counts, strict=True)]
    members = {block for cause in model.common_causes for block in cause.blocks}
    counts: dict[str, int] = {}
    for unit, count in counted:
        if not isinstance(unit, Unit) or unit.block in members or not alternates(model.blocks[unit.block]):
            return {}
        counts[unit.block] = counts.get(unit.block, 0) + count
    return counts


def steady_cycles(model: Model, counts: Counts, arithmetic: Arithmetic) -> Steady:
    """Add up the failures, the time in repair and the time unnoticed that go with one unit of time up."""
    failures = repair = unnoticed = 0
    for block, copies in counts.items():
        description = model.blocks[block]
        with blaming(model, block):
            rate = copies * _failure_rate(description, arithmetic)
            failures += rate
            if anywhere(rate != 0) and description.repair:
                repair += rate * _mean(arithmetic, description.repair, "repair time")
            if anywhere(rate != 0) and description.hidden and description.detection:
                hidden = arithmetic.shares("hidden", description.hidden)[0]
                unnoticed += rate * hidden * _mean(arithmetic, description.detection, "detection time")
    cycle = 1 + repair + unnoticed
    return Steady(1 / cycle, (repair + unnoticed) / cycle, failures / cycle, (1 + unnoticed) / cycle, repair / cycle)


def readiness(model: Model, counts: Counts, floats: Floats, t: Array) -> Array:
    """The chance, in the steady state, of being up and staying up for each of these times."""
    chance = np.full(len(t), steady_cycles(model, counts, floats).up)
    for block, copies in counts.items():
        life = model.blocks[block].life
        assert isinstance(life, LawSpec)
        chance *= _outlasts(floats.law(life), t) ** copies
    return chance


def _failure_rate(description: Description, arithmetic: Arithmetic) -> Number:
    """Failures in a unit of time up."""
    assert isinstance(description.life, LawSpec)
    rate = arithmetic.rate(description.life)
    return 1 / _mean(arithmetic, description.life, "life") if rate is None else rate


def _mean(arithmetic: Arithmetic, spec: LawSpec, what: str) -> Number:
    mean = arithmetic.mean(spec)
    if isinstance(mean, float) and not (mean > 0 if what == "life" else mean < math.inf):
        raise InputError(f"its mean {what} is {mean:g}, so it has no steady state", "check the law")
    return mean


def _outlasts(law: Law, t: Array) -> Array:
    """The chance that a block met at a random moment of its work goes on for so long: the rest of the integral of R."""
    if law.constant_rate is not None:
        return law.curves(t).r
    if law.mean() == np.inf:
        return np.ones(len(t))
    survey = Survey.of(law.curves, law.landmarks())
    grid = survey.t[1:-1]
    rests = [
        integrate(lambda u: law.curves(u).r, [time, *grid[grid > time]], law.landmarks()).value
        if time < grid[-1]
        else 0
        for time in t
    ]
    return np.asarray(np.minimum(np.array(rests, dtype=float) / law.mean(), 1.0))

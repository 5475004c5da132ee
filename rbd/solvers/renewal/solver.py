"""Which questions about a lone block renewal theory answers, whatever its laws."""

from __future__ import annotations

import math
from functools import lru_cache

from rbd.errors import LimitError
from rbd.estimates import Estimate
from rbd.laws.law import LawSpec
from rbd.model.assembly import Unit
from rbd.solvers.contract import MEANS, Answer, Budget, Kind, Module, Offer, Question, Refusal, Solver
from rbd.solvers.renewal.by_calendar import ByCalendar
from rbd.solvers.renewal.equations import DOWN, FAILURES, REPLACEMENTS
from rbd.solvers.renewal.first_failure import Renewed
from rbd.solvers.renewal.from_new import FromNew
from rbd.solvers.renewal.long_run import long_run
from rbd.solvers.renewal.upkeep import NEVER, Upkeep

Rewards = tuple[float, float, float]
_EASILY_SAMPLED, _FEW = 2e-3, 4
"""Replacement by age rings for long, and takes seconds to follow. With such a tolerance, only a few blocks are."""
_REWARDS = ("failures", "replacements", "down_time")


class Renewal(Solver):
    """Whether the equations converge is known only by solving them, so its estimate does, within a limit of work."""

    name = "renewal"
    title = "renewal equations"
    questions = frozenset({Kind.STEADY, Kind.OVER_TIME, Kind.REWARDS, Kind.FIRST_FAILURE})
    features = frozenset(
        {"repair", "hidden", "detection", "idle_rate", "crews", "trades", "crew", "priority", "stopped_while_down"}
        | {"restoration", "replace", "replace.age", "replace.every", "replace.duration"}
    )

    def estimate(self, module: Module, question: Question, budget: Budget) -> Offer | Refusal:
        unit = module.leaf
        life = module.model.blocks[unit.block].life if isinstance(unit, Unit) else None
        if not (isinstance(life, LawSpec) and life.timed):
            return Refusal("")
        found = self._found(module, question, budget)
        if isinstance(found, Refusal):
            return found
        process = found.process if isinstance(found, Answer) else None
        return Offer("exact", calendars=(process.calendars,) if isinstance(process, FromNew | ByCalendar) else ())

    def solve(self, module: Module, question: Question, budget: Budget) -> Answer:
        found, unit = self._found(module, question, budget), module.leaf
        assert isinstance(unit, Unit) and not isinstance(found, Refusal)
        if isinstance(found, Answer):
            return found
        return Answer(rewards={(name, unit.block): Estimate(one) for name, one in zip(_REWARDS, found, strict=True)})

    @staticmethod
    def _found(module: Module, question: Question, budget: Budget) -> Answer | Rewards | Refusal:
        block = _upkeep_of(module)
        horizon = 0.0 if question.kind is Kind.FIRST_FAILURE or question.settled else question.horizon
        by_age = (bool(one.replace and one.replace.age) for one in module.model.blocks.values())
        if budget.tolerance >= _EASILY_SAMPLED and horizon > _FEW * block.age and sum(by_age) > _FEW:
            return Refusal("sampling is far quicker")
        return _solved(block, question)


@lru_cache(256)
def _upkeep_of(module: Module) -> Upkeep:
    assert isinstance(module.leaf, Unit)
    return Upkeep.of(module.model.blocks[module.leaf.block], module.values)


@lru_cache(256)
def _solved(block: Upkeep, question: Question) -> Answer | Rewards | Refusal:
    try:
        if question.kind is Kind.FIRST_FAILURE:
            period = min(block.age, block.every - block.early)
            return Answer(law=block.life if period == math.inf else Renewed(block.life, period, block.duration > 0))
        if question.kind is Kind.OVER_TIME:
            times = () if question.also == MEANS else question.times
            return Answer(process=_in_time(block, max(question.times, default=0.0) or 1.0, times))
        if question.span is not None:
            totals = _in_time(block, question.span or 1.0, ()).totals(question.span, question.discount)
            return totals[FAILURES].item(), totals[REPLACEMENTS].item(), totals[DOWN].item()
        return _settled(block, question.kind)
    except LimitError as error:
        return Refusal(str(error))


def _settled(block: Upkeep, kind: Kind) -> Answer | Rewards:
    if block.every < math.inf:
        _check_in_time(block)
        process = ByCalendar(block, settled=True)
        if kind is Kind.STEADY:
            return Answer(process=process)
        rates = process.totals(block.every, 0.0) / block.every
        return rates[FAILURES].item(), rates[REPLACEMENTS].item(), rates[DOWN].item()
    if block.repair == NEVER and block.age == math.inf and kind is Kind.STEADY and block.life.mean() < math.inf:
        down_for_good = {"availability": 0.0, "unavailability": 1.0, "failure_frequency": 0.0}
        down_for_good["apparent_unavailability"] = block.noticed if block.detection == NEVER else 1.0
        return Answer(values={name: Estimate(value) for name, value in down_for_good.items()})
    if block.age_left and block.found_by_age:
        raise LimitError("its repairs are imperfect, and its hidden failures may be found by replacement")
    run = long_run(block)
    down = run.unnoticed + run.known_down
    if kind is Kind.REWARDS:
        return run.failures, run.replacements, down
    values = {"availability": run.up, "unavailability": down, "failure_frequency": run.outages}
    values["apparent_unavailability"] = run.known_down
    endless = block.age_left == 1 and block.age == math.inf
    notes = ("a block with restoration 0 and no replacement ages without end; the long run is the limit of that",)
    return Answer(values={name: Estimate(value) for name, value in values.items()}, notes=notes * endless)


@lru_cache(256)
def _in_time(block: Upkeep, end: float, times: tuple[float, ...]) -> FromNew | ByCalendar:
    _check_in_time(block)
    return ByCalendar(block, False, end, times) if block.every < math.inf else FromNew(block, end, times)


def _check_in_time(block: Upkeep) -> None:
    if block.found_by_age:
        raise LimitError("its failures may be found by replacement at an age, which is solved for the long run alone")
    if block.age_left and (block.age_left < 1 or block.hidden or block.age < math.inf or block.life.breaks()):
        raise LimitError("its imperfect repairs are solved for the long run alone, and without a calendar")

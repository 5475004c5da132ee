"""A lone tested block whose life or repair is not exponential."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rbd.behaviour.arithmetic import Floats
from rbd.estimates import Estimate
from rbd.laws.law import Array, Law, LawSpec
from rbd.model.assembly import Unit
from rbd.model.proof_tests import FULL_COVERAGE, coverages, first_test
from rbd.model.ranges import value_in_range
from rbd.numerics.periods import SAME, Calendars, common_cycles
from rbd.solvers.contract import Answer, Budget, Kind, Module, Offer, Question, Refusal, Solver

if TYPE_CHECKING:
    from rbd.solvers.renewal.inspection.process import Replaced, Test, TestedBlock

MOST_TESTS = 1500
"""In the settled cycle, or since the start."""


class _Block(NamedTuple):
    life: Law
    repair: Law | None
    hidden: float
    tests: list[Test]
    shares: Array
    replaced: float | None

    @property
    def never_found(self) -> bool:
        return bool(self.shares[max((test.modes for test in self.tests), default=0) :].any())

    @property
    def pace(self) -> float:
        return 1 / self.repair.mean() if self.repair and self.repair.mean() else 0.0

    def calendars(self, cycle: float | None) -> Calendars:
        """The starts and ends of its tests, the kinks that its laws bring after each, and its replacements."""
        ages = {0.0, *self.life.breaks(), *(self.repair.breaks() if self.repair else ())}
        times = [(test.first_end + age, test.period) for test in self.tests for age in {-test.outage, *ages}]
        return Calendars([*times, *([(self.replaced, self.replaced)] if self.replaced else [])], cycle, self.pace)


class Inspection(Solver):
    name = "periodic"
    title = "renewal at tests"
    questions = frozenset({Kind.STEADY, Kind.OVER_TIME, Kind.REWARDS})
    features = frozenset(
        {"repair", "hidden", "lambda_du", "lambda_dd", "idle_rate", "test", "unit.copy", "replace", "replace.every"}
        | {f"test.{key}" for key in ("every", "first", "stagger", "coverage", "duration", "available", "cost")}
    )

    def estimate(self, module: Module, question: Question, budget: Budget) -> Offer | Refusal:
        if not (isinstance(module.leaf, Unit) and "test" in module.features):
            return Refusal("")
        from rbd.solvers.renewal.inspection.spells import MOST_CYCLES, NEGLIGIBLE_HAZARD

        block = _block_of(module, module.leaf)
        if not block.hidden:
            return Refusal("it is tested, but none of its failures are hidden")
        if question.kind is Kind.REWARDS and (block.life.breaks() or block.life.curves(np.zeros(1)).q[0]):
            return Refusal("it may fail at a fixed age")
        end = question.horizon
        if block.replaced:
            end = block.replaced
            rounds = (end / test.period for test in block.tests)
            if any(test.outage or test.first_end > test.period for test in block.tests):
                return Refusal("it is replaced, and its tests take time or start late")
            if not all(math.isclose(one, round(one), rel_tol=SAME) for one in rounds):
                return Refusal("the period of its replacement is no multiple of those of its tests")
            if (question.span or 0.0) > MOST_TESTS * min(test.period for test in block.tests):
                return Refusal(f"it has more than {MOST_TESTS:,} tests in that time")
        elif question.settled:
            (end, *others) = set(common_cycles(test.period for test in block.tests).values())
            if others:
                return Refusal("its periods have no short common cycle")
            if not all(law.mean() < math.inf for law in (block.life, block.repair) if law):
                return Refusal("its life or its repair has no finite mean")
            far = block.life.time_at_hazard(np.array(NEGLIGIBLE_HAZARD)) > MOST_CYCLES * end
            if far and (
                (block.life.variance() < (100 * end) ** 2 and block.life.mean() > MOST_CYCLES / 2 * end)
                or max(block.life.breaks(), default=0) > MOST_CYCLES * end
            ):
                return Refusal(f"its life ends sharply after more than {MOST_CYCLES:,} cycles of tests")
        if (count := sum(end / test.period for test in block.tests)) > MOST_TESTS:
            return Refusal(f"it has more than {MOST_TESTS:,} tests in that time")
        return Offer("exact", 0.1 + 2e-5 * count**2, calendars=(block.calendars(end if question.settled else None),))

    def solve(self, module: Module, question: Question, budget: Budget) -> Answer:
        assert isinstance(module.leaf, Unit)
        process = _process_of(_block_of(module, module.leaf), question)
        if question.kind is Kind.REWARDS:
            return Answer(rewards=_rewards(module, module.leaf, process, question))
        return Answer(process=process)


def _process_of(block: _Block, question: Question) -> TestedBlock | Replaced:
    from rbd.solvers.renewal.inspection.process import DownForGood, FromNew, Replaced, Settled
    from rbd.solvers.renewal.inspection.spells import MOST_CYCLES, ManyLives, OneLife, Spell

    life, repair, hidden, tests, shares, replaced = block
    pace = block.pace

    def spell(repaired_first: bool, end: float) -> Spell:
        if hidden == 1:
            return OneLife(life, repair if repaired_first else None)
        return ManyLives(life, repair, hidden, repaired_first, end)

    if replaced:
        first = FromNew(tests, shares, pace, spell(False, 1.001 * replaced), spell(True, 1.001 * replaced))
        return Replaced(first, replaced, question.settled)
    if not question.settled:
        end = 1.001 * question.horizon or 1.0
        return FromNew(tests, shares, pace, spell(False, end), spell(True, end))
    (cycle,) = set(common_cycles(test.period for test in tests).values())
    if block.never_found:
        return DownForGood(tests, shares, cycle)
    return Settled(tests, shares, pace, spell(True, (MOST_CYCLES + 2) * cycle), cycle)


def _rewards(
    module: Module, unit: Unit, process: TestedBlock | Replaced, question: Question
) -> dict[tuple[str, str], Estimate]:
    from rbd.solvers.renewal.inspection.rewards import failures_and_down_time, occasions

    description, values = module.model.blocks[unit.block], module.values
    over = question.span, 0.0 if question.span is None else question.discount
    found = dict(zip(("failures", "down_time"), failures_and_down_time(process, *over), strict=True))
    if description.replace and description.replace.every:
        every = description.replace.every.evaluate(values)
        found["replacements"] = occasions(every, every, *over)
    found["test_cost"] = math.fsum(
        value_in_range("cost", test.cost, values)
        * occasions(first_test(test, unit).evaluate(values), test.every.evaluate(values), *over)
        for test in description.tests
        if test.cost
    )
    return {(name, unit.block): Estimate(float(value)) for name, value in found.items()}


def _block_of(module: Module, unit: Unit) -> _Block:
    from rbd.solvers.renewal.inspection.process import Test

    description, values, floats = module.model.blocks[unit.block], module.values, Floats(module.values)
    assert isinstance(description.life, LawSpec) and description.hidden
    levels, tests = coverages([description], values), []
    for test in description.tests:
        duration = test.duration.evaluate(values) if test.duration else 0.0
        end, modes = (
            first_test(test, unit).evaluate(values) + duration,
            levels.index(test.coverage or FULL_COVERAGE) + 1,
        )
        tests.append(Test(end, test.every.evaluate(values), modes, 0.0 if test.available else duration))
    repair = floats.law(description.repair) if description.repair else None
    shares = np.diff([level.evaluate(values) for level in levels], prepend=0.0)
    replaced = description.replace.every.evaluate(values) if description.replace and description.replace.every else None
    return _Block(floats.law(description.life), repair, description.hidden.evaluate(values), tests, shares, replaced)

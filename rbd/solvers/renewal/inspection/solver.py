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
from rbd.numerics.periods import SAME, common_cycles
from rbd.solvers.contract import Answer, Budget, Kind, Module, Offer, Question, Refusal, Solver

if TYPE_CHECKING:
    from rbd.solvers.renewal.inspection.process import Test

MOST_TESTS = 1500
"""In the settled cycle, or since the start."""
_ALWAYS_DOWN = {"availability": 0.0, "unavailability": 1.0, "failure_frequency": 0.0, "apparent_unavailability": 0.0}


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


class Inspection(Solver):
    name = "periodic"
    title = "renewal at tests"
    questions = frozenset({Kind.STEADY, Kind.OVER_TIME})
    features = frozenset(
        {"repair", "hidden", "lambda_du", "lambda_dd", "idle_rate", "test", "unit.copy", "replace", "replace.every"}
        | {f"test.{key}" for key in ("every", "first", "stagger", "coverage", "duration", "available")}
    )

    def estimate(self, module: Module, question: Question, budget: Budget) -> Offer | Refusal:
        if not (isinstance(module.leaf, Unit) and "test" in module.features):
            return Refusal("")
        from rbd.solvers.renewal.inspection.spells import MOST_CYCLES, NEGLIGIBLE_HAZARD

        block = _block_of(module, module.leaf)
        if not block.hidden:
            return Refusal("it is tested, but none of its failures are hidden")
        end = max((time for time in question.times if time < math.inf), default=0.0)
        if block.replaced:
            end = block.replaced
            rounds = (end / test.period for test in block.tests)
            if any(test.outage or test.first_end > test.period for test in block.tests):
                return Refusal("it is replaced, and its tests take time or start late")
            if not all(math.isclose(one, round(one), rel_tol=SAME) for one in rounds):
                return Refusal("the period of its replacement is no multiple of those of its tests")
        elif question.kind is Kind.STEADY:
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
        return Offer("exact", 0.1 + 2e-5 * count**2)

    def solve(self, module: Module, question: Question, budget: Budget) -> Answer:
        from rbd.solvers.renewal.inspection.process import FromNew, Replaced, Settled
        from rbd.solvers.renewal.inspection.spells import MOST_CYCLES, ManyLives, OneLife, Spell

        assert isinstance(module.leaf, Unit)
        life, repair, hidden, tests, shares, replaced = block = _block_of(module, module.leaf)
        pace = 1 / repair.mean() if repair and repair.mean() else 0.0

        def spell(repaired_first: bool, end: float) -> Spell:
            if hidden == 1:
                return OneLife(life, repair if repaired_first else None)
            return ManyLives(life, repair, hidden, repaired_first, end)

        if replaced:
            first = FromNew(tests, shares, pace, spell(False, 1.001 * replaced), spell(True, 1.001 * replaced))
            return Answer(process=Replaced(first, replaced, question.kind is Kind.STEADY))
        if question.kind is Kind.OVER_TIME:
            end = 1.001 * max((time for time in question.times if time < math.inf), default=0.0) or 1.0
            return Answer(process=FromNew(tests, shares, pace, spell(False, end), spell(True, end)))
        if block.never_found:
            return Answer(values={name: Estimate(value) for name, value in _ALWAYS_DOWN.items()})
        (cycle,) = set(common_cycles(test.period for test in tests).values())
        return Answer(process=Settled(tests, shares, pace, spell(True, (MOST_CYCLES + 2) * cycle), cycle))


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

"""Blocks that wait for crews whose repairs all have one exponential law: the steady state in product form.

The system is then a closed network in which the crews are a first-come, first-served station, and each block is a class
with stations of its own for working and for lying unnoticed. So a state with k blocks at the crews has the chance that
it would have with no queue, times a factor that depends on k alone, whatever the laws of life and of detection. See
Baskett, Chandy, Muntz and Palacios, "Open, closed, and mixed networks of queues with different classes of customers",
1975. One pass over the Plan, in polynomials that count the blocks at the crews, sums those chances.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache, reduce
from typing import NamedTuple

import numpy as np

from rbd.behaviour.arithmetic import Floats
from rbd.behaviour.form import FAILURES
from rbd.estimates import Estimate
from rbd.laws.family import RATE
from rbd.laws.law import Array, LawSpec
from rbd.model.assembly import GROUPS, Gate, Leaf, Standby, Unit, copies_in
from rbd.model.lives import blaming
from rbd.model.ranges import value_in_range
from rbd.solvers.contract import Answer, Budget, Kind, Module, Offer, Question, Refusal, Solver
from rbd.structure.fold import Arithmetic, fold
from rbd.structure.plan import Bdd, Plan, Step
from rbd.structure.planner import make_plan

MOST_DEGREE = 150
"""More blocks at the crews than this must be too unlikely to show in the digits."""
MOST_PIVOTS = 60_000
NEGLIGIBLE = 1e-13


class Weights(NamedTuple):
    """By the number of its blocks at the crews: the chances that a part is up and down, and its flow of failures.

    ``leaves`` counts the blocks and groups whose states have been summed over.
    """

    up: Array
    down: Array
    flow: Array
    leaves: Counter[int]


class ProductForm(Solver):
    """It is so quick that its estimate is its answer."""

    name = "product-form"
    title = "product form"
    questions = frozenset({Kind.STEADY, Kind.REWARDS})
    features = frozenset({"repair", "hidden", "detection", "idle_rate", "standby", "crews"})

    def estimate(self, module: Module, question: Question, budget: Budget) -> Offer | Refusal:
        answered = question.span is None and _answer(module, question.kind, budget.max_memory)
        return Offer("exact") if answered else Refusal("")

    def solve(self, module: Module, question: Question, budget: Budget) -> Answer:
        answer = _answer(module, question.kind, budget.max_memory)
        assert answer
        return answer


class _Class(NamedTuple):
    """A leaf as if there were no queue. ``failures`` and ``down_time`` are those of its ``block``, if it has only one."""

    really: Weights
    apparently: Weights
    repair_rate: float | None
    block: str | None


@lru_cache(2)
def _answer(module: Module, kind: Kind, max_memory: float) -> Answer | None:
    assembly, policy = module.assembly, module.model.repair
    counts = zip(assembly.parts, copies_in(assembly.parts, assembly.root), strict=True)
    copies = [count for part, count in counts if not isinstance(part, GROUPS)]
    if policy.crews is None or sum(copies) > MOST_PIVOTS:
        return None
    floats = Floats(module.values)
    classes = [one for leaf in assembly.leaves if (one := _class_of(leaf, module, floats))]
    rates = [one.repair_rate for one in classes if one.repair_rate]
    if len(classes) < len(copies) or not rates or max(rates) > min(rates) * (1 + 1e-14):
        return None
    sums = _Sums([one.really.up + one.really.down for one in classes], copies)
    sums.weigh(int(value_in_range("crews", policy.crews, module.values)))
    if kind is Kind.REWARDS:
        return _rewards(classes, copies, sums)
    plan = make_plan(assembly, max_memory=max_memory)
    if sum(map(_pivots, plan.steps)) > MOST_PIVOTS:
        return None
    up, down, flow = sums.means(plan, [one.really for one in classes])
    hides = any(one.really is not one.apparently for one in classes)
    apparent = sums.means(plan, [one.apparently for one in classes])[1] if hides else down
    values = {"availability": up, "unavailability": down, "failure_frequency": flow}
    if sums.neglected > NEGLIGIBLE * min(up, down):
        return None
    return Answer(
        values={name: Estimate(one) for name, one in (values | {"apparent_unavailability": apparent}).items()}
    )


def _rewards(classes: list[_Class], copies: list[int], sums: _Sums) -> Answer | None:
    rewards = Counter[tuple[str, str]]()
    for leaf, (one, count) in enumerate(zip(classes, copies, strict=True)):
        if one.block is None:
            return None
        _, down, flow = sums.mean(one.really._replace(leaves=Counter([leaf])))
        rewards.update({(FAILURES, one.block): count * flow, ("down_time", one.block): count * down})  # type: ignore[dict-item]
    return None if sums.neglected > NEGLIGIBLE**2 else Answer(rewards={k: Estimate(x) for k, x in rewards.items()})


def _class_of(leaf: Leaf, module: Module, floats: Floats) -> _Class | None:
    if isinstance(leaf, Standby):
        return _group(leaf, module, floats)
    if not isinstance(leaf, Unit):
        return None
    block = module.model.blocks[leaf.block]
    assert isinstance(block.life, LawSpec)
    with blaming(module.model, leaf.block):
        if not block.life.timed:
            p, q = floats.chances(block.life)
            return _Class(fixed := _normalised([p], [q], [0]), fixed, None, leaf.block)
        life, repair_rate = floats.mean(block.life), block.repair and floats.rate(block.repair)
        if not repair_rate or not life > 0 or (block.hidden and not block.detection):
            return None
        unnoticed = 0.0
        if block.hidden and block.detection:
            unnoticed = floats.shares("hidden", block.hidden)[0] * floats.mean(block.detection) / life
    at_crews = 1 / (life * repair_rate)
    really = _normalised([1, 0], [unnoticed, at_crews], [1 / life, 0])
    apparently = _normalised([1 + unnoticed, 0], [0, at_crews], [0, 0]) if unnoticed else really
    return _Class(really, apparently, repair_rate, leaf.block) if math.isfinite(unnoticed) else None


def _group(group: Standby, module: Module, floats: Floats) -> _Class | None:
    """Equal exponential blocks with a sure changeover are one class, which fails at a rate set by its number down."""
    kinds = set()
    for unit in (part for item in group.items for part in item.parts):
        if not isinstance(unit, Unit):
            return None
        block = module.model.blocks[unit.block]
        assert isinstance(block.life, LawSpec)
        with blaming(module.model, unit.block):
            idle = floats.value("idle_rate", RATE, block.idle_rate) if block.idle_rate else 0.0
            kinds.add((floats.rate(block.life), idle, not block.hidden and block.repair and floats.rate(block.repair)))
    (rate, idle, repair_rate), count = kinds.pop(), sum(group.counts)
    if kinds or not rate or not repair_rate or count > MOST_DEGREE:
        return None
    down = np.arange(count + 1)
    working = np.minimum(count - down, group.need)
    failing = working * rate + (count - down - working) * idle
    chances = np.cumprod(np.append(1.0, failing[:-1] / (repair_rate * down[1:])))
    spares = count - group.need
    weights = _normalised(chances * (down <= spares), chances * (down > spares), chances * failing * (down == spares))
    return _Class(weights, weights, repair_rate, None) if np.isfinite(chances).all() else None


def _normalised(*weights: Sequence[float] | Array) -> Weights:
    up, down, flow = np.array(weights, dtype=float) / np.sum(weights[:2])
    return Weights(up, down, flow, Counter())


def _pivots(step: Step) -> int:
    """Roughly the work of a step."""
    if isinstance(step, Gate):
        return sum(step.counts) * max(min(step.need, sum(step.counts) - step.need + 1), 1)
    return 3 * step.size if isinstance(step, Bdd) else 3


def _times(one: Array, other: Array) -> Array:
    return np.convolve(one, other)[: MOST_DEGREE + 1]


class _Sums(Arithmetic[Weights]):
    """``totals`` has each leaf's chances whether it is up or down, and ``copies`` their numbers."""

    def __init__(self, totals: list[Array], copies: list[int]) -> None:
        self._totals, self._everything = totals, Counter(dict(enumerate(copies)))
        self._total = lru_cache(4096)(self._product)
        self._factors = np.ones(1)
        self.neglected = 0.0

    def weigh(self, crews: int) -> None:
        """Find each count's factor, and a bound on the chance of all that is beyond MOST_DEGREE or has underflowed."""
        chances = self._total(frozenset(self._everything.items()))
        factors = np.cumprod(np.maximum(np.arange(len(chances)) / crews, 1.0))
        self._factors = factors / (chances @ factors)
        self.neglected = 1e-300 * self._factors.sum()
        if len(chances) > MOST_DEGREE:
            load = sum(count * _load(self._totals[leaf]) for leaf, count in self._everything.items())
            ratio = load / min(crews, MOST_DEGREE)
            self.neglected += chances[-1] * self._factors[-1] * ratio / (1 - ratio) if ratio < 1 else math.inf

    def means(self, plan: Plan, leaves: list[Weights]) -> tuple[float, float, float]:
        values = (one._replace(leaves=Counter([leaf])) for leaf, one in enumerate(leaves))
        return self.mean(fold(plan, values, self)[plan.root])

    def mean(self, part: Weights) -> tuple[float, float, float]:
        up, down, flow = (float(row @ self._factors[: len(row)]) for row in self._over(part, self._everything)[:3])
        return up, down, flow

    def gate(self, gate: Gate, items: Sequence[Weights]) -> Weights:
        """Item by item, ``needing[j]`` is the part that holds if j of the items so far do."""
        one, none, left = np.ones(1), np.zeros(1), sum(gate.counts)
        holds, fails = Weights(one, none, none, Counter()), Weights(none, one, none, Counter())
        needing: dict[int, Weights] = {}
        seen, leaves = 0, Counter[int]()
        for item, count in zip(items, gate.counts, strict=True):
            leaves.update({leaf: times * count for leaf, times in item.leaves.items()})
            for _ in range(count):
                seen, left, before = seen + 1, left - 1, needing | {0: holds}
                wanted = range(max(gate.need - left, 1), min(gate.need, seen) + 1)
                needing = {j: _mixed(item, before[j - 1], before.get(j, fails)) for j in wanted}
                total = _times(holds.up, item.up + item.down)
                holds, fails = holds._replace(up=total, down=0 * total, flow=0 * total), fails._replace(down=total)
                fails = fails._replace(up=holds.down, flow=holds.flow)
        return needing.get(gate.need, fails if gate.need else holds)._replace(leaves=leaves)

    def negation(self, item: Weights) -> Weights:
        raise AssertionError("'not' is no declared feature")

    def pivot(self, on: Weights, works: Weights, fails: Weights) -> Weights:
        leaves = works.leaves | fails.leaves
        return _mixed(on, self._over(works, leaves), self._over(fails, leaves))._replace(leaves=leaves + on.leaves)

    def _over(self, part: Weights, leaves: Counter[int]) -> Weights:
        """The same, summed also over leaves that it does not depend on."""
        rest = self._total(frozenset((leaves - part.leaves).items()))
        return Weights(_times(part.up, rest), _times(part.down, rest), _times(part.flow, rest), leaves)

    def _product(self, leaves: frozenset[tuple[int, int]]) -> Array:
        return reduce(_times, (self._totals[leaf] for leaf, count in leaves for _ in range(count)), np.ones(1))


def _load(chances: Array) -> float:
    """The most that a leaf offers to the crews, as a rate of failure times the mean time to repair."""
    ratios = np.arange(1, len(chances)) * chances[1:] / np.maximum(chances[:-1], 1e-300)
    return float(ratios.max(initial=0.0))


def _mixed(on: Weights, works: Weights, fails: Weights) -> Weights:
    """The two sides are over the same leaves."""
    critical = np.where(fails.down < works.up, fails.down - works.down, works.up - fails.up)
    return Weights(
        _times(on.up, works.up) + _times(on.down, fails.up),
        _times(on.up, works.down) + _times(on.down, fails.down),
        _times(on.up, works.flow) + _times(on.down, fails.flow) + _times(on.flow, critical),
        on.leaves,
    )

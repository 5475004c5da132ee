"""Blocks that wait for crews whose repairs all have one exponential law: the steady state in product form.

The system is then a closed network in which the crews are a first-come, first-served station, and each block is a class
with stations of its own for working and for lying unnoticed. So a state with k blocks at the crews has the chance that
it would have with no queue, times a factor that depends on k alone, whatever the laws of life and of detection. See
Baskett, Chandy, Muntz and Palacios, "Open, closed, and mixed networks of queues with different classes of customers",
1975. One pass over the Plan, in polynomials that count the blocks at the crews, sums those chances.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rbd.behaviour.arithmetic import Floats
from rbd.behaviour.form import DOWN_TIME, FAILURES
from rbd.estimates import Estimate
from rbd.laws.family import RATE
from rbd.laws.law import Array, LawSpec
from rbd.model.assembly import GROUPS, Leaf, Standby, Unit, copies_in
from rbd.model.lives import blaming
from rbd.model.ranges import value_in_range
from rbd.solvers.contract import Answer, Budget, Kind, Module, Offer, Question, Refusal, Solver
from rbd.solvers.markov.crews.sums import Sums, Weights, products_in
from rbd.structure.planner import plan_within

MOST_DEGREE = 150
"""More blocks at the crews than this must be too unlikely to show in the digits."""
MOST_PRODUCTS = 60_000
PLAN_SECONDS = 1.0
NEGLIGIBLE = 1e-13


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
    """A leaf as if there were no queue. ``block`` is None for a standby group."""

    really: Weights
    apparently: Weights
    repair_rate: float | None
    block: str | None


@lru_cache(2)
def _answer(module: Module, kind: Kind, max_memory: float) -> Answer | None:
    assembly, policy = module.assembly, module.model.repair
    counts = zip(assembly.parts, copies_in(assembly.parts, assembly.root), strict=True)
    copies = [count for part, count in counts if not isinstance(part, GROUPS)]
    if policy.crews is None or sum(copies) > MOST_PRODUCTS:
        return None
    floats = Floats(module.values)
    classes = [one for leaf in assembly.leaves if (one := _class_of(leaf, module, floats))]
    rates = [one.repair_rate for one in classes if one.repair_rate]
    if len(classes) < len(copies) or not rates or max(rates) > min(rates) * (1 + 1e-14):
        return None
    really = [one.really for one in classes]
    sums = Sums(really, copies, MOST_DEGREE)
    factors, neglected = _factors(sums, really, copies, int(value_in_range("crews", policy.crews, module.values)))
    if kind is Kind.REWARDS:
        return _rewards(classes, copies, sums, factors) if neglected <= NEGLIGIBLE**2 else None
    plan = plan_within(assembly, max_memory=max_memory, seconds=PLAN_SECONDS)
    if plan is None or products_in(plan) > MOST_PRODUCTS:
        return None
    up, down, flow = (sums.of_system(plan)[..., 0] @ factors).tolist()
    apparent = down
    if any(one.really is not one.apparently for one in classes):
        seen = Sums([one.apparently for one in classes], copies, MOST_DEGREE)
        apparent = float(seen.of_system(plan)[1, :, 0] @ factors)
    values = {"availability": up, "unavailability": down, "failure_frequency": flow}
    estimates = {name: Estimate(one) for name, one in (values | {"apparent_unavailability": apparent}).items()}
    return Answer(values=estimates) if neglected <= NEGLIGIBLE * min(up, down) else None


def _rewards(classes: list[_Class], copies: list[int], sums: Sums, factors: Array) -> Answer | None:
    rewards = defaultdict[tuple[str, str], float](float)
    for leaf, (one, count) in enumerate(zip(classes, copies, strict=True)):
        if one.block is None:
            return None
        _, down, flow = (count * sums.of_leaf(leaf)[..., 0] @ factors).tolist()
        rewards[FAILURES, one.block] += flow
        rewards[DOWN_TIME, one.block] += down
    return Answer(rewards={key: Estimate(mean) for key, mean in rewards.items()})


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
    up, down, flow = np.array(weights, dtype=float)[:, :, None] / (sum(weights[0]) + sum(weights[1]))
    return Weights(up, down, flow)


def _factors(sums: Sums, leaves: list[Weights], copies: list[int], crews: int) -> tuple[Array, float]:
    """Each count's factor, and a bound on the chance of all that is beyond MOST_DEGREE or has underflowed."""
    chances = sums.total[:, 0]
    factors = np.asarray(np.cumprod(np.maximum(np.arange(len(chances)) / crews, 1.0)), dtype=float)
    factors /= chances @ factors
    neglected = 1e-300 * factors.sum()
    if len(chances) > MOST_DEGREE:
        load = sum(count * _load((one.up + one.down)[:, 0]) for one, count in zip(leaves, copies, strict=True))
        ratio = load / min(crews, MOST_DEGREE)
        neglected += chances[-1] * factors[-1] * ratio / (1 - ratio) if ratio < 1 else math.inf
    return factors, neglected


def _load(chances: Array) -> float:
    """The most that a leaf offers to the crews, as a rate of failure times the mean time to repair."""
    ratios = np.arange(1, len(chances)) * chances[1:] / np.maximum(chances[:-1], 1e-300)
    return float(ratios.max(initial=0.0))

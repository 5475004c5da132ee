"""Exponential blocks that share one pool of crews, each copy by itself."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from rbd.behaviour.arithmetic import Floats
from rbd.laws.law import Array, LawSpec
from rbd.model.assembly import GROUPS, Assembly, Gate, Part, Unit, below, copies_in, counted_items, with_items
from rbd.model.lives import blaming
from rbd.model.ranges import value_in_range
from rbd.solvers.contract import Module
from rbd.solvers.markov.crews.product_form import PLAN_SECONDS
from rbd.solvers.markov.crews.sums import products_in
from rbd.structure.plan import Plan
from rbd.structure.planner import plan_within

MOST_BLOCKS = 2_000
MOST_LENGTH = 100
MOST_WEIGHTS = 5e6
MOST_WORK = 1e9
"""In one pass over the Plan, in products of two numbers."""
PRODUCT_OVERHEAD = 1_000


@dataclass(frozen=True, eq=False)
class Pool:
    """For each leaf of the Plan: its block, and its rate of failure, or else 0 and its ``chances`` to be up and down.

    ``repair`` has the repair rates of those that fail. Rates are per ``unit`` of time, which keeps them near 1.
    """

    plan: Plan
    blocks: list[str]
    rates: Array
    chances: list[tuple[float, float]]
    repair: Array
    unit: float
    crews: int

    @cached_property
    def failure(self) -> Array:
        return self.rates[self.rates > 0]

    @property
    def load(self) -> float:
        return float((self.failure / self.repair).sum())

    def fits(self, front: int, tail: int) -> bool:
        """Whether a Line of this size is quick to solve."""
        size = len(self.failure)
        lengths = min(tail, size - front) + 1
        work = products_in(self.plan) * lengths * (math.comb(size, front) * min(lengths, 4) + PRODUCT_OVERHEAD)
        return size**front * lengths <= MOST_WEIGHTS and work <= MOST_WORK and front + lengths <= MOST_LENGTH


@lru_cache(2)
def pool_of(module: Module, max_memory: float) -> Pool | None:
    model, parts, floats = module.model, module.assembly.parts, Floats(module.values)
    counts = zip(parts, copies_in(parts, module.assembly.root), strict=True)
    if model.repair.crews is None or sum(n for part, n in counts if not isinstance(part, GROUPS)) > MOST_BLOCKS:
        return None
    assembly, blocks, rates, chances, repair = _written_out(module.assembly), [], [], [], []
    for leaf in assembly.leaves:
        assert isinstance(leaf, Unit)
        block = model.blocks[leaf.block]
        assert isinstance(block.life, LawSpec)
        with blaming(model, leaf.block):
            rate = floats.rate(block.life) if block.life.timed else 0.0
            repair += [block.repair and floats.rate(block.repair)] if rate != 0 else []
            chances.append((1.0, 0.0) if block.life.timed else floats.chances(block.life))
        blocks.append(leaf.block)
        rates.append(rate)
    crews = int(value_in_range("crews", model.repair.crews, module.values))
    if None in rates or not all(repair) or crews >= len(repair):
        return None
    plan = plan_within(assembly, max_memory=max_memory, seconds=PLAN_SECONDS)
    if plan is None:
        return None
    unit = float(np.mean(1 / np.array(repair)))
    return Pool(plan, blocks, np.array(rates) * unit, chances, np.array(repair) * unit, unit, crews)


def _written_out(assembly: Assembly) -> Assembly:
    """Without counts."""
    parts: list[Part] = []
    counted = {item for part in assembly.parts for item, count in counted_items(part) if count != 1}

    def copy(root: int, places: dict[int, int]) -> int:
        for index in below(assembly.parts, root, atoms=counted - {root}):
            part = assembly.parts[index]
            if index in counted and index != root:
                continue
            if isinstance(part, Gate):
                pairs = counted_items(part)
                items = [places[one] if count == 1 else copy(one, {}) for one, count in pairs for _ in range(count)]
                parts.append(Gate(part.need, tuple(items), (1,) * len(items)))
            else:
                parts.append(with_items(part, places.__getitem__))
            places[index] = len(parts) - 1
        return places[root]

    root = copy(assembly.root, {})
    return Assembly(parts, root)

"""Random lifetimes of a whole system without repair: one pass over its parts, each for a batch of histories."""

from __future__ import annotations

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from rbd.errors import LimitError
from rbd.laws.exponential import Exponential
from rbd.laws.law import Array, Law
from rbd.model.assembly import GROUPS, PERFECT, Assembly, Gate, Leaf, Net, copies_in, counted_items, items_of
from rbd.numerics.machine_code import native
from rbd.remedies import Command
from rbd.solvers.simulation.arcs import ArcNet, as_arcs
from rbd.solvers.simulation.lives.copies import LawsOf, with_copies_as_blocks
from rbd.solvers.simulation.lives.cores import flood_all, net_lives
from rbd.solvers.simulation.lives.elimination import without_sparse_nets
from rbd.solvers.simulation.lives.ranks import Ranked
from rbd.solvers.simulation.luck import Luck
from rbd.structure.reduction import reduce_assembly

MOST_HELD = 1 << 25
"""Lifetimes in memory at one time, for a single history."""

_HELD_IN_CHUNK = 1 << 22
_DRAWS_IN_CHUNK = 1 << 21
_CHUNKS = (512, 1 << 17)  # fewer histories are spent in Python's overhead, and more fall out of the cache


class Source(Protocol):
    """Anything that gives random lifetimes of a system."""

    @property
    def chunk(self) -> int:
        """How many to ask for at a time."""

    @property
    def cost(self) -> float:
        """The work of one, in random draws."""

    def sample(self, luck: Luck, size: int) -> Array: ...


def in_chunks(source: Source, luck: Luck, size: int) -> Array:
    chunk = source.chunk
    return np.concatenate([source.sample(luck.after(done), min(chunk, size - done)) for done in range(0, size, chunk)])


@dataclass(frozen=True)
class _Core:
    """A net too dense for gates. In its ``dual`` the signal is a short circuit, which grows with time.

    Like a gate, it draws the blocks that stand nowhere else itself, all of one law at once.
    """

    net: ArcNet
    laws: tuple[tuple[Law, int], ...]
    inputs: tuple[tuple[int, int], ...]
    dual: bool

    @classmethod
    def of(cls, net: Net, private: dict[int, Law], dual: bool) -> _Core:
        alike: dict[Law, list[int]] = defaultdict(list)
        for part in net.items:
            if part in private:
                alike[private[part]].append(part)
        inputs = [part for part in dict.fromkeys(net.items) if part not in private]
        column = {part: column for column, part in enumerate(itertools.chain(inputs, *alike.values()))}
        arcs = as_arcs(net)
        arcs.arcs["part"] = [column.get(part, PERFECT) for part in arcs.arcs["part"].tolist()]
        laws = tuple((law, len(parts)) for law, parts in alike.items())
        native(flood_all)  # compiled now, and not in the time for sampling
        return cls(arcs, laws, tuple((part, 1) for part in inputs), dual)

    def lives(self, random: np.random.Generator, size: int, given: Iterable[Array]) -> Array:
        drawn = (law.sample(random, count * size).reshape(size, count) for law, count in self.laws)
        table = np.column_stack([*given, *drawn, np.full(size, -math.inf if self.dual else math.inf)])
        return -net_lives(*self.net, -table, -math.inf) if self.dual else net_lives(*self.net, table, 0.0)


@dataclass(frozen=True)
class _Played:
    source: Source
    inputs: tuple[tuple[int, int], ...] = ()


class Lifetimes:
    """The cost of a history is about the number of distinct parts, times the copies of those that are structures.

    ``played`` gives the lifetimes of a leaf that has no law. With ``short``, the blocks' times are those of their short
    circuits, and the system lasts until these form a path.
    """

    def __init__(self, assembly: Assembly, laws_of: LawsOf, played: Callable[[Leaf], Source], short: bool) -> None:
        assembly, known = with_copies_as_blocks(reduce_assembly(assembly), laws_of, short)
        assembly = without_sparse_nets(assembly)
        self._root, self._copies = assembly.root, copies_in(assembly.parts, assembly.root)
        parts = {index: part for index, part in enumerate(assembly.parts) if self._copies[index]}
        leaves = {index: part for index, part in parts.items() if not isinstance(part, GROUPS)}
        own = [leaf for leaf in leaves.values() if leaf not in known]
        known |= {leaf: law for leaf, law in zip(own, laws_of(own), strict=True) if law}
        laws = {index: known[leaf] for index, leaf in leaves.items() if leaf in known}
        positions = Counter(item for part in parts.values() for item in items_of(part))
        private = {index: law for index, law in laws.items() if positions[index] == 1}
        self._steps: dict[int, Ranked | _Core | _Played] = {}
        for index, part in parts.items():
            if isinstance(part, Gate):
                self._steps[index] = _gate(part, private, short)
            elif isinstance(part, Net):
                self._steps[index] = _Core.of(part, private, short)
            elif index not in laws:
                self._steps[index] = _Played(played(leaves[index]))
            elif index not in private:
                self._steps[index] = Ranked.of(1, [(laws[index], 1)])
        self._last_reader = {item: index for index, step in self._steps.items() for item, _ in step.inputs}
        self.cost, self.chunk = self._cost_and_chunk()

    def sample(self, luck: Luck, size: int) -> Array:
        random = luck.generator()
        values: dict[int, Array] = {}
        for index, step in self._steps.items():
            copies = self._copies[index]
            if isinstance(step, _Played):
                values[index] = in_chunks(step.source, luck.apart(index, copies), copies * size)
            else:
                values[index] = step.lives(random, copies * size, (values[item] for item, _ in step.inputs))
            for item, _ in step.inputs:
                if self._last_reader[item] == index:
                    values.pop(item, None)
        return values[self._root]

    def _cost_and_chunk(self) -> tuple[float, int]:
        cost, widest, calls = 1.0, 0, len(self._steps)
        for index, step in self._steps.items():
            copies = self._copies[index]
            if isinstance(step, _Played):
                cost += copies * step.source.cost
                continue
            if isinstance(step, Ranked):
                cost += copies * (sum(step.draws) + len(step.inputs) / 8)
                width = sum(step.draws) if step.rank > 1 else max(step.draws, default=0)
            else:
                cost += copies * len(step.net.arcs)
                width = sum(count for _, count in (*step.laws, *step.inputs))
            widest, calls = max(widest, copies * width), calls + len(step.laws)
        held = widest + sum(self._copies[index] for index in self._steps)
        if held > MOST_HELD:
            raise LimitError(
                f"one history would need {held:,} lifetimes, and the limit is {MOST_HELD:,}; "
                f"copies (n * X) cost nothing in {Command('eval')}"
            )
        wanted = min(max(_DRAWS_IN_CHUNK / cost, min(_CHUNKS[0], 2 * calls)), _CHUNKS[1])
        return cost, 1 << max(int(math.log2(min(wanted, _HELD_IN_CHUNK / held))), 0)


def _gate(gate: Gate, private: dict[int, Law], dual: bool) -> Ranked:
    """A gate draws the blocks that stand nowhere else itself, all of one law at once."""
    total = sum(gate.counts)
    need = total - gate.need + 1 if dual else gate.need
    laws: Counter[Law] = Counter()
    inputs = []
    for item, count in counted_items(gate):
        if item in private:
            laws[private[item]] += count
        else:
            inputs.append((item, count))
    rates = {law: law.constant_rate * count for law, count in laws.items() if law.constant_rate}
    if need == total and rates:  # constant rates in series add up
        need -= sum(laws.pop(law) for law in rates) - 1
        laws[Exponential(math.fsum(rates.values()))] = 1
    return Ranked.of(need, list(laws.items()), inputs)

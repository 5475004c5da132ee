"""What is simulated: a model at its parameter values, and the numbers of its blocks."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

from rbd.errors import InputError, Mistakes
from rbd.laws.law import Law
from rbd.model.assembly import Assembly, Leaf, Standby, Unit, counted_items
from rbd.model.model import Model, StateGraph
from rbd.model.ranges import value_in_range


class Chain(NamedTuple):
    """A hand-written chain with its states numbered. ``moves`` has, for each state, pairs of target and rate."""

    up: tuple[bool, ...]
    start: int
    moves: tuple[tuple[tuple[int, float], ...], ...]


class Behaviour(NamedTuple):
    """How a block fails and comes back."""

    life: Law | Chain
    idle_rate: float = 0.0
    repair: Law | None = None
    hidden: float = 0.0
    detection: Law | None = None


@dataclass(frozen=True)
class Subject:
    """``laws_of`` gives the lifetime law of blocks and shocks in the failure mode that is asked about.

    ``compose`` gives the law of a structure from those of its leaves, or None if that is not quickly done. With
    ``short`` the blocks' times are those of their short circuits, and the system lasts until these form a path.
    """

    model: Model
    values: Mapping[str, float]
    laws_of: Callable[[Sequence[Leaf]], list[Law]]
    compose: Callable[[Assembly, Sequence[Law]], Law | None]
    short: bool = False

    def behaviour(self, unit: Unit, repaired: bool) -> Behaviour:
        """Without repair, a hand-written chain is a lifetime like any other, and no failure is hidden."""
        block = self.model.blocks[unit.block]
        with self.blaming(block.line, f"block '{unit.block}'"):
            if repaired and isinstance(block.life, StateGraph):
                return Behaviour(self._chain(block.life))
            life = self.laws_of([unit])[0]
            idle_rate = value_in_range("idle_rate", block.idle_rate, self.values) if block.idle_rate else 0.0
            if not (repaired and life.timed):
                return Behaviour(life, idle_rate)
            repair = block.repair.bind(self.values) if block.repair else None
            if repair and repair.mean() == 0 and life.mean() == 0:
                raise InputError("it fails at once and is repaired at once, so time never moves", "give one a length")
            hidden = value_in_range("hidden", block.hidden, self.values) if block.hidden else 0.0
            if not (hidden and block.detection):
                return Behaviour(life, idle_rate, repair)
            return Behaviour(life, idle_rate, repair, hidden, block.detection.bind(self.values))

    def changeover_risk(self, group: Standby) -> float:
        """The probability that one changeover fails."""
        if group.switch is None:
            return 0.0
        with self.blaming(group.switch.line, f"standby group '{group.name}'"):
            value_in_range("switch", group.switch, self.values)
            return group.switch.complement(self.values)

    def crews(self) -> int | None:
        """How many repairs can go on at one time; None for any number."""
        crews = self.model.repair.crews
        with self.blaming(None, "repair"):
            return int(value_in_range("crews", crews, self.values)) if crews else None

    def planned_downtime(self) -> float:
        planned = self.model.repair.planned_downtime
        with self.blaming(None, "repair"):
            return value_in_range("planned_downtime", planned, self.values) if planned else 0.0

    @contextmanager
    def blaming(self, line: int | None, element: str) -> Iterator[None]:
        """Give an InputError raised inside the ``with`` block its place in the model."""
        mistakes = Mistakes(self.model.file)
        with mistakes.at(line, element):
            yield
        mistakes.raise_if_any()

    def _chain(self, graph: StateGraph) -> Chain:
        number = {state: index for index, state in enumerate(graph.states)}
        moves: list[list[tuple[int, float]]] = [[] for _ in number]
        for tail, head, rate in graph.transitions:
            if (value := value_in_range("transition rate", rate, self.values)) and tail != head:
                moves[number[tail]].append((number[head], value))
        start, *others = (state for state, chance in graph.starts if chance.evaluate(self.values))
        if others:
            raise InputError("a state graph that starts in one of several states is not simulated", "name one as start")
        return Chain(tuple(state in graph.up for state in number), number[start], tuple(map(tuple, moves)))


def multiplicities(assembly: Assembly) -> list[int]:
    """How many of each part there are in one system; 0 for a part that does not lead to the root."""
    copies = [0] * len(assembly.parts)
    copies[assembly.root] = 1
    for index in range(assembly.root, -1, -1):
        part = assembly.parts[index]
        if copies[index]:
            for item, count in counted_items(part):
                copies[item] = max(copies[item], copies[index] * count)
    return copies

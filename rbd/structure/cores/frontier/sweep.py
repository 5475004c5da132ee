"""The sweep itself: it grows a decision diagram level by level, with one node for each distinct state.

What a state means is up to a Frontier (see two_way, terminal_set, one_way and mixed).
Kawahara, Inoue, Iwashita and Minato, "Frontier-based search for enumerating all constrained subgraphs with compressed
representation", IEICE Transactions on Fundamentals E100-A (2017).
"""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rbd import progress
from rbd.model.assembly import PERFECT
from rbd.structure.allocator import reuse_freed_arrays
from rbd.structure.cores.frontier.states import Flags, Numbers, States, StateTable, Verdict, by_sorting
from rbd.structure.cores.memory import Room
from rbd.structure.plan import FAILS, ROOT, UNDECIDED, WORKS, Bdd

Change = Callable[[States], object]

FEW = 1500
"""Fewer states than this are sorted, which takes fewer calls of NumPy than a table does."""

BLOCK = 2**15
"""States are changed this many at a time, so that all the work on them stays in the processor's cache."""

MOST_NODES = 2**31 - 1

TELLING_BYTES = 2**20
"""A level this large says enough about the growth to forecast the rest."""


class Move(NamedTuple):
    """Changes states in place: in one way where ``part`` holds, and ``otherwise`` where it fails. None is no change.

    A move ``splits`` if it changes nothing where its part holds, and elsewhere makes a new, undecided state of each.
    """

    part: int
    change: Change | None
    width: int
    otherwise: Change | None = None
    splits: bool = False


class Frontier(NamedTuple):
    """A problem as a first state and the moves on it.

    ``verdict(made, states)`` says which states work, and which of the others fail, whatever follows the first ``made``
    moves. A state is judged again only after a change.
    """

    start: States
    moves: Sequence[Move]
    verdict: Callable[[int, States], tuple[Flags, Flags]]


class Pruning(NamedTuple):
    """Keep only the ``most`` likeliest states of each level, by these R and Q of the parts."""

    chances: Mapping[int, tuple[float, float]]
    most: int


def sweep(frontier: Frontier, room: Room, pruning: Pruning | None = None) -> Bdd | None:
    """The diagram, whose children all lie on the next level; None if it does not fit in the room."""
    moves = frontier.moves
    choices = [number for number, move in enumerate(moves) if move.part != PERFECT]
    level = _Level(_changed(frontier.start, [move.change for move in moves[: choices[0]] if move.change]))
    widths = np.array([moves[choice].width for choice in choices])
    most = min(int(room.bytes / 8), MOST_NODES)
    if pruning:  # levels grow no further than this, and both bounds need a copy of them
        widths, room = np.zeros_like(widths), room.within(room.bytes / 3)
    reuse_freed_arrays()
    with progress.task("Solving the network", len(choices)) as advance, ThreadPoolExecutor(1) as writer:
        nodes = _Nodes(most, writer)
        for depth, (choice, made) in enumerate(zip(choices, [*choices[1:], len(moves)], strict=True)):
            if not _has_room(level.states, nodes.size, widths[depth:], room.bytes) or time.monotonic() > room.deadline:
                return None
            part, change, _, otherwise, splits = moves[choice]
            later = [move.change for move in moves[choice + 1 : made] if move.change]
            if splits and otherwise and not later:
                children = level.split(otherwise)
            else:
                children = level.advance((otherwise, change), later, partial(frontier.verdict, made))
            nodes.add(level.pruned(children, *pruning.chances[part], pruning.most) if pruning else children)
            advance(1)
            if not level.states.size:
                break
    return nodes.bdd([moves[choice].part for choice in choices])


class _Level:
    """The undecided states that the sweep has come to, and for pruning the chance of each."""

    def __init__(self, states: States) -> None:
        self.states = states
        self._chances: NDArray[Any] = np.ones(1)
        self._table: StateTable | None = None
        """The one that holds just these states, if any."""

    def advance(self, firsts: Sequence[Change | None], later: list[Change], verdict: Verdict) -> Numbers:
        """Go on by each side's first change and the later ones. Returns the children's numbers (side x state).

        A side that changes nothing keeps every state with its number, so that only the other needs looking up.
        """
        parents, count = self.states, self.states.shape[1]
        if count < FEW:
            both = np.concatenate([parents, parents], axis=1)
            for block, change in zip((both[:, :count], both[:, count:]), firsts, strict=True):
                if change:
                    change(block)
            for change in later:
                change(both)
            self._table, (self.states, numbers) = None, by_sorting(both, verdict)
            return numbers.reshape(2, count)
        sides = [[first, *later] if first else later for first in firsts]
        kept = self._table if self._table and self._table.can_double and not all(sides) else None
        self._table = table = kept or StateTable(parents)
        children = np.empty((2, count), np.int32)
        for numbers, changes in zip(children, sides, strict=True):
            if kept and not changes:
                numbers[:] = np.arange(ROOT, ROOT + count, dtype=np.int32)
                continue
            step = -(-count // -(-count // BLOCK))
            for start in range(0, count, step):
                some = slice(start, start + step)
                numbers[some] = table.numbers(_changed(parents[:, some], changes), verdict)
        self.states = table.states
        return children

    def split(self, otherwise: Change) -> Numbers:
        """The same for a move that splits, where nothing needs looking up."""
        count = self.states.shape[1]
        self.states, self._table = np.concatenate([self.states, self.states], axis=1), None
        otherwise(self.states[:, :count])
        return np.arange(ROOT, ROOT + 2 * count, dtype=np.int32).reshape(2, count)

    def pruned(self, children: Numbers, r: float, q: float, most: int) -> Numbers:
        """The children that ``advance`` gave, with all but the likeliest states dropped."""
        flows = np.concatenate([self._chances * q, self._chances * r])
        self._chances = np.bincount(children.ravel(), flows, ROOT + self.states.shape[1])[ROOT:]
        if (extra := len(self._chances) - most) <= 0:
            return children
        kept = np.sort(self._chances.argpartition(extra)[extra:])
        number = np.full(ROOT + len(self._chances), UNDECIDED, np.int32)
        number[:ROOT], number[ROOT + kept] = (FAILS, WORKS), np.arange(ROOT, ROOT + most)
        self.states, self._chances, self._table = self.states.take(kept, axis=1), self._chances[kept], None
        return number.take(children)


def _changed(states: States, changes: list[Change]) -> States:
    states = states.copy()
    for change in changes:
        change(states)
    return states


def _has_room(states: States, nodes: int, widths: NDArray[np.int64], max_memory: float) -> bool:
    """False if this level does not fit, or if the levels to come are far from fitting."""
    count = states.shape[1]
    if 8 * nodes + 7 * states.nbytes + 56 * count > max_memory or nodes + 3 * count > MOST_NODES:
        return False
    if states.nbytes < TELLING_BYTES:
        return True
    # The forecast errs on the low side: levels shrink faster than they have grown, and growth has a ceiling.
    more = np.clip(widths - widths[0], -20, 20)
    growth = count ** (1 / (widths[0] + 1))
    to_come = count * np.minimum(np.where(more > 0, growth, 2 * growth) ** more, 30).sum()
    return bool(8 * (nodes + to_come) <= 2 * max_memory)


class _Nodes:
    """The arrays of a Bdd while they grow.

    Room that is not yet written takes no memory. So they grow in few and large steps, the last of which ends at the
    ``most`` nodes that are allowed. The first touch of that memory is slow, so another thread writes the large levels.
    """

    def __init__(self, most: int, writer: ThreadPoolExecutor) -> None:
        self.most, self._writer = most, writer
        self._writing: Future[None] | None = None
        self.starts = [ROOT]
        self.sides = [np.array([FAILS, WORKS], np.int32) for _ in ("low", "high")]

    @property
    def size(self) -> int:
        return self.starts[-1]

    def add(self, children: Numbers) -> None:
        """Append a level, given the numbers of its low and its high children among the states of the next."""
        start, stop = self.size, self.size + children.shape[1]
        self._wait()
        if stop > len(self.sides[0]):
            self._grow(stop)
        self.starts.append(stop)
        if stop - start > BLOCK:
            self._writing = self._writer.submit(self._write, children, start, stop)
        else:
            self._write(children, start, stop)

    def _wait(self) -> None:
        if writing := self._writing:
            self._writing = None
            writing.result()

    def _write(self, children: Numbers, start: int, stop: int) -> None:
        offsets = (children >= ROOT) * np.array(stop - ROOT, np.int32)
        for at, side in enumerate(self.sides):
            np.add(children[at], offsets[at], out=side[start:stop])

    def _grow(self, needed: int) -> None:
        room = self.most
        while room // 64 >= max(needed, 2**15):
            room //= 64
        for number, side in enumerate(self.sides):
            self.sides[number] = np.empty(room, np.int32)
            self.sides[number][: self.size] = side[: self.size]

    def bdd(self, items: list[int]) -> Bdd:
        self._wait()
        low, high = self.sides
        for side in self.sides:
            side.resize(self.size, refcheck=False)
        return Bdd(tuple(items[: len(self.starts) - 1]), np.array(self.starts, np.int64), low, high)

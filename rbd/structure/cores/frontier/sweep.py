"""The sweep itself: it grows a decision diagram level by level, with one node for each distinct state.

What a state means is up to a Frontier (see two_way, one_way and mixed). Here it is a column of integers.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rbd import progress
from rbd.model.assembly import PERFECT
from rbd.structure.allocator import reuse_freed_arrays
from rbd.structure.cores.frontier.distinct import distinct
from rbd.structure.cores.memory import Room
from rbd.structure.plan import FAILS, ROOT, UNDECIDED, WORKS, Bdd

States = NDArray[Any]
Flags = NDArray[np.bool_]

BLOCK = 2**14
"""States are changed this many at a time, so that all the work on them stays in the processor's cache."""

MOST_NODES = 2**31 - 1

TELLING_BYTES = 2**20
"""A level this large says enough about the growth to forecast the rest."""


class Move(NamedTuple):
    """Changes states in place where ``part`` holds. Where it fails they stay as they are."""

    part: int
    change: Callable[[States], None]
    width: int


class Frontier(NamedTuple):
    """A problem as a first state and the moves on it.

    ``verdict(states, made)`` says which states work and which fail, whatever follows the first ``made`` moves.
    """

    start: States
    moves: Sequence[Move]
    verdict: Callable[[States, int], tuple[Flags, Flags]]


class Pruning(NamedTuple):
    """Keep only the ``most`` likeliest states of each level, by these R and Q of the parts."""

    odds: Mapping[int, tuple[float, float]]
    most: int


def sweep(frontier: Frontier, room: Room, pruning: Pruning | None = None) -> Bdd | None:
    """The diagram, whose children all lie on the next level; None if it does not fit in the room."""
    moves = frontier.moves
    choices = [number for number, move in enumerate(moves) if move.part != PERFECT]
    states = frontier.start.copy()
    for move in moves[: choices[0]]:
        move.change(states)
    widths = np.array([moves[choice].width for choice in choices])
    levels = _Levels(min(int(room.bytes / 8), MOST_NODES))
    chances = np.ones(1)
    if pruning:  # levels grow no further than this, and both bounds need a copy of them
        widths, room = np.zeros_like(widths), room.within(room.bytes / 3)
    reuse_freed_arrays()
    with progress.task("Solving the network", len(choices)) as advance:
        for level, (choice, made) in enumerate(zip(choices, [*choices[1:], len(moves)], strict=True)):
            if not _has_room(states, levels.size, widths[level:], room.bytes) or time.monotonic() > room.deadline:
                return None
            states, child = distinct(_children(states, moves[choice:made]))
            works, fails = frontier.verdict(states, made)
            undecided = ~(works | fails)
            ends = works.astype(np.int32)
            if pruning:
                r, q = pruning.odds[moves[choice].part]
                chances = np.bincount(child, np.concatenate([chances * q, chances * r])) * undecided
                if (extra := len(chances) - pruning.most) > 0:
                    dropped = chances.argpartition(extra)[:extra]
                    ends[dropped[undecided[dropped]]], undecided[dropped] = UNDECIDED, False
                chances = chances[undecided]
            levels.add(child, ends, undecided)
            states = states.compress(undecided, axis=1)
            advance(1)
            if not states.size:
                break
    return levels.diagram([moves[choice].part for choice in choices])


def _children(states: States, moves: Sequence[Move]) -> States:
    """The states after the moves if the first one's part fails, and then those if it holds."""
    count = states.shape[1]
    children = np.concatenate([states, states], axis=1)
    for start in range(0, 2 * count, 2 * BLOCK):
        stop = start + 2 * BLOCK
        if stop > count:
            moves[0].change(children[:, max(start, count) : stop])
        block = children[:, start:stop]
        for move in moves[1:]:
            move.change(block)
    return children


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


class _Levels:
    """The arrays of a Bdd while they grow.

    Room that is not yet written takes no memory. So they grow in few and large steps, the last of which ends at the
    ``most`` nodes that are allowed.
    """

    def __init__(self, most: int) -> None:
        self.most = most
        self.starts = [ROOT]
        self.sides = [np.array([FAILS, WORKS], np.int32) for _ in ("low", "high")]

    @property
    def size(self) -> int:
        return self.starts[-1]

    def add(self, child: NDArray[np.int32], ends: NDArray[np.int32], undecided: Flags) -> None:
        """Append a level. ``child`` gives the state of each low child, then of each high one.

        A state that is not ``undecided`` has its terminal in ``ends``.
        """
        start, stop = self.size, self.size + len(child) // 2
        if stop > len(self.sides[0]):
            self._grow(stop)
        node = np.where(undecided, undecided.cumsum(dtype=np.int32) + (stop - 1), ends)
        for side, states in zip(self.sides, child.reshape(2, -1), strict=True):
            node.take(states, out=side[start:stop], mode="clip")
        self.starts.append(stop)

    def _grow(self, needed: int) -> None:
        room = self.most
        while room // 8 >= max(needed, 2**15):
            room //= 8
        for number, side in enumerate(self.sides):
            self.sides[number] = np.empty(room, np.int32)
            self.sides[number][: self.size] = side[: self.size]

    def diagram(self, items: list[int]) -> Bdd:
        low, high = self.sides
        for side in self.sides:
            side.resize(self.size, refcheck=False)
        return Bdd(tuple(items[: len(self.starts) - 1]), np.array(self.starts, np.int64), low, high)

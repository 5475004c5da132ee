"""A chain with symbolic rates, made as small as its symmetries allow."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np
import sympy
from sympy import Expr

from rbd.solvers.markov.chain import Chain
from rbd.solvers.markov.statespace import StateSpace
from rbd.solvers.markov.steady import final_classes

MOST_SYMBOLIC_STATES = 600


@dataclass(frozen=True)
class Process:
    """``moves[i][j]`` is the rate from state i to state j."""

    start: dict[int, Expr]
    moves: list[dict[int, Expr]]
    up: list[bool]
    apparently_up: list[bool]

    @classmethod
    def of(cls, space: StateSpace) -> Process:
        """The coarsest exact lumping: states are merged as long as they lead to the same classes at the same rates."""
        moves: list[dict[int, Expr]] = [{} for _ in range(space.size)]
        for (tail, head), rate in space.transitions().items():
            moves[tail][head] = sympy.S(rate)
        classes = _numbered(list(zip(space.up, space.apparently_up, strict=True)))
        while True:
            merged = [_merged(out, classes, classes[state]) for state, out in enumerate(moves)]
            finer = _numbered([(old, frozenset(out.items())) for old, out in zip(classes, merged, strict=True)])
            if max(finer) == max(classes):
                break
            classes = finer
        first = [classes.index(number) for number in range(max(classes) + 1)]
        return cls(
            _merged(space.start, classes, None),
            [merged[state] for state in first],
            [bool(space.up[state]) for state in first],
            [bool(space.apparently_up[state]) for state in first],
        )

    @property
    def size(self) -> int:
        return len(self.moves)

    @property
    def up_states(self) -> list[int]:
        return [state for state, up in enumerate(self.up) if up]

    def failure_rate(self, state: int) -> Expr:
        """The rate of system failures in a state."""
        return sympy.Add(*(rate for head, rate in self.moves[state].items() if self.up[state] and not self.up[head]))

    def final_classes(self) -> list[list[int]]:
        """The sets of communicating states that are never left."""
        pairs = np.array([(i, j) for i, out in enumerate(self.moves) for j in out], dtype=np.intp).reshape(-1, 2)
        shape = Chain(np.zeros(self.size), pairs[:, 0], pairs[:, 1], np.ones(len(pairs)), np.zeros(self.size))
        return [np.flatnonzero(final).tolist() for final in final_classes(shape)]


def _numbered(marks: Sequence[Hashable]) -> list[int]:
    numbers: dict[Hashable, int] = {}
    return [numbers.setdefault(mark, len(numbers)) for mark in marks]


def _merged(weights: dict[int, Expr], classes: list[int], own: int | None) -> dict[int, Expr]:
    total: dict[int, Expr] = {}
    for state, weight in weights.items():
        if (target := classes[state]) != own:
            total[target] = total[target] + weight if target in total else sympy.S(weight)
    return total

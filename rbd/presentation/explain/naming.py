"""The name, symbol and numbers of each value of the Plan."""

from __future__ import annotations

import itertools
from collections.abc import Collection, Hashable, Iterator

import sympy

from rbd.laws.law import Curves
from rbd.measures.formulas.leaves import kind_name, subsystem_of
from rbd.measures.study import Study
from rbd.model.assembly import CommonCauseEvent, Leaf, Standby, Unit
from rbd.model.blocks import block_symbol
from rbd.presentation.explain.quantities import SYSTEM
from rbd.structure.fold import fold
from rbd.structure.plan import shape_of

LETTERS = "ABCDEFGHJKLMNRSTUVWXYZ"
"""Without I and O, which look like digits, and P and Q, which are the system's own."""


class Naming:
    """Names are given out when they are first asked for, so a summary of a huge Plan names only what it mentions."""

    def __init__(self, study: Study, curves: Curves | None, told: Collection[int] = ()) -> None:
        self.model, self.plan, self._curves = study.model, study.plan, curves
        self._letters = (name for name in _letters() if not self._is_declared(name))
        self._names: dict[int, tuple[str, str]] = {}
        self._kinds_named: dict[str, list[Hashable]] = {}
        self.kinds = self._kinds()
        self.told = told
        for index in told:
            self.name(index)

    def name(self, index: int, count: int = 1) -> str:
        """The name of one thing, such as ``pump[2]``, or that of its kind where it stands for several."""
        if index not in self._names:
            self._names[index] = self._new_names(index)
        return self._names[index][count > 1]

    def symbol(self, index: int) -> sympy.Symbol:
        """``p_NAME``, which copies share."""
        return sympy.Symbol(block_symbol(self.name(index, 2)))

    def numbers(self, index: int) -> tuple[tuple[float, ...], tuple[float, ...]]:
        """The reliability and the unreliability at each time."""
        if self._curves is None:
            return (), ()
        return tuple(self._curves.r[index].tolist()), tuple(self._curves.q[index].tolist())

    def _is_declared(self, name: str) -> bool:
        declared = name in self.model.blocks or name in self.model.subsystems
        return declared or block_symbol(name) in self.model.parameters

    def _new_names(self, index: int) -> tuple[str, str]:
        if index == self.plan.root and not isinstance(self.plan.part(index), Unit | CommonCauseEvent):
            return SYSTEM, SYSTEM
        thing = self.plan.part(index)
        kind = kind_name(self.model, thing) if isinstance(thing, Leaf) else subsystem_of(self.model, thing.name)
        if kind is not None and thing.name is not None:
            # A subsystem that holds a special element is a different group in each of the simpler systems.
            kinds = self._kinds_named.setdefault(kind, [self.kinds[index]])
            if kinds[0] == self.kinds[index]:
                return thing.name, kind
        if (
            isinstance(thing, CommonCauseEvent)
            and not thing.members
            and not self._is_declared(tag := f"CC{thing.cause + 1}")
        ):
            return tag, tag
        letter = next(self._letters)
        return letter, letter

    def _kinds(self) -> list[int]:
        """A number for each value of the Plan, which is the same for those that are alike and so equally reliable."""
        numbers: dict[Hashable, int] = {}
        kinds = [numbers.setdefault(self._leaf_kind(leaf), len(numbers)) for leaf in self.plan.leaves]
        return fold(self.plan, kinds, lambda step, items: numbers.setdefault((shape_of(step), *items), len(numbers)))

    def _leaf_kind(self, leaf: Leaf) -> Hashable:
        if isinstance(leaf, Unit):
            return self.model.blocks[leaf.block], leaf.cause
        return (isinstance(leaf, Standby) and kind_name(self.model, leaf)) or leaf


def _letters() -> Iterator[str]:
    for length in itertools.count(1):
        yield from map("".join, itertools.product(LETTERS, repeat=length))

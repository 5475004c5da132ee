"""An item of a standby group, which may be a whole structure: its life, and what waiting does to it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from rbd.errors import LimitError
from rbd.expressions import Expression
from rbd.laws.batch import LawBatch
from rbd.laws.convolution import Passage, Spare
from rbd.laws.family import RATE
from rbd.laws.law import Array, Curves, Law, LawSpec
from rbd.model.assembly import Assembly, Gate, Leaf, Standby, Unit
from rbd.model.model import Model
from rbd.remedies import Command
from rbd.structure.lifetime import system_lifetime
from rbd.structure.numbers import NumericPass
from rbd.structure.plan import Plan
from rbd.structure.planner import make_plan

if TYPE_CHECKING:
    import sympy

LONGEST_ITEM_FORMULA = 2000


@dataclass(frozen=True, eq=False)
class ItemSpec(LawSpec):
    """A law and an idle rate for each leaf of the Plan."""

    plan: Plan
    specs: tuple[LawSpec, ...]
    idle_rates: tuple[Expression | None, ...]

    @classmethod
    def of(cls, model: Model, item: Assembly, specs: Mapping[Leaf, LawSpec]) -> ItemSpec:
        plan = make_plan(item)
        idle = (model.blocks[leaf.block].idle_rate if isinstance(leaf, Unit) else None for leaf in plan.leaves)
        return cls(plan, tuple(specs[leaf] for leaf in plan.leaves), tuple(idle))

    @classmethod
    def in_series(cls, items: Sequence[ItemSpec], group: Standby) -> ItemSpec:
        """A group that needs all its items, so that none waits."""
        series = Gate(group.need, tuple(range(len(items))), group.counts)
        return cls(Plan((group,) * len(items), (series,), len(items)), tuple(items), (None,) * len(items))

    @property
    def parameters(self) -> frozenset[str]:
        return frozenset().union(*(spec.parameters for spec in self.specs))

    @property
    def plain(self) -> LawSpec:
        """The law of the one block, if that is all there is."""
        return self.specs[0] if _copies_in_series(self.plan) == [1] else self

    def bind(self, values: Mapping[str, float]) -> Law:
        return self.bound(values).law

    def bound(self, values: Mapping[str, float]) -> BoundItem:
        laws = tuple(spec.bind(values) for spec in self.specs)
        rates = tuple(RATE.value("idle_rate", rate, values) if rate else 0.0 for rate in self.idle_rates)
        return BoundItem(self.plan, laws, rates, system_lifetime(self.plan, laws))

    def reliability(self, t: sympy.Expr, symbols: Mapping[str, sympy.Expr]) -> sympy.Expr:
        return self.after_waiting(0, t, symbols)

    def mean(self, symbols: Mapping[str, sympy.Expr]) -> sympy.Expr:
        return super().mean(symbols) if self.plain is self else self.plain.mean(symbols)

    def after_waiting(self, wait: sympy.Expr, age: sympy.Expr | None, symbols: Mapping[str, sympy.Expr]) -> sympy.Expr:
        """The chance to be sound after the wait, and then to work up to the age, if one is given."""
        import sympy

        from rbd.structure.symbolic.rules import plan_formula
        from rbd.structure.symbolic.sheet import Nested, Sheet

        leaves = [
            sympy.exp(-wait * rate.symbolic(symbols) if rate else 0)
            * (1 if age is None else spec.reliability(age, symbols))
            for spec, rate in zip(self.specs, self.idle_rates, strict=True)
        ]
        sheet, names = Sheet(), {leaf: sympy.Dummy() for leaf in leaves}
        whole = plan_formula(sheet, self.plan, {index: names[leaf] for index, leaf in enumerate(leaves)})
        if Nested(whole, tuple(sheet.values.items())).written_out_size > LONGEST_ITEM_FORMULA:
            raise LimitError(
                f"an item of a standby group is too large for a formula; {Command('eval')} gives its numbers"
            )
        written = {name: leaf for leaf, name in names.items()}
        for name, value in sheet.values.items():
            written[name] = value.xreplace(written)
        return whole.xreplace(written)


@dataclass(frozen=True, eq=False)
class BoundItem:
    """An item with numbers for its parameters. ``law`` is its life if it starts as new."""

    plan: Plan
    laws: tuple[Law, ...]
    idle_rates: tuple[float, ...]
    law: Law

    @property
    def warm(self) -> bool:
        return any(self.idle_rates)

    def spare(self) -> Spare:
        copies = _copies_in_series(self.plan)
        if self.warm and copies is None:
            return _WarmStructure(self)
        return Spare(Passage.of(self.law), float(np.dot(copies, self.idle_rates)) if copies else 0.0)


class _WarmStructure(Spare):
    """A structure with redundancy of its own, which may lose some of it while waiting and still be sound."""

    def __init__(self, item: BoundItem) -> None:
        super().__init__(Passage.of(item.law))
        self._pass, self._rates = NumericPass(item.plan), np.array(item.idle_rates)[:, None]
        self._laws = LawBatch(item.laws)

    def _curves(self, start: Array, age: Array | None) -> Curves:
        starts, ages = np.ravel(start), None if age is None else np.ravel(age)

        def leaves(some: slice) -> Curves:
            with np.errstate(over="ignore", invalid="ignore"):
                sound, lost = np.exp(-self._rates * starts[some]), -np.expm1(-self._rates * starts[some])
                r, q, f = (1.0, 0.0, 0.0) if ages is None else self._laws.curves(ages[some])
                return Curves(sound * r, lost + sound * q, sound * f)

        return Curves(*(curve.reshape(np.shape(start)) for curve in self._pass.system(leaves, len(starts))))

    def log_sound(self, start: Array) -> Array:
        return self._curves(start, None).log_r()

    def log_density(self, start: Array, age: Array) -> Array:
        return _log_unless_faint(self._curves(start, age).f)

    def log_atom(self, start: Array, age: float) -> Array:
        at = np.full(np.shape(start), age)
        after = self._curves(start, at)
        if age == np.inf:
            return _log_unless_faint(after.r)
        before = self._curves(start, np.nextafter(at, 0) if age else None)
        return _log_unless_faint(before.fall_to(after))


def _log_unless_faint(values: Array) -> Array:
    with np.errstate(divide="ignore"):
        return np.log(np.where(values > 1e-305, values, 0.0))


def _copies_in_series(plan: Plan) -> list[int] | None:
    """How many copies of each leaf there are, if all are in series."""
    in_series = all(step.rule == "series" for step in plan.steps)
    return plan.copies()[: len(plan.leaves)] if in_series else None

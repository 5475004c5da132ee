"""The law of a standby group with one item at work, as a sum of lifetimes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from rbd.errors import LimitError
from rbd.expressions import Expression
from rbd.laws.convolution import Passage
from rbd.laws.family import PROBABILITY
from rbd.laws.law import Law, LawSpec
from rbd.laws.stages import Stages, summed
from rbd.laws.sums import ConvolvedLaw, check_convolutions, standby_passage
from rbd.remedies import Command
from rbd.solvers.convolution.items import BoundItem, ItemSpec

if TYPE_CHECKING:
    import sympy

MOST_ITEMS_IN_FORMULA = 1000


@dataclass(frozen=True, eq=False)
class StandbyLife(ConvolvedLaw):
    """Items that work one after another, each of which may have failed while it waited."""

    items: tuple[BoundItem, ...]
    switch: float

    def passage(self) -> Passage:
        spares = {item: item.spare() for item in dict.fromkeys(self.items[1:])}
        first = spares[self.items[0]].life if self.items[0] in spares else Passage.of(self.items[0].law)
        return standby_passage(first, [spares[item] for item in self.items[1:]], self.switch)


@dataclass(frozen=True, eq=False)
class StandbySpec(LawSpec):
    """A standby group with one item at work. ``counts`` says how many there are of each item."""

    items: tuple[ItemSpec, ...]
    counts: tuple[int, ...]
    switch: Expression | None

    @property
    def parameters(self) -> frozenset[str]:
        sources = [*self.items, *(rate for item in self.items for rate in item.idle_rates), self.switch]
        return frozenset().union(*(source.parameters for source in sources if source))

    def bind(self, values: Mapping[str, float]) -> Law:
        switch = PROBABILITY.value("switch", self.switch, values) if self.switch else 1.0
        items = [item.bound(values) for item in self.items]
        if switch == 1 and not any(item.warm for item in items[self.counts[0] == 1 :]):
            counts: Counter[Law] = Counter()
            for item, count in zip(items, self.counts, strict=True):
                counts[item.law] += count
            return summed(counts)
        if switch == 0 and not any(item.warm for item in items):
            return items[0].law
        check_convolutions(sum(self.counts) - 1)
        return StandbyLife(
            tuple(item for item, count in zip(items, self.counts, strict=True) for _ in range(count)), switch
        )

    def convolutions(self, values: Mapping[str, float]) -> int:
        """How many its law takes. Cold items behind a sure switch are summed by doubling, or in closed form."""
        switch = PROBABILITY.value("switch", self.switch, values) if self.switch else 1.0
        if switch not in (0, 1) or any(
            item.bound(values).warm for item in self.items[switch == 1 and self.counts[0] == 1 :]
        ):
            return sum(self.counts) - 1
        law = self.bind(values)
        return sum(n.bit_length() + n.bit_count() - 1 for _, n in law.counts) - 1 if isinstance(law, Stages) else 0

    def reliability(self, t: sympy.Expr, symbols: Mapping[str, sympy.Expr]) -> sympy.Expr:
        from rbd.laws.sum_formulas import check_nesting, sum_reliability

        items, switch = self._in_turn(), self._switch(symbols)
        if switch == 1 and self._cold(symbols):
            return sum_reliability([item.plain for item in items], t, symbols)
        check_nesting(len(items) - 1)
        return _survives(items, switch, t, symbols)

    def mean(self, symbols: Mapping[str, sympy.Expr]) -> sympy.Expr:
        if not self._cold(symbols):
            return super().mean(symbols)
        means, switch = {item: item.mean(symbols) for item in self.items}, self._switch(symbols)
        if switch == 1:
            return sum(count * means[item] for item, count in zip(self.items, self.counts, strict=True))
        return sum(switch**place * means[item] for place, item in enumerate(self._in_turn()))

    def _switch(self, symbols: Mapping[str, sympy.Expr]) -> sympy.Expr:
        return self.switch.symbolic(symbols) if self.switch else 1

    def _cold(self, symbols: Mapping[str, sympy.Expr]) -> bool:
        waiting = self.items[self.counts[0] == 1 :]
        return all(rate is None or rate.symbolic(symbols) == 0 for item in waiting for rate in item.idle_rates)

    def _in_turn(self) -> list[ItemSpec]:
        if sum(self.counts) > MOST_ITEMS_IN_FORMULA:
            raise LimitError(
                f"a standby group in a formula may have {MOST_ITEMS_IN_FORMULA:,} items; use {Command('eval')}"
            )
        return [item for item, count in zip(self.items, self.counts, strict=True) for _ in range(count)]


def _survives(
    items: list[ItemSpec], switch: sympy.Expr, t: sympy.Expr, symbols: Mapping[str, sympy.Expr]
) -> sympy.Expr:
    """From the last item back: the chance to last until ``t``, if that item is called for at the time ``call``."""
    import sympy

    from rbd.laws.sum_formulas import continued

    call, age = sympy.Dummy(), sympy.Dummy()
    rest = sympy.S.Zero
    for place, item in reversed(list(enumerate(items))):
        start = call if place else sympy.S.Zero
        lasts, sound = item.after_waiting(start, age, symbols), item.after_waiting(start, None, symbols)
        afterwards = rest.xreplace({call: start + age})
        works = (
            continued(lasts, afterwards, age, t - start, symbols, sound) if rest != 0 else lasts.subs(age, t - start)
        )
        rest = switch * works + (1 - sound) * rest if place else works
    return rest

"""The rule of each kind of step, in symbols, and the fold that applies them to a whole Plan.

The chance that a structure *fails* obeys the same rules as the chance that its dual *works*, so one pass gives either.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence

import sympy
from sympy import Add, Expr, Mul, S

from rbd.model.assembly import Gate
from rbd.progress import task
from rbd.structure.fold import Arithmetic, fold
from rbd.structure.plan import Bdd, Plan, Step, shape_of
from rbd.structure.symbolic.sheet import MOST_DEFINITIONS, MOST_DIGITS, Sheet, too_long

MOST_BINOMIAL_TERMS = 4
"""A longer binomial sum is written with a summation sign."""

INDEX = sympy.Dummy("i")


def plan_formula(sheet: Sheet, plan: Plan, leaves: Mapping[int, Expr], failing: bool = False) -> Expr:
    """The chance that the system works, given that of each leaf; with ``failing``, both are chances of failure."""
    nodes = sum(step.size for step in plan.steps if isinstance(step, Bdd))
    if nodes > MOST_DEFINITIONS:
        raise too_long(f"its decision diagram has {nodes:,} nodes, and the limit is {MOST_DEFINITIONS:,}")
    rules, known = _Formulas(sheet, failing), dict[object, Expr]()

    def defined(step: Step, items: Sequence[Expr]) -> Expr:
        key = shape_of(step), *items
        if key not in known:
            known[key] = sheet.define(rules(step, items), f"{sheet.letter}_{step.name}" if step.name else None)
        advance(1)
        return known[key]

    with task("Writing the formula", len(plan.steps)) as advance:
        return fold(plan, (leaves.get(leaf) for leaf in range(len(plan.leaves))), defined)[plan.root]


def step_formula(sheet: Sheet, step: Step, items: Sequence[Expr]) -> Expr:
    """One step in terms of its items. What does not fit one expression goes on the sheet."""
    return _Formulas(sheet, failing=False)(step, items)


class _Formulas(Arithmetic[Expr]):
    """The arithmetic of SymPy: a value is the chance of working or, with ``failing``, of failure."""

    def __init__(self, sheet: Sheet, failing: bool) -> None:
        self.sheet, self.failing = sheet, failing
        self._nodes: dict[tuple[Expr, Expr, Expr], Expr] | None = None
        """Inside a decision diagram each pivot gets a name on the sheet."""

    def gate(self, gate: Gate, items: Sequence[Expr]) -> Expr:
        copies: Counter[Expr] = Counter()
        for item, count in zip(items, gate.counts, strict=True):
            copies[item] += count
        return _at_least(self.sheet, copies.total() - gate.need + 1 if self.failing else gate.need, +copies)

    def negation(self, item: Expr) -> Expr:
        return 1 - item

    def pivot(self, on: Expr, works: Expr, fails: Expr) -> Expr:
        key = (on, fails, works) if self.failing else (on, works, fails)
        if self._nodes is None:
            return _either(*key)
        if key not in self._nodes:
            self._nodes[key] = self.sheet.define(_either(*key))
        return self._nodes[key]

    def bdd(self, bdd: Bdd, items: Sequence[Expr]) -> Expr:
        self._nodes = {}
        whole, self._nodes = super().bdd(bdd, items), None
        return whole


def ways(count: int, chosen: Expr) -> Expr:
    """The binomial coefficient, as a number only while that is short."""
    short = chosen.is_Integer and min(chosen, count - chosen) * math.log10(count) <= MOST_DIGITS // 2
    return sympy.binomial(count, chosen, evaluate=bool(short))


def _either(chance: Expr, then: Expr, otherwise: Expr) -> Expr:
    """Total probability over one event."""
    return then if then == otherwise else chance * then + (1 - chance) * otherwise


def _at_least(sheet: Sheet, need: int, copies: Counter[Expr]) -> Expr:
    """The chance that ``need`` or more of some independent events happen, counted from the nearer end."""
    spare = copies.total() - need
    if need <= 0 or spare < 0:
        return S.One if need <= 0 else S.Zero
    if len(copies) == 1 and min(need, spare + 1) > MOST_BINOMIAL_TERMS:
        [(chance, count)] = copies.items()
        return _binomial_sum(chance, count, need, count)
    if spare < need:
        return _at_most(sheet, spare, {1 - chance: count for chance, count in copies.items()})
    return 1 - _at_most(sheet, need - 1, copies)


def _at_most(sheet: Sheet, limit: int, copies: Mapping[Expr, int]) -> Expr:
    """The chance that ``limit`` events happen or fewer: a binomial sum for the largest group of equal events, and then
    total probability over each further group, for those limits that the groups still to come can ask for.
    """
    if limit == 0:
        return sheet.joined(Mul, [(1 - chance) ** count for chance, count in copies.items()])
    (chance, count), *others = sorted(copies.items(), key=lambda group: -group[1])
    bands, seen, total = [], 0, sum(copies.values())
    for each in (count, *(more for _, more in others)):
        seen += each
        bands.append(range(max(limit - (total - seen), 0), min(limit, seen - 1) + 1))
    work = len(bands[0]) + sum(len(band) * min(more, limit) for band, (_, more) in zip(bands[1:], others, strict=True))
    if work > MOST_DEFINITIONS // 2:
        raise too_long(f"a k-of-n group of {len(copies):,} different items needs {work:,} terms")
    within = {most: _binomial_sum(chance, count, 0, most) for most in bands[0]}
    for band, (chance, count) in zip(bands[1:], others, strict=True):
        exactly = [_binomial_term(chance, count, sympy.Integer(own)) for own in range(min(count, limit) + 1)]
        before = {most: sheet.define(value) for most, value in within.items()}
        within = {
            most: sheet.joined(Add, [term * before.get(most - own, 1) for own, term in enumerate(exactly[: most + 1])])
            for most in band
        }
    return within[limit]


def _binomial_sum(chance: Expr, count: int, low: int, high: int) -> Expr:
    if high - low >= MOST_BINOMIAL_TERMS:
        return sympy.Sum(_binomial_term(chance, count, INDEX), (INDEX, low, high))
    return Add(*(_binomial_term(chance, count, sympy.Integer(happened)) for happened in range(low, high + 1)))


def _binomial_term(chance: Expr, count: int, happened: Expr) -> Expr:
    return Mul(ways(count, happened), chance**happened, (1 - chance) ** (count - happened))

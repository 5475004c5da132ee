"""The rule of each kind of step, in symbols, and the pass that applies them to a whole Plan.

The chance that a structure *fails* obeys the same rules as the chance that its dual *works*, so one pass gives either.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence

import sympy
from sympy import Add, Expr, Mul, S

from rbd.measures.formulas.sheet import MOST_DEFINITIONS, MOST_DIGITS, Sheet, too_long
from rbd.model.assembly import Gate
from rbd.progress import task
from rbd.structure.plan import ROOT, Bdd, Pivot, Plan, Step

MOST_BINOMIAL_TERMS = 4
"""A longer binomial sum is written with a summation sign."""

INDEX = sympy.Dummy("i")


def plan_formula(sheet: Sheet, plan: Plan, leaves: Mapping[int, Expr], failing: bool = False) -> Expr:
    """The chance that the system works, given that of each leaf; with ``failing``, both are chances of failure."""
    nodes = sum(step.size for step in plan.steps if isinstance(step, Bdd))
    if nodes > MOST_DEFINITIONS:
        raise too_long(f"its decision diagram has {nodes:,} nodes, and the limit is {MOST_DEFINITIONS:,}")
    values = dict(leaves)
    known: dict[object, Expr] = {}
    with task("Writing the formula", len(plan.steps)) as advance:
        for index, step in enumerate(plan.steps, len(plan.leaves)):
            items = tuple(values[item] for item in step.items)
            key = (items, step.need, step.counts) if isinstance(step, Gate) else index
            if key not in known:
                wish = f"{sheet.letter}_{step.name}" if step.name else None
                known[key] = sheet.define(step_formula(sheet, step, items, failing), wish)
            values[index] = known[key]
            advance(1)
    return values[plan.root]


def step_formula(sheet: Sheet, step: Step, items: Sequence[Expr], failing: bool = False) -> Expr:
    """One step in terms of its items. What does not fit one expression goes on the sheet."""
    if isinstance(step, Pivot):
        on, works, fails = items
        return _either(on, fails, works) if failing else _either(on, works, fails)
    if isinstance(step, Bdd):
        return _diagram(sheet, step, items, failing)
    copies: Counter[Expr] = Counter()
    for item, count in zip(items, step.counts, strict=True):
        copies[item] += count
    return _at_least(sheet, copies.total() - step.need + 1 if failing else step.need, +copies)


def ways(count: int, chosen: Expr) -> Expr:
    """The binomial coefficient, as a number only while that is short."""
    short = chosen.is_Integer and min(chosen, count - chosen) * math.log10(count) <= MOST_DIGITS // 2
    return sympy.binomial(count, chosen, evaluate=bool(short))


def _either(chance: Expr, then: Expr, otherwise: Expr) -> Expr:
    """Total probability over one event."""
    return then if then == otherwise else chance * then + (1 - chance) * otherwise


def _diagram(sheet: Sheet, diagram: Bdd, items: Sequence[Expr], failing: bool) -> Expr:
    nodes = dict(enumerate((S.One, S.Zero) if failing else (S.Zero, S.One)))
    high, low = (diagram.low, diagram.high) if failing else (diagram.high, diagram.low)
    known: dict[tuple[Expr, Expr, Expr], Expr] = {}
    for level in reversed(range(len(items))):
        for node in range(diagram.starts[level], diagram.starts[level + 1]):
            key = items[level], nodes[int(high[node])], nodes[int(low[node])]
            if key not in known:
                known[key] = sheet.define(_either(*key))
            nodes[node] = known[key]
    return nodes[ROOT]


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

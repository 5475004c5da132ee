"""Terms as a network of cells, each a weighted sum of other cells and of whether they lie within bounds.

So a change costs as much as it alters, however many terms a sum has.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from rbd.behaviour.form import Copies
from rbd.behaviour.terms import Connected, Product, Select, Sum, Term, Total, Within, names_in
from rbd.errors import LimitError
from rbd.model.assembly import PERFECT
from rbd.numerics.native import Rows
from rbd.solvers.simulation.arcs import as_arcs
from rbd.solvers.simulation.kernel import tables
from rbd.solvers.simulation.kernel.tables import INPUT, NET, NONE, VALUE
from rbd.solvers.simulation.layout.rows import Batches, Span, table

HUGE = 2**31 - 1
MOST_VALUES = 1000
"""A product of whole numbers is a sum over the values of all but one of them."""


class Reading(NamedTuple):
    """Whether a cell lies from ``low`` to ``high``; or if ``linear``, the cell itself."""

    cell: Span
    low: int = 0
    high: int = 0
    linear: bool = True


class Form(NamedTuple):
    """A constant and weighted readings, with the bounds of their sum and its value at the start."""

    constant: int
    readings: tuple[tuple[Reading, int], ...]
    low: int
    high: int
    start: int

    @classmethod
    def of(cls, number: int) -> Form:
        return cls(number, (), number, number, number)

    @classmethod
    def total(cls, forms: Iterable[Form]) -> Form:
        constant, readings, low, high, start = zip(cls.of(0), *forms, strict=True)
        return cls(sum(constant), tuple(itertools.chain(*readings)), sum(low), sum(high), sum(start))

    def times(self, factor: int) -> Form:
        readings = tuple((reading, weight * factor) for reading, weight in self.readings if factor)
        low, high = sorted((self.low * factor, self.high * factor))
        return Form(self.constant * factor, readings, low, high, self.start * factor)

    def negated(self) -> Form:
        return Form.total((Form.of(1), self.times(-1)))

    @property
    def is_truth(self) -> bool:
        return self.low >= 0 and self.high <= 1

    @property
    def size(self) -> int:
        """The number of copies of the innermost component that it reads."""
        return max((reading.cell.size for reading, _ in self.readings), default=1)


@dataclass(eq=False)
class Scope:
    """All ``size`` copies of a component that stand in one place of the tree."""

    copies: Copies
    size: int
    parent: Scope | None
    definitions: Mapping[str, Term]
    forms: dict[str, Form] = field(default_factory=dict)
    children: list[Scope] = field(default_factory=list)

    def owner(self, name: str) -> Scope:
        scope = self
        while name not in scope.forms and name not in scope.definitions:
            assert scope.parent, name
            scope = scope.parent
        return scope

    def variable(self, name: str) -> Span:
        return self.owner(name).forms[name].readings[0][0].cell


Monomial = list[tuple[Form, tuple[float, ...]]]
"""Factors: each a form's value, or the number that it selects."""


class Network:
    """``ranges`` has the least and the greatest value of each variable."""

    def __init__(self, ranges: Mapping[str, tuple[int, int]]) -> None:
        self.cells, self.watchers, self.shares, self.nets = Batches(), Batches(), Batches(), Batches()
        self._ranges = ranges
        self._known: dict[object, Span] = {}
        self._nodes, self._arcs = [table(tables.Node, 0)], [table(tables.Arc, 0)]
        self._node_count = self._arc_count = 0

    def declare(self, scope: Scope) -> None:
        for name, value in scope.copies.component.variables:
            cell = self.cells.add(scope.size, kind=VALUE, value=value)
            scope.forms[name] = Form(0, ((Reading(cell), 1),), *self._ranges[name], value)

    def form(self, scope: Scope, term: Term) -> Form:
        """It may read the copies inside the scope."""
        if isinstance(term, str):
            return self._named(scope.owner(term), term)
        if isinstance(term, Within):
            return self._within(self.form(scope, term.term), term.low, term.high, scope.size)
        if isinstance(term, Total):
            child = scope.children[term.child]
            one, count = self.form(child, term.name), child.copies.count
            readings = ((one, weight * (count if one.cell.size <= scope.size else 1)) for one, weight in one.readings)
            return one.times(count)._replace(readings=tuple(readings))
        if isinstance(term, Sum):
            return Form.total(self.form(scope, one) for one in term.terms)
        if isinstance(term, Product):
            return self._product([self.form(scope, one) for one in term.terms], scope.size)
        if isinstance(term, Connected):
            return self._connected(scope, term)
        assert not isinstance(term, Select), "only a speed selects"
        return Form.of(int(term))

    def conditions(self, scope: Scope, term: Term) -> list[Form]:
        """Truth values that all hold where the term is not 0."""
        if isinstance(term, Product):
            return [form for one in term.terms for form in self.conditions(scope, one)]
        form = self.form(scope, term)
        return [form if form.is_truth else self._within(form, 0, 0, scope.size).negated()]

    def truth(self, scope: Scope, term: Term) -> Form:
        return self._product(self.conditions(scope, term), scope.size)

    def polynomial(self, scope: Scope, term: Term) -> list[Monomial]:
        """A speed, as a sum of products."""
        if isinstance(term, Select):
            return [[(self.form(scope, term.term), tuple(map(float, term.values)))]]
        if isinstance(term, str) and _selects(scope, term):
            return self.polynomial(scope.owner(term), scope.owner(term).definitions[term])
        if isinstance(term, Sum) and _selects(scope, term):
            return [monomial for one in term.terms for monomial in self.polynomial(scope, one)]
        if isinstance(term, Product):
            choices = itertools.product(*(self.polynomial(scope, one) for one in term.terms))
            return [list(itertools.chain(*choice)) for choice in choices]
        return [[(self.form(scope, term), ())]]

    def cell(self, form: Form, size: int) -> Span:
        """A cell that has the value of a form, which is seen from ``size`` copies. Equal forms share it."""
        size = min(size, form.size)
        if len(form.readings) == 1 and not form.constant:
            ((reading, weight),) = form.readings
            if reading.linear and weight == 1 and reading.cell.size == size:
                return reading.cell
        key = form.constant, form.readings, size
        if key not in self._known:
            self._known[key] = cell = self.cells.add(size, kind=VALUE, value=form.start)
            self.watch(form, cell)
        return self._known[key]

    def watch(self, form: Form, target: Span, size: int = 1, net: Span | int = NONE) -> None:
        """Pass the changes of a form on to a cell, from each of ``size`` copies."""
        for (cell, low, high, linear), weight in form.readings:
            rows = max(size, cell.size, target.size)
            self.watchers.add(rows, cell=cell, low=low, high=high, linear=linear, target=target, weight=weight, net=net)

    def add_to(self, target: Span, form: Form, size: int) -> None:
        """Make a cell hold, among others, the value of a form in each of ``size`` copies."""
        self.shares.add(size, cell=target, amount=form.start)
        self.watch(form, target, size)

    def net_tables(self) -> dict[str, Rows]:
        nodes, arcs = np.concatenate(self._nodes), np.concatenate(self._arcs)
        return {"nodes": nodes, "arcs": arcs, "trail": np.zeros(len(arcs), np.int32)}

    def _named(self, scope: Scope, name: str) -> Form:
        for needed in _needs(scope, name):
            if needed in scope.forms:
                continue
            form = self.form(scope, scope.definitions[needed])
            if len(form.readings) > 1 or form.size > scope.size:
                form = form._replace(constant=0, readings=((Reading(self.cell(form, scope.size)), 1),))
            scope.forms[needed] = form
        return scope.forms[name]

    def _within(self, form: Form, low: int, high: int, size: int) -> Form:
        if low <= form.low and form.high <= high:
            return Form.of(1)
        if max(low, form.low) > min(high, form.high):
            return Form.of(0)
        if form.is_truth:
            return form if low <= 1 <= high else form.negated()
        reading = Reading(self.cell(form, size), max(low, -HUGE), min(high, HUGE), linear=False)
        return Form(0, ((reading, 1),), 0, 1, int(low <= form.start <= high))

    def _product(self, forms: list[Form], size: int) -> Form:
        truths = [form for form in forms if form.is_truth]
        product = self._within(Form.total(truths), len(truths), HUGE, size)
        for factor in (form for form in forms if not form.is_truth):
            if not factor.readings or not product.readings:
                product = product.times(factor.constant) if product.readings else factor.times(product.constant)
            elif factor.high - factor.low > MOST_VALUES:
                raise LimitError(f"a product of counts with over {MOST_VALUES:,} values cannot be simulated")
            else:
                product = Form.total(self._cases(product, factor, size))
        return product

    def _cases(self, one: Form, other: Form, size: int) -> Iterator[Form]:
        for values in itertools.product(range(one.low, one.high + 1), range(other.low, other.high + 1)):
            if all(values):
                both = (
                    self._within(form, value, value, size) for form, value in zip((one, other), values, strict=True)
                )
                yield self._within(Form.total(both), 2, 2, size).times(values[0] * values[1])

    def _connected(self, scope: Scope, term: Connected) -> Form:
        forms, size = [self.truth(scope, one) for one in term.terms], scope.size
        key = term.shape, tuple(forms), size
        if key not in self._known:
            self._known[key] = output = self.cells.add(size, kind=VALUE)
            net, first_input = self.cells.add(size, kind=NET), Span(self.cells.size, size)
            for form in forms:
                self.watch(form, self.cells.add(size, kind=INPUT, value=form.start), net=net)
            inputs = first_input if forms else output
            self.nets.add(size, cell=net, output=output, inputs=inputs, copies=size, **self._graph(term))
        return Form(0, ((Reading(self._known[key]), 1),), 0, 1, 0)

    def _graph(self, term: Connected) -> dict[str, int]:
        nodes, arcs, source, sink = as_arcs(term.net)
        first, ends = self._node_count, {name: nodes[name] + self._arc_count for name in ("first", "last")}
        part = np.where(arcs["part"] == PERFECT, NONE, arcs["part"])
        self._nodes.append(table(tables.Node, len(nodes), need=nodes["need"], **ends))
        self._arcs.append(table(tables.Arc, len(arcs), tail=arcs["tail"] + first, head=arcs["head"] + first, part=part))
        self._node_count += len(nodes)
        self._arc_count += len(arcs)
        return {"first": first, "last": self._node_count, "source": first + source, "sink": first + sink}


def _needs(scope: Scope, name: str) -> list[str]:
    """The definitions of a scope that a name rests on and that have no form yet, each after those it reads."""
    needed, waiting = set(), [name]
    while waiting:
        one = waiting.pop()
        if one in scope.definitions and one not in scope.forms and one not in needed:
            needed.add(one)
            waiting += names_in(scope.definitions[one])
    return [one for one in scope.definitions if one in needed] if len(needed) > 1 else list(needed)


def _selects(scope: Scope, term: Term) -> bool:
    if isinstance(term, str):
        owner = scope.owner(term)
        return term not in owner.forms and _selects(owner, owner.definitions[term])
    return isinstance(term, Select) or (isinstance(term, Sum | Product) and any(_selects(scope, t) for t in term.terms))

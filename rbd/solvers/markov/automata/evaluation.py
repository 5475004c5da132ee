"""A component's terms as Python functions of a Frame: its state, with the values of names worked out on demand."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import Any

from rbd.behaviour.form import Component
from rbd.behaviour.terms import Connected, Product, Select, Sum, Term, Total, Within, operands
from rbd.model.assembly import PERFECT
from rbd.model.connectivity import postorder
from rbd.model.meaning import signal_at_sink
from rbd.solvers.markov.automata.automaton import Automaton, Scope

Function = Callable[["Frame"], Any]
Slots = Sequence[tuple[int, Automaton]]
"""Where a child's numbers stand in a state, each with its automaton: several, if its copies are kept apart."""


class Frame(dict[str, Any]):
    __slots__ = ("_names", "outside", "state")

    def __init__(self, names: Names, state: tuple[int, ...], outside: Scope) -> None:
        self._names, self.state, self.outside = names, state, outside

    def __missing__(self, name: str) -> Any:
        names = self._names
        if name in names.variables:
            return self.state[names.variables[name]]
        if name not in names.definitions:
            return self.outside[name]
        for step, function in names.steps(name):
            if step not in self:
                self[step] = function(self)
        return self[name]


class Names:
    """The variables of a component by their place in its state, and its definitions."""

    def __init__(self, component: Component, children: Sequence[Slots]) -> None:
        self.variables = {name: place for place, (name, _) in enumerate(component.variables)}
        self.definitions = dict(component.definitions)
        self._children = children
        self._steps: dict[str, list[tuple[str, Function]]] = {}

    def steps(self, name: str) -> list[tuple[str, Function]]:
        """The definitions that one reads, and then itself, so that no depth makes their evaluation recurse."""
        if name not in self._steps:
            needed = self._reached([name])
            self._steps[name] = [(one, self.function(term)) for one, term in self.definitions.items() if one in needed]
        return self._steps[name]

    def outside(self, terms: Iterable[Term]) -> frozenset[str]:
        """The names around the component on which some terms depend."""
        return frozenset(self._reached(terms) - self.variables.keys() - self.definitions.keys())

    def _reached(self, terms: Iterable[Term]) -> set[str]:
        def read_by(term: Term) -> Iterable[str]:
            for operand in operands(term):
                if isinstance(operand, Total):
                    yield from self._children[operand.child][0][1].needs(operand.name)
                else:
                    yield operand

        first = [name for term in terms for name in read_by(term)]
        return set(postorder(first, lambda name: read_by(self.definitions.get(name, 0))))

    def function(self, term: Term) -> Function:
        match term:
            case str() if term in self.variables:
                place = self.variables[term]
                return lambda frame: frame.state[place]
            case str():
                return lambda frame: frame[term]
            case Total():
                return self._totals([term])
            case Sum(terms) if all(isinstance(one, Total) for one in terms):
                return self._totals([one for one in terms if isinstance(one, Total)])
            case Sum(terms) | Product(terms):
                combine: Callable[[list[Any]], Any] = sum if isinstance(term, Sum) else math.prod
                functions = [self.function(one) for one in terms]
                return lambda frame: combine([function(frame) for function in functions])
            case Within(inner, low, high):
                function = self.function(inner)
                return lambda frame: 1 if low <= function(frame) <= high else 0
            case Select(inner, values):
                function = self.function(inner)
                return lambda frame: values[function(frame)]
            case Connected():
                return self._connected(term)
        return lambda frame: term

    def _totals(self, totals: list[Total]) -> Function:
        parts = [(child, one.name, place) for one in totals for place, child in self._children[one.child]]
        if any(child.needs(name) for child, name, _ in parts):
            return lambda frame: sum([child.value(name, frame.state[place], frame) for child, name, place in parts])
        tables = [(child.tables[name], place) for child, name, place in parts]
        return lambda frame: sum([table[frame.state[place]] for table, place in tables])

    def _connected(self, term: Connected) -> Function:
        functions = [self.function(one) for one in term.terms]

        @cache
        def holds(values: tuple[int, ...]) -> int:
            passes = dict(enumerate(values)) | {PERFECT: 1}
            return signal_at_sink(term.net, passes.__getitem__, lambda need, inputs: int(sum(inputs) >= need))

        return lambda frame: holds(tuple([function(frame) for function in functions]))

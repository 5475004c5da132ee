"""Parameters that have a value for each of many samples, and expressions worked out for all of those at once."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, fields, is_dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from rbd.expressions.expression import Expression
from rbd.expressions.program import Program, run
from rbd.expressions.wide import WIDE, Wide

Array = NDArray[np.float64]
Index = NDArray[np.intp]

MOST_ERROR = 1e-12
"""Where floats may have lost more than this, as in ``1 - exp(-1e-9)``, that sample is worked out in decimals."""


@dataclass(frozen=True, eq=False)
class Samples:
    """The parameters that are ``fixed``, and a column of ``size`` values for each of the others.

    >>> from rbd.expressions import Scope, parse_value
    >>> samples = Samples({"n": 2.0}, {"lam": np.array([1.0, 4.0])}, 2)
    >>> samples.evaluate(parse_value("n * lam", Scope(frozenset({"n", "lam"})))).tolist()
    [2.0, 8.0]
    """

    fixed: Mapping[str, float]
    columns: Mapping[str, Array]
    size: int

    def has(self, parameters: Collection[str]) -> bool:
        return all(name in self.fixed or name in self.columns for name in parameters)

    def varies(self, parameters: Collection[str]) -> bool:
        return any(name in self.columns for name in parameters)

    def row(self, sample: int) -> dict[str, float]:
        """The values of all parameters in one sample."""
        return {**self.fixed, **{name: float(column[sample]) for name, column in self.columns.items()}}

    def taken(self, samples: Index | slice) -> Samples:
        columns = {name: column[samples] for name, column in self.columns.items()}
        return Samples(self.fixed, columns, len(self._numbers[samples]))

    def distinct(self, parameters: Collection[str]) -> tuple[Index, Index]:
        """One sample for each combination of these parameters' values, and for each sample the place of its own."""
        table = [self.columns[name] for name in sorted(parameters) if name in self.columns]
        if not table:
            return np.zeros(1, np.intp), np.zeros(self.size, np.intp)
        _, firsts, places = np.unique(np.stack(table, axis=1), axis=0, return_index=True, return_inverse=True)
        return firsts, places.ravel()

    def rows(self, parameters: Collection[str], samples: Index) -> Iterator[dict[str, float]]:
        """The values of these parameters alone, in some samples."""
        fixed = {name: self.fixed[name] for name in parameters if name in self.fixed}
        columns = {name: self.columns[name][samples].tolist() for name in parameters if name in self.columns}
        for place in range(len(samples)):
            yield fixed | {name: column[place] for name, column in columns.items()}

    def evaluate(self, expression: Expression) -> Array:
        """Its value in each sample. Raises InputError if it has none in one of them."""
        if not self.varies(expression.parameters):
            return np.full(self.size, expression.evaluate(self.fixed))
        if len(expression.program) == 1:
            return self.columns[expression.program[0][1]]
        return self._computed(expression, expression.program, expression.evaluate)

    def complement(self, expression: Expression) -> Array:
        """One minus the value, with digits of its own."""
        if not self.varies(expression.parameters):
            return np.full(self.size, expression.complement(self.fixed))
        return self._computed(expression, (("number", "1"), *expression.program, ("-", "")), expression.complement)

    @cached_property
    def _numbers(self) -> Index:
        return np.arange(self.size)

    def _computed(
        self, expression: Expression, program: Program, exactly: Callable[[Mapping[str, float]], float]
    ) -> Array:
        def value_of(name: str) -> Wide:
            value = self.columns[name] if name in self.columns else expression.value_of(name, self.fixed)
            return Wide.of(value, 2.0**-53)

        values, doubtful = np.zeros(self.size), self._numbers
        if all(operation != "call" for operation, _ in program):
            with np.errstate(all="ignore"):
                wide: Wide = run(program, WIDE, value_of)
                values = values + wide.scaled()
            doubtful = np.flatnonzero(~(np.isfinite(values) & (wide.error < MOST_ERROR)))
        values[doubtful] = [*map(exactly, self.rows(expression.parameters, doubtful))]
        return values


def parameters_in(*things: object) -> set[str]:
    """The parameters of every expression inside some dataclasses, tuples, lists and mappings, however deep."""
    found: set[str] = set()
    met: set[int] = set()
    waiting = list(things)
    while waiting:
        thing = waiting.pop()
        if isinstance(thing, Expression):
            found |= thing.parameters
        elif not (thing is None or isinstance(thing, str | int | float | type) or id(thing) in met):
            met.add(id(thing))
            if is_dataclass(thing):
                waiting += [getattr(thing, field.name) for field in fields(thing)]
            elif isinstance(thing, Mapping | tuple | list):
                waiting += thing.values() if isinstance(thing, Mapping) else thing
    return found

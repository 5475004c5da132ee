"""A law for each of many samples of the parameters, bound and evaluated as arrays."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from rbd.expressions import Expression
from rbd.expressions.samples import Index, Samples
from rbd.laws.constant import Constant
from rbd.laws.exponential import Exponential
from rbd.laws.factors import FactorsSpec, ShareSpec
from rbd.laws.family import COMPLEMENT, FACTOR, PROBABILITY, Family, Key, NamedSpec
from rbd.laws.law import Array, Curves, Law, LawSpec
from rbd.laws.weibull import Weibull

_MOST_LAWS_FOR_LANDMARKS = 16


class Column(ABC):
    """The laws of one block, one for each sample."""

    @abstractmethod
    def curves(self, samples: Index, t: Array) -> Curves:
        """In each case: the law of that sample, at that time. Both are flat, and equally long."""

    @abstractmethod
    def laws(self, samples: Index) -> list[Law]:
        """Those of some samples."""

    @abstractmethod
    def means(self, size: int) -> Array: ...

    @abstractmethod
    def rates(self) -> Array | None:
        """The failure rates, if all the laws are exponential."""

    @property
    @abstractmethod
    def smooth(self) -> bool:
        """Whether the samples can share the nodes of an integral: no kink moves, and no tail is a power of t."""

    def landmarks(self, size: int) -> set[float]:
        some = np.unique(np.linspace(0, size - 1, _MOST_LAWS_FOR_LANDMARKS).astype(np.intp))
        return {time for law in self.laws(some) for time in law.landmarks()}


@dataclass(frozen=True, eq=False)
class OfFamily(Column):
    """One law of a stackable family, whose fields are arrays over the samples."""

    law: Family

    @cached_property
    def _fields(self) -> list[Array]:
        return list(np.broadcast_arrays(*(getattr(self.law, one.name) for one in fields(self.law))))  # type: ignore[arg-type]

    def curves(self, samples: Index, t: Array) -> Curves:
        return type(self.law)(*(values[samples] for values in self._fields)).curves(t)

    def laws(self, samples: Index) -> list[Law]:
        return [*map(type(self.law), *(values[samples].tolist() for values in self._fields))]

    def means(self, size: int) -> Array:
        with np.errstate(divide="ignore", over="ignore"):
            means = self.law.stacked_means()
        return np.array([law.mean() for law in self.laws(np.arange(size))]) if means is None else means

    def rates(self) -> Array | None:
        rates = self.law.stacked_rates()
        return None if rates is None or np.isnan(rates).any() else rates

    @property
    def smooth(self) -> bool:
        return not self.laws(np.zeros(1, np.intp))[0].breaks()


@dataclass(frozen=True, eq=False)
class Listed(Column):
    """Any laws, each evaluated by itself. ``places`` says which one each sample has."""

    distinct: Sequence[Law]
    places: Index

    @classmethod
    def same(cls, law: Law, size: int) -> Listed:
        return cls([law], np.broadcast_to(np.intp(0), size))

    def curves(self, samples: Index, t: Array) -> Curves:
        if len(self.distinct) == 1:
            if isinstance(law := self.distinct[0], Exponential | Constant):
                return law.curves(t)
            times, own = np.unique(t, return_inverse=True)
            return Curves(*(curve[own] for curve in law.curves(times)))
        table, places = np.empty((3, len(t))), self.places[samples]
        order = np.argsort(places, kind="stable")
        for cases in np.split(order, np.flatnonzero(np.diff(places[order])) + 1):
            table[:, cases] = self.distinct[places[cases[0]]].curves(t[cases])
        return Curves(*table)

    def laws(self, samples: Index) -> list[Law]:
        return [self.distinct[place] for place in self.places[samples].tolist()]

    def means(self, size: int) -> Array:
        return np.array([law.mean() for law in self.distinct])[self.places]

    def rates(self) -> Array | None:
        rates = [law.constant_rate for law in self.distinct]
        return None if None in rates else np.array(rates)[self.places]

    @property
    def smooth(self) -> bool:
        return len(self.distinct) == 1 or not any(law.breaks() for law in self.distinct)


def bind_column(spec: LawSpec, samples: Samples) -> Column:
    """The law in each sample. Raises InputError if the values of any one of them make no lifetime law.

    >>> from rbd.expressions import Scope
    >>> from rbd.laws.reading import read_law
    >>> spec = read_law({"mttf": "2 * life"}, Scope(frozenset({"life"})))
    >>> bind_column(spec, Samples({}, {"life": np.array([1.0, 4.0])}, 2)).rates().tolist()
    [0.5, 0.125]
    """
    if not samples.varies(spec.parameters):
        return Listed.same(spec.bind(samples.fixed), samples.size)
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        law = _stacked(spec, samples)
    if law is not None:
        return OfFamily(law)
    firsts, places = samples.distinct(spec.parameters)
    return Listed([*map(spec.bind, samples.rows(spec.parameters, firsts))], places)


def checked(name: str, key: Key, expression: Expression, samples: Samples) -> Array:
    """The value of a key in each sample. Its range is an interval, so the two extremes are checked."""
    values = samples.evaluate(expression)
    for sample in (values.argmin(), values.argmax()):
        if not key.allows(values[sample]):
            key.value(name, expression, samples.row(int(sample)))
    return values


def shares(name: str, expression: Expression, samples: Samples) -> tuple[Array, Array]:
    """A probability and its complement."""
    return checked(name, PROBABILITY, expression, samples), np.maximum(samples.complement(expression), 0.0)


def _stacked(spec: LawSpec, samples: Samples) -> Any:
    """The law with arrays for its fields; None if it has no such form."""
    if isinstance(spec, NamedSpec):
        if not spec.family.stackable:
            return None
        numbers = {}
        for name, expression in spec.keys:
            if name in COMPLEMENT:
                numbers[name], numbers[COMPLEMENT[name]] = shares(name, expression, samples)
            else:
                numbers[name] = checked(name, spec.family.keys[name], expression, samples)
        return spec.family.from_keys(**numbers)
    if isinstance(spec, FactorsSpec):
        factors = [checked("factors", FACTOR, factor, samples) for factor in spec.factors]
        return _scaled(_stacked(spec.spec, samples), np.minimum(np.prod(factors, axis=0), 1e308))
    if isinstance(spec, ShareSpec):
        share, rest = shares("beta", spec.beta, samples)[:: -1 if spec.own else 1]
        law: Any = _stacked(spec.spec, samples)
        if type(law) is not Constant:
            return _scaled(law, share)
        return Constant.from_keys(p=law.p + rest * law.q, q=share * law.q)
    return None


def _scaled(law: Any, factor: Any) -> Any:
    """As ``scaled_hazard``, where the result stays in the family."""
    if type(law) is Exponential:
        return Exponential.from_keys(rate=law.rate * factor)
    if type(law) is Weibull and (np.abs(np.log(factor) / law.shape) < 100).all():
        return Weibull(law.shape, law.scale * factor ** (-1 / law.shape))
    return None

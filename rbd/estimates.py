"""A number with its error: exact, within proven bounds, or within a 95% confidence interval."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rbd.display import DIGITS, number, probability

ErrorKind = Literal["exact", "bounds", "ci"]
ERROR_KINDS: tuple[ErrorKind, ...] = ("exact", "bounds", "ci")
"""From the strongest claim to the weakest. The last two are the endings of the keys that hold the interval."""

COMPLEMENTS = {
    "reliability": "unreliability",
    "availability": "unavailability",
    "apparent_availability": "apparent_unavailability",
}
COMPLEMENTS |= {other: name for name, other in COMPLEMENTS.items()}
_PROBABILITIES = frozenset({"utilisation", "operational_readiness"})

Array = NDArray[np.float64]


def weakest(kinds: Iterable[ErrorKind]) -> ErrorKind:
    """What can be claimed of a number that is made from numbers of these kinds."""
    return max(kinds, key=ERROR_KINDS.index, default="exact")


@dataclass(frozen=True, slots=True)
class Estimate:
    """A value, NaN if it is undefined. Unless it is exact, the truth lies in ``interval``: for sure, or at 95%.

    A probability has its ``complement``, with digits of its own.

    >>> Estimate.between(2.4331e-2, 2.4347e-2).shown()
    '0.02434 [0.024331, 0.024347]'
    >>> Estimate(7.8123e-10, (7.66e-10, 7.97e-10), "ci").as_probability().opposite().shown()
    '0.99999999922 [0.999999999203, 0.999999999234]'
    """

    value: float
    interval: tuple[float, float] | None = None
    kind: ErrorKind = "exact"
    complement: Estimate | None = None

    @classmethod
    def between(cls, low: float, high: float, kind: ErrorKind = "bounds") -> Estimate:
        """The middle of an interval; its lower end if it has no upper one."""
        return cls((low + high) / 2 if high < math.inf else low, (low, high), kind)

    @property
    def low(self) -> float:
        return self.interval[0] if self.interval else self.value

    @property
    def high(self) -> float:
        return self.interval[1] if self.interval else self.value

    @property
    def known(self) -> float | None:
        """The value as a result holds it."""
        return None if math.isnan(self.value) else self.value

    @property
    def relative_error(self) -> float:
        """How far the truth may lie from the value, as a share of it, or of its complement if that is smaller."""
        if self.complement and self.complement.value < self.value:
            return self.complement.relative_error
        if not self.high > self.low:
            return 0.0
        return (
            max(self.high - self.value, self.value - self.low) / abs(self.value)
            if 0 < abs(self.value) < math.inf
            else math.inf
        )

    def as_probability(self, complement: Estimate | None = None) -> Estimate:
        """With its complement, which is found by subtraction unless it is given."""
        other = complement or self.through(lambda value: min(max(1 - value, 0.0), 1.0))
        return Estimate(self.value, self.interval, self.kind, Estimate(other.value, other.interval, other.kind))

    def opposite(self) -> Estimate:
        """The complement of a probability, as a probability."""
        assert self.complement
        return self.complement.as_probability(self)

    def through(self, function: Callable[[float], float]) -> Estimate:
        """A monotone function of it."""
        return combined(function, self)

    def shown(self, interval: bool = True, digits: int = DIGITS) -> str:
        """For people: the digits that the error supports, or that lie in the interval; then that, rounded outwards."""
        rest = self.complement
        if math.isnan(self.value) or not any(one.high > one.low for one in (self, rest or self)):
            return probability(self.value, rest.value, digits) if rest else number(self.value, digits)
        near_one = rest is not None and rest.value < min(0.01, self.value)
        small = rest if rest and near_one else self
        error = small.relative_error
        digits = min(max(math.ceil(-math.log10(error)), 1), digits) if 0 < error < 1 else 1 if error else digits
        while digits < DIGITS and not small.low <= float(_rounded(small.value, digits)) <= small.high:
            digits += 1
        value = _rounded(small.value, digits)
        ends = min(digits + 1, DIGITS)
        low, high = _rounded(small.low, ends, ROUND_FLOOR), _rounded(small.high, ends, ROUND_CEILING)
        texts = (
            [_one_minus(x) for x in (value, high, low)] if near_one else [number(float(x)) for x in (value, low, high)]
        )
        return f"{texts[0]} [{texts[1]}, {texts[2]}]" if interval else texts[0]


class Band(NamedTuple):
    """A row of Estimates of one kind, as arrays."""

    value: Array
    low: Array
    high: Array
    kind: ErrorKind = "exact"

    @classmethod
    def exact(cls, values: ArrayLike) -> Band:
        row = np.atleast_1d(np.asarray(values, float))
        return cls(row, row, row)

    @classmethod
    def between(cls, low: ArrayLike, high: ArrayLike) -> Band:
        """Proven bounds, in either order, around their middle."""
        ends = np.sort(np.reshape(np.array([low, high], float), (2, -1)), axis=0)
        return cls(np.where(ends[1] == np.inf, ends[0], ends.mean(axis=0)), ends[0], ends[1], "bounds")

    @classmethod
    def of(cls, estimates: Estimate | Sequence[Estimate]) -> Band:
        row = [estimates] if isinstance(estimates, Estimate) else estimates
        value, low, high = np.array([(one.value, one.low, one.high) for one in row], float).reshape(-1, 3).T
        return cls(value, low, high, weakest(one.kind for one in row))

    @classmethod
    def stacked(cls, ends: Array, kind: ErrorKind) -> Band:
        """From the values alone, or from the values, the lower ends and the upper ends."""
        if len(ends) == 1:
            return cls.exact(ends[0])
        value, low, high = (np.atleast_1d(row) for row in ends)
        return cls.between(low, high) if kind == "bounds" else cls(np.clip(value, low, high), low, high, kind)

    def known(self) -> list[float | None]:
        return [None if math.isnan(value) else value for value in self.value.tolist()]

    def estimates(self) -> list[Estimate]:
        if self.kind == "exact":
            return [*map(Estimate, self.value.tolist())]
        rows = zip(self.value.tolist(), self.low.tolist(), self.high.tolist(), strict=True)
        return [
            Estimate(value) if math.isnan(value) else Estimate(value, (low, high), self.kind)
            for value, low, high in rows
        ]


def combined(function: Callable[..., float], *estimates: Estimate) -> Estimate:
    """A function that is monotone in each of a few estimates, with the interval that their corners span.

    >>> combined(lambda a, b: a / b, Estimate.between(1, 3), Estimate.between(4, 8)).interval
    (0.125, 0.75)
    """
    value = function(*(one.value for one in estimates))
    kind = weakest(one.kind for one in estimates)
    if kind == "exact" or math.isnan(value):
        return Estimate(value)
    corners: list[tuple[float, ...]] = [()]
    for one in estimates:
        corners = [(*corner, end) for corner in corners for end in one.interval or (one.value,)]
    ends = [value, *(end for corner in corners if not math.isnan(end := function(*corner)))]
    return Estimate(value, (min(ends), max(ends)), kind)


def total(estimates: Iterable[Estimate]) -> Estimate:
    """A sum. Intervals add up, which holds however the errors depend on one another."""
    terms = list(estimates)
    value, kind = math.fsum(one.value for one in terms), weakest(one.kind for one in terms)
    ends = math.fsum(one.low for one in terms), math.fsum(one.high for one in terms)
    return Estimate(value, None if kind == "exact" else ends, kind)


def ratio(above: Estimate, below: Estimate) -> Estimate:
    """Of two that are not negative. Something over nothing is infinite, and nothing over nothing undefined."""
    return combined(_quotient, above, below)


def _quotient(above: float, below: float) -> float:
    return above / below if below else math.copysign(math.inf, above) if abs(above) > 0 else math.nan


def _rounded(value: float, digits: int, rounding: str | None = None) -> Decimal:
    return Context(digits, rounding).create_decimal(repr(float(value)))


def _one_minus(rest: Decimal) -> str:
    return f"1 - {float(rest):g}" if 0 < rest < 1e-12 else f"{(1 - rest).normalize():f}"


@dataclass(frozen=True)
class Estimated:
    """The base of a result whose numbers may be inexact. Each such field ``KEY`` has ``KEY_bounds`` or ``KEY_ci``.

    Those are attributes in Python (None where they do not apply), keys in JSON, and two columns each in CSV.

    >>> @dataclass(frozen=True)
    ... class Mean(Estimated):
    ...     mttf: float
    >>> mean = Mean.of(mttf=Estimate.between(99, 101))
    >>> mean.mttf, mean.mttf_bounds, mean.mttf_ci, mean.shown("mttf")
    (100.0, (99, 101), None, '100 [99, 101]')
    """

    _inexact: Mapping[str, Estimate] | None = field(default=None, kw_only=True, repr=False, compare=False)

    @classmethod
    def of(cls, **values: Any) -> Self:
        """The result with these fields, of which any may be given as an Estimate."""
        estimates = {key: value for key, value in values.items() if isinstance(value, Estimate)}
        inexact = {key: one for key, one in estimates.items() if one.interval}
        return cls(**values | {key: one.known for key, one in estimates.items()}, _inexact=inexact or None)

    @classmethod
    def rows(cls, **columns: Sequence[Any] | Band | None) -> tuple[Any, ...]:
        """A result for each place in these columns, the first of which is a list. A column that is None stays empty."""
        length = len(next(iter(columns.values())) or ())
        if all(column.kind == "exact" for column in columns.values() if isinstance(column, Band)):
            cells = {
                key: column.known() if isinstance(column, Band) else column or [None] * length
                for key, column in columns.items()
            }
            return tuple(map(cls, *(cells[one.name] for one in fields(cls) if not one.kw_only)))
        cells = {
            key: column.estimates() if isinstance(column, Band) else column or [None] * length
            for key, column in columns.items()
        }
        return tuple(cls.of(**dict(zip(cells, row, strict=True))) for row in zip(*cells.values(), strict=True))

    def estimate(self, key: str, complement: str | None = None) -> Estimate:
        """A field with its error. A probability has its complement: the field that is named, or its usual one."""
        found, other = self._estimate(key), complement or COMPLEMENTS.get(key)
        if other and other in self.__dataclass_fields__:
            return found.as_probability(self._estimate(other))
        return found.as_probability() if (other or key in _PROBABILITIES) and not found.complement else found

    def _estimate(self, key: str) -> Estimate:
        value = getattr(self, key)
        return (self._inexact or {}).get(key) or Estimate(math.nan if value is None else value)

    def shown(self, key: str, complement: str | None = None, unit: str = "") -> str:
        """A field as a cell of a table."""
        found = self.estimate(key, complement)
        if math.isnan(found.value) or (found.value == math.inf and unit):
            return "-" if math.isnan(found.value) else "infinite"
        return f"{found.shown()} {unit}".rstrip()

    def intervals(self) -> dict[str, tuple[float, float]]:
        """``KEY_bounds`` or ``KEY_ci`` for each field that is not exact."""
        return {f"{key}_{one.kind}": (one.low, one.high) for key, one in (self._inexact or {}).items()}

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            key, _, kind = name.rpartition("_")
            if kind not in ERROR_KINDS[1:] or key not in self.__dataclass_fields__:
                raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
            return self.intervals().get(name)

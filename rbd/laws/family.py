"""Named laws. Each is one subclass of Family, which holds its keys, its numbers and its formulas."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

from rbd.errors import InputError
from rbd.expressions import Expression, Kind
from rbd.laws.law import Array, Law, LawSpec

if TYPE_CHECKING:
    import sympy


class Key(NamedTuple):
    """What the value of a key measures, and which values it may have."""

    kind: Kind
    allows: Callable[[float], bool]
    range: str

    def value(self, name: str, expression: Expression, values: Mapping[str, float]) -> float:
        """The value of the key called ``name``, checked."""
        value = expression.evaluate(values)
        if not self.allows(value):
            shown = f"{expression.text} = {value:g}" if expression.parameters else expression.text
            bare = self is PROBABILITY and 1 < value <= 100 and "%" not in expression.text
            hint = f"for a percentage write {value:g}%" if bare else ""
            raise InputError(f"{name} is {shown}, but must be {self.range}", hint, expression.line)
        return value


PROBABILITY = Key("number", lambda x: 0 <= x <= 1, "between 0 and 1")
REAL = Key("number", lambda x: True, "a number")
POSITIVE = Key("number", lambda x: x > 0, "above zero")
FACTOR = Key("number", lambda x: x >= 0, "zero or more")
SPAN = POSITIVE._replace(kind="time")
INSTANT = FACTOR._replace(kind="time")
RATE = FACTOR._replace(kind="rate")
POSITIVE_RATE = POSITIVE._replace(kind="rate")

COMPLEMENT = {"p": "q", "q": "p"}


class Family(Law):
    """A law with a name. Defining a subclass is all it takes for model files to know it.

    ``from_keys`` and the formulas take the keys of one spelling as arguments; ``p`` and ``q`` always come together.
    """

    known: ClassVar[list[type[Family]]] = []

    names: ClassVar[tuple[str, ...]]
    keys: ClassVar[Mapping[str, Key]]
    spellings: ClassVar[tuple[tuple[str, ...], ...]]
    """Each set of keys that defines the law."""

    translations: ClassVar[Mapping[tuple[str, ...], Mapping[str, str]]] = {}
    """Further sets of keys, each with the keys of a spelling as expressions in them."""

    stackable: ClassVar[bool] = False
    """Whether ``from_keys``, ``curves``, ``log_reliability`` and ``hazard`` also work with arrays for the numbers."""

    def __init_subclass__(cls) -> None:
        Family.known.append(cls)

    @classmethod
    def from_keys(cls, **keys: Any) -> Law:
        return cls(**keys)

    @classmethod
    @abstractmethod
    def formula(cls, t: sympy.Expr, *args: Any, **keys: Any) -> sympy.Expr:
        """R(t) in SymPy."""

    @classmethod
    @abstractmethod
    def mean_formula(cls, *args: Any, **keys: Any) -> sympy.Expr:
        """The mean life in SymPy."""

    @classmethod
    def rate_formula(cls, **keys: sympy.Expr) -> sympy.Expr | None:
        """The failure rate in SymPy, if it is constant."""
        return None

    def stacked_rates(self) -> Array | None:
        """The ``constant_rate`` of a law whose fields are arrays, with NaN where it has none."""
        return None

    def stacked_means(self) -> Array | None:
        """The means of a law whose fields are arrays, where there is a quicker way than one by one."""
        return None


@dataclass(frozen=True, slots=True)
class NamedSpec(LawSpec):
    """A named law with an expression for each key of one of its spellings."""

    family: type[Family]
    keys: tuple[tuple[str, Expression], ...]

    @property
    def parameters(self) -> frozenset[str]:
        return frozenset().union(*[expression.parameters for _, expression in self.keys])

    @property
    def timed(self) -> bool:
        return "constant" not in self.family.names

    def bind(self, values: Mapping[str, float]) -> Law:
        numbers = {}
        for name, expression in self.keys:
            numbers[name] = self.family.keys[name].value(name, expression, values)
            if name in COMPLEMENT:
                numbers[COMPLEMENT[name]] = max(expression.complement(values), 0.0)
        return self.family.from_keys(**numbers)

    def reliability(self, t: sympy.Expr, symbols: Mapping[str, sympy.Expr]) -> sympy.Expr:
        return self.family.formula(t, **self._symbolic(symbols))

    def mean(self, symbols: Mapping[str, sympy.Expr]) -> sympy.Expr:
        return self.family.mean_formula(**self._symbolic(symbols))

    def constant_rate(self, symbols: Mapping[str, sympy.Expr]) -> sympy.Expr | None:
        return self.family.rate_formula(**self._symbolic(symbols))

    def _symbolic(self, symbols: Mapping[str, sympy.Expr]) -> dict[str, sympy.Expr]:
        keys = {name: expression.symbolic(symbols) for name, expression in self.keys}
        return keys | {COMPLEMENT[name]: 1 - value for name, value in keys.items() if name in COMPLEMENT}


def anywhere(condition: Any) -> bool:
    """Whether it holds of one number, or of any in an array."""
    return condition is True or (condition is not False and bool(condition.any()))


def representable(name: str, value: Any, may_be_zero: bool = False) -> Any:
    """A derived parameter, or an array of them, refused if it has left the range of floats."""
    if anywhere(((value <= 1e-302) & ((value != 0) | (not may_be_zero))) | (value >= 1e302)):
        raise InputError(f"these values give a {name} outside 1e-302 to 1e302", "check them, or change the time_unit")
    return value

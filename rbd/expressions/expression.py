"""The Expression: a parsed value, to be had as a number or in SymPy."""

from __future__ import annotations

import decimal
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import TYPE_CHECKING

from rbd.errors import InputError, line_of
from rbd.expressions.numerals import shortened
from rbd.expressions.program import TIME, Program, decimal_arithmetic, run
from rbd.expressions.text import text_of
from rbd.remedies import Parameter

if TYPE_CHECKING:
    import sympy

# Enough digits that 1 - exp(-1e-20) still comes out right to the last bit of a float.
_DECIMALS = decimal_arithmetic(60, decimal.Overflow, decimal.InvalidOperation, decimal.DivisionByZero)
_NO_NAMES: frozenset[str] = frozenset()


@dataclass(frozen=True, slots=True)
class Expression:
    """Arithmetic over parameters. Two expressions are equal if they parse alike, wherever they stand.

    ``constant`` is the value of one that has neither parameters nor ``t``.
    """

    program: Program
    text: str = field(compare=False)
    line: int | None = field(default=None, compare=False)
    constant: float | None = field(default=None, compare=False)
    parameters: frozenset[str] = field(default=_NO_NAMES, compare=False)

    @classmethod
    def symbol(cls, name: str) -> Expression:
        """A parameter by itself, whatever its name."""
        return cls((("name", name),), name, parameters=frozenset({name}))

    @classmethod
    def of(cls, program: Program, text: str, line: int | None) -> Expression:
        """The expression of a program. A part that has no value whatever the parameters is refused here."""
        names = frozenset(operand for operation, operand in program if operation == "name")
        draft = cls(program, text, line, None, names - {TIME})
        value = draft._run(lambda name: Decimal("NaN"))
        return draft if names else cls(program, text, line, draft._rounded(value))

    @classmethod
    def whole(cls, value: int) -> Expression:
        """A whole number that is not negative."""
        return cls((("number", str(value)),), str(value), constant=float(value))

    def with_names(self, meanings: Mapping[str, Expression]) -> Expression:
        """The expression with another in the place of each of its names."""
        steps = (meanings[step[1]].program if step[0] == "name" else (step,) for step in self.program)
        program = tuple(step for inner in steps for step in inner)
        return Expression.of(program, text_of(program), line_of(*meanings.values()))

    def __add__(self, other: Expression | int) -> Expression:
        return _joined(self, "+", other)

    def __sub__(self, other: Expression | int) -> Expression:
        return _joined(self, "-", other)

    def __rsub__(self, other: int) -> Expression:
        return _joined(other, "-", self)

    def __mul__(self, other: Expression | int) -> Expression:
        return _joined(self, "*", other)

    def __rmul__(self, other: int) -> Expression:
        return _joined(other, "*", self)

    def __truediv__(self, other: Expression | int) -> Expression:
        return _joined(self, "/", other)

    def __str__(self) -> str:
        return self.text

    @property
    def timed(self) -> bool:
        """Whether it uses ``t``."""
        return ("name", TIME) in self.program

    @property
    def has_unit(self) -> bool:
        return any(operation == "unit" for operation, _ in self.program)

    def evaluate(self, values: Mapping[str, float]) -> float:
        """The value, correctly rounded."""
        if self.constant is not None:
            return self.constant
        if len(self.program) == 1:
            return self.value_of(self.program[0][1], values)
        return self._rounded(self._precise(values))

    def complement(self, values: Mapping[str, float]) -> float:
        """One minus the value, with the digits that were typed: 0.999999999999 gives exactly 1e-12."""
        return float(_DECIMALS["-"](1, self._precise(values)))

    def symbolic(self, symbols: Mapping[str, sympy.Expr]) -> sympy.Expr:
        """The expression in SymPy, with exact rationals for its numbers. ``t`` is looked up like a parameter."""
        from rbd.expressions.symbolic import SYMPY

        return run(self.program, SYMPY, symbols.__getitem__)

    def value_of(self, name: str, values: Mapping[str, float]) -> float:
        """The value of one of its parameters."""
        if values.get(name) is None:
            raise InputError(f"parameter '{name}' has no value", f"give it one with {Parameter(name)}", self.line)
        return float(values[name])

    def _precise(self, values: Mapping[str, float]) -> Decimal:
        return self._run(lambda name: Decimal(repr(self.value_of(name, values))))

    def _run(self, value_of: Callable[[str], Decimal]) -> Decimal:
        try:
            value: Decimal = run(self.program, _DECIMALS, value_of)
        except decimal.Overflow:
            raise self._refusal("is too large", "numbers lie between 1e-308 and 1e308") from None
        except ZeroDivisionError:
            raise self._refusal("divides by zero") from None
        except decimal.InvalidOperation:
            raise self._refusal("has no value", "look for 0/0, or a root or logarithm of a negative number") from None
        return value

    def _rounded(self, value: Decimal) -> float:
        rounded = float(value)
        if not math.isfinite(rounded):
            raise self._refusal("is not a finite number", "numbers lie between 1e-308 and 1e308")
        return rounded + 0.0

    def _refusal(self, cause: str, remedy: str = "") -> InputError:
        return InputError(f"'{shortened(self.text)}' {cause}", remedy, self.line)


def _joined(first: Expression | int, operation: str, second: Expression | int) -> Expression:
    left, right = (Expression.whole(one) if isinstance(one, int) else one for one in (first, second))
    if operation in "*/" and right.program == (("number", "1"),):
        return left
    texts = (one.text if len(one.program) == 1 else f"({one.text})" for one in (left, right))
    program = (*left.program, *right.program, (operation, ""))
    return Expression.of(program, f" {operation} ".join(texts), left.line or right.line)

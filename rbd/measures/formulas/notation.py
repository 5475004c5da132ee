"""How the pieces of a formula are spelled in plain text: for people, and for SymPy to read back."""

from __future__ import annotations

import json
from collections.abc import Sequence

from rbd.measures.formulas.symbols import is_plain


class Notation:
    """Plain text for people. Every method takes pieces that are already written, and in brackets where need be."""

    exact = False
    """Whether a fraction stays one where a decimal would say the same."""

    planar = False
    """Whether exponents and limits have places of their own, and so need no brackets."""

    stacks_fractions = False

    @property
    def raised(self) -> Notation:
        """The notation inside an exponent."""
        return self

    def symbol(self, name: str) -> str:
        return name if name.isidentifier() else json.dumps(name, ensure_ascii=False)

    def number(self, figures: str) -> str:
        return figures

    def scientific(self, mantissa: str, exponent: int) -> str:
        return f"{mantissa}e{exponent}"

    def constant(self, name: str) -> str:
        return name

    def brackets(self, inside: str) -> str:
        return f"({inside})"

    def sum(self, terms: Sequence[tuple[bool, str]]) -> str:
        """Each term comes with whether it is subtracted."""
        first = ("-" if terms[0][0] else "") + terms[0][1]
        return first + "".join((" - " if minus else " + ") + term for minus, term in terms[1:])

    def product(self, factors: Sequence[str]) -> str:
        return "*".join(factors)

    def fraction(self, above: str, below: str) -> str:
        return f"{above}/{below}"

    def power(self, base: str, exponent: str) -> str:
        return f"{base}**{exponent}"

    def root(self, inside: str) -> str:
        return f"sqrt({inside})"

    def exponential(self, exponent: str) -> str:
        return f"exp({exponent})"

    def call(self, function: str, arguments: Sequence[str]) -> str:
        return f"{function}({', '.join(arguments)})"

    def integral(self, body: str, variable: str, low: str, high: str) -> str:
        return f"Integral({body}, ({variable}, {low}, {high}))"

    def summation(self, body: str, variable: str, low: str, high: str) -> str:
        return f"Sum({body}, ({variable}, {low}, {high}))"

    def relation(self, left: str, sign: str, right: str) -> str:
        return f"{left} {sign} {right}"

    def cases(self, rows: Sequence[tuple[str, str | None]]) -> str:
        """Each value comes with its condition, or with None if it holds otherwise."""
        return self.call("Piecewise", [f"({value}, {when or 'True'})" for value, when in rows])


class Planar(Notation):
    """A notation for a page, on which exponents are raised and fractions stacked, though not inside an exponent."""

    planar = True

    def __init__(self, stacks_fractions: bool = True) -> None:
        self.stacks_fractions = stacks_fractions

    @property
    def raised(self) -> Notation:
        return type(self)(stacks_fractions=False)

    def exponential(self, exponent: str) -> str:
        return self.power(self.symbol("e"), exponent)


class SymPyNotation(Notation):
    """Text that ``sympy.sympify`` reads as the very same expression."""

    exact = True

    def symbol(self, name: str) -> str:
        return name if is_plain(name) else f"Symbol({name!r})"

"""A finished formula, and the ways to take it away: as text, as LaTeX, as data or as one SymPy expression."""

from __future__ import annotations

from dataclasses import dataclass, replace

import sympy
from sympy import Expr

from rbd.display import probability
from rbd.errors import LimitError
from rbd.expressions.symbolic import HeldNumber, released
from rbd.measures.formulas.latex import LaTeX
from rbd.measures.formulas.notation import Notation, SymPyNotation
from rbd.measures.formulas.typesetting import rounded, typeset
from rbd.records import Result
from rbd.structure.symbolic.sheet import Nested, atoms

LONGEST_WRITTEN_OUT = 200_000
DEEPEST_WRITTEN_OUT = 40
MOST_EXACT_DIGITS = 1_000
DIGITS_KEPT = 60
DIGITS_ON_A_PAGE = 9
"""With six, the terms of an availability of five nines would no longer add up to it."""


@dataclass(frozen=True)
class ClosedForm(Result):
    """``letter(variable) = expression``, as ``System.closed_form`` gives it.

    Attributes
    ----------
    letter : str
    variable : sympy.Symbol or None
    expression : sympy.Expr
    definitions : tuple of (sympy.Symbol, sympy.Expr)
        Of the names in the expression. Each uses only earlier ones.
    leading_term : sympy.Expr or None
        Of PFDavg and PFH, for small rates.
    exact : bool
        False if that term is all there is.
    notes : tuple of str

    Examples
    --------
    >>> import rbd
    >>> pair = rbd.loads("{blocks: {pump: {mttf: 1000, mttr: 10}}, graph: parallel(2 * pump)}")
    >>> form = pair.closed_form("mttf")
    >>> form.letter, form.expression
    ('MTTF', 1500)
    """

    letter: str
    variable: sympy.Symbol | None
    nested: Nested
    notes: tuple[str, ...] = ()
    leading: Expr | None = None
    exact: bool = True

    @property
    def leading_term(self) -> Expr | None:
        return None if self.leading is None else released(self.leading)

    @property
    def expression(self) -> Expr:
        return released(self.nested.expression)

    @property
    def definitions(self) -> tuple[tuple[sympy.Symbol, Expr], ...]:
        return tuple((name, released(value)) for name, value in self.nested.definitions)

    def rounded(self) -> ClosedForm:
        """The same for a page, with a short decimal for each long number."""
        definitions = tuple((name, rounded(value, DIGITS_ON_A_PAGE)) for name, value in self.nested.definitions)
        return replace(self, nested=Nested(rounded(self.nested.expression, DIGITS_ON_A_PAGE), definitions))

    def equations(self, notation: Notation) -> list[tuple[str, str]]:
        """The left and right side of each definition, and last of the result."""
        left = notation.symbol(self.letter)
        if self.variable is not None:
            left += notation.brackets(typeset(self.variable, notation))
        sides = [(typeset(name, notation), typeset(value, notation)) for name, value in self.nested.definitions]
        return [*sides, (left, typeset(self.nested.expression, notation))]

    def _with_leading_term(self, notation: Notation, about: str) -> list[tuple[str, str, str]]:
        """Left side, relation and right side."""
        sides = self.equations(notation)
        rows = [(left, "=", right) for left, right in sides if self.exact]
        return rows if self.leading is None else [*rows, (sides[-1][0], about, typeset(self.leading, notation))]

    def __str__(self) -> str:
        if self.leading is not None:
            leading = " ".join(self._with_leading_term(Notation(), "≈")[-1])
            return f"{ClosedForm(self.letter, None, self.nested)}\n{leading}" if self.exact else leading
        text = "\n".join(f"{left} = {right}" for left, right in self.equations(Notation()))
        value = self._plain_value()
        return text if value is None or text.endswith(f"= {value}") else f"{text} ≈ {value}"

    def latex(self) -> str:
        """One equation, or an ``aligned`` environment that starts with the definitions."""
        rows = self._with_leading_term(LaTeX(), "\\approx")
        if len(rows) == 1:
            return " ".join(rows[0])
        return "\\begin{aligned}\n" + " \\\\\n".join("{} &{} {}".format(*row) for row in rows) + "\n\\end{aligned}"

    def _repr_latex_(self) -> str:
        return f"$${self.latex()}$$"

    def to_dict(self) -> dict[str, object]:
        """What ``--json`` prints. Every expression in it is text that SymPy reads."""
        *definitions, (_, expression) = self.equations(SymPyNotation())
        return {
            "expression": expression if self.exact else None,
            **({} if self.leading is None else {"leading_term": typeset(self.leading, SymPyNotation())}),
            "definitions": [{"name": name, "expression": value} for name, value in definitions],
            "latex": self.latex(),
            "notes": list(self.notes),
        }

    def written_out(self) -> Expr:
        """One expression, with every definition in its places and nothing multiplied out."""
        if not self.exact:
            raise LimitError("there is no short closed form; closed_form() gives the leading term")
        depths: dict[Expr, int] = {}
        for name, value in self.nested.definitions:
            depths[name] = 1 + max(depths.get(atom, 0) for atom in atoms(value))
        if self.nested.definitions and (
            self.nested.written_out_size > LONGEST_WRITTEN_OUT or max(depths.values()) > DEEPEST_WRITTEN_OUT
        ):
            raise LimitError("the formula is too large for one SymPy expression; closed_form() gives it in definitions")
        values: dict[Expr, Expr] = {}
        for name, value in self.definitions:
            values[name] = _substituted(value, values)
        return _substituted(self.expression, values)

    def _plain_value(self) -> str | None:
        """The value in decimals, if the formula is a finite number that is quick to find."""
        value = self.nested.expression
        if self.nested.definitions or value.is_Integer or value.has(sympy.Integral, sympy.Sum, sympy.oo):
            return None
        if not all(isinstance(symbol, HeldNumber) for symbol in value.free_symbols):
            return None
        number = released(value).evalf(30)
        return probability(float(number), float(1 - number)) if number.is_Float else None

    def tables(self) -> list[str]:
        return [str(self)]

    def records(self) -> list[dict[str, str]]:
        """A row for each definition, and last the measure, in SymPy's notation."""
        rows = self._with_leading_term(SymPyNotation(), "≈")
        return [{"name": name if sign == "=" else "leading_term", "expression": value} for name, sign, value in rows]

    def _repr_html_(self) -> str:
        from rbd.measures.formulas.mathml import MathML, math_elements

        rows = self._with_leading_term(MathML(), "≈")
        return "".join(f"<p>{math_elements(f'{left}<mo>{sign}</mo>{right}')}</p>" for left, sign, right in rows)


def _substituted(value: Expr, values: dict[Expr, Expr]) -> Expr:
    """Like ``xreplace``, but a number such as 0.999 to the power 200,000 becomes a long float, not a huge fraction."""
    if not value.args:
        return values.get(value, value)
    parts = [_substituted(part, values) for part in value.args]
    if all(new is old for new, old in zip(parts, value.args, strict=True)):
        return value
    if value.is_Pow and parts[1].is_Integer:
        parts[0] = _shortened(parts[0], abs(int(parts[1])))
    return _shortened(value.func(*parts)) if value.is_Mul or value.is_Add else value.func(*parts)


def _shortened(value: Expr, power: int = 1) -> Expr:
    number, rest = value.as_coeff_Mul(rational=True)
    long = (max(abs(number.p), number.q).bit_length() - 1) * power > 3.3 * MOST_EXACT_DIGITS
    return number.evalf(DIGITS_KEPT) * rest if long else value

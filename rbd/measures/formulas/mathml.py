"""Formulas in MathML, which a browser typesets with no script and no network."""

from __future__ import annotations

import re
from collections.abc import Sequence
from html import escape

from rbd.measures.formulas.notation import Planar
from rbd.measures.formulas.symbols import FUNCTION_LETTERS, letter_and_subscript

LONGEST_UNBROKEN = 30
"""Brackets around more than this many signs do not stretch, so that a line can break inside them."""

_BREAK = "<wbr>"
_THIN = '<mspace width="0.15em"></mspace>'
_RELATIONS = {"<": "&lt;", ">": "&gt;", "<=": "≤", ">=": "≥"}


def math_elements(written: str) -> str:
    """A written formula as a run of ``<math>`` elements, since browsers break lines only between them."""
    return _BREAK.join(f'<math displaystyle="true">{piece}</math>' for piece in written.split(_BREAK))


class MathML(Planar):
    def symbol(self, name: str) -> str:
        letter, subscript = letter_and_subscript(name)
        return f"<msub>{_word(letter)}{_word(subscript)}</msub>" if subscript else _word(letter)

    def number(self, figures: str) -> str:
        return f"<mn>{figures}</mn>"

    def scientific(self, mantissa: str, exponent: int) -> str:
        power = self.power("<mn>10</mn>", self.number(str(exponent).replace("-", "−")))
        return power if mantissa == "1" else f'{self.number(mantissa)}<mo lspace="0.1em" rspace="0.1em">·</mo>{power}'

    def constant(self, name: str) -> str:
        return {"oo": "<mn>∞</mn>", "pi": "<mi>π</mi>"}.get(name, _word(name))

    def brackets(self, inside: str) -> str:
        long = inside.count("</") > 2 * LONGEST_UNBROKEN
        stretch = not long and any(tag in inside for tag in ("<mfrac", "<munderover", "<mtable"))
        left, right = (f'<mo stretchy="{str(stretch).lower()}">{sign}</mo>' for sign in "()")
        return left + inside + right if long else _row(left + inside + right)

    def sum(self, terms: Sequence[tuple[bool, str]]) -> str:
        first = ('<mo form="prefix">−</mo>' if terms[0][0] else "") + terms[0][1]
        signs = (f'{_BREAK}<mo form="infix">{"−" if minus else "+"}</mo>{term}' for minus, term in terms[1:])
        return first + "".join(signs)

    def product(self, factors: Sequence[str]) -> str:
        long = sum(factor.count("</") for factor in factors) > LONGEST_UNBROKEN
        signs = ("<mo>·</mo>" if each.startswith(("<mn>", "<msup><mrow><mn>")) else _THIN for each in factors[1:])
        return factors[0] + "".join(sign + _BREAK * long + each for sign, each in zip(signs, factors[1:], strict=True))

    def fraction(self, above: str, below: str) -> str:
        if self.stacks_fractions:
            return f"<mfrac>{_row(above)}{_row(below)}</mfrac>"
        return f'{above}<mo lspace="0" rspace="0">/</mo>{below}'

    def power(self, base: str, exponent: str) -> str:
        if symbol := re.fullmatch("<msub>(.*)</msub>", base, re.DOTALL):
            return f"<msubsup>{symbol[1]}{_row(exponent)}</msubsup>"
        return f"<msup>{_row(base)}{_row(exponent)}</msup>"

    def root(self, inside: str) -> str:
        return f"<msqrt>{_row(inside)}</msqrt>"

    def call(self, function: str, arguments: Sequence[str]) -> str:
        if function == "binomial":
            return self.brackets(f'<mfrac linethickness="0">{_row(arguments[0])}{_row(arguments[1])}</mfrac>')
        name = FUNCTION_LETTERS.get(function, function)
        return f'<mi mathvariant="normal">{name}</mi>' + self.brackets("<mo>,</mo>".join(arguments))

    def integral(self, body: str, variable: str, low: str, high: str) -> str:
        return f"<msubsup><mo>∫</mo>{_row(low)}{_row(high)}</msubsup>{body}{_THIN}<mi>d</mi>{variable}"

    def summation(self, body: str, variable: str, low: str, high: str) -> str:
        return f"<munderover><mo>∑</mo>{_row(f'{variable}<mo>=</mo>{low}')}{_row(high)}</munderover>{body}"

    def relation(self, left: str, sign: str, right: str) -> str:
        return f'{left}<mo form="infix">{_RELATIONS.get(sign, sign)}</mo>{right}'

    def cases(self, rows: Sequence[tuple[str, str | None]]) -> str:
        cells = ((_row(value), _row(when or "<mtext>otherwise</mtext>")) for value, when in rows)
        table = "".join(f"<mtr><mtd>{value}</mtd><mtd>{when}</mtd></mtr>" for value, when in cells)
        return _row(f"<mo>{{</mo><mtable>{table}</mtable>")


def _row(inside: str) -> str:
    return f"<mrow>{inside.replace(_BREAK, '')}</mrow>"


def _word(word: str) -> str:
    return f"<mn>{word}</mn>" if word.isdecimal() else f"<mi>{escape(word)}</mi>"

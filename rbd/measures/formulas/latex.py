"""Formulas and words in LaTeX. Only ``amsmath`` is needed."""

from __future__ import annotations

import re
from collections.abc import Sequence

from rbd.measures.formulas.notation import Planar
from rbd.measures.formulas.symbols import FUNCTION_LETTERS, GREEK, letter_and_subscript

LONGEST_UNBROKEN = 160
"""Brackets around more than this many characters do not stretch, so that a line can break inside them."""

_ESCAPES = {sign: f"\\{sign}" for sign in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
}
_COMMANDS = {letter: f"\\{name}" for name, letter in GREEK.items()}
_RELATIONS = {"<=": r"\le", ">=": r"\ge"}


def escaped(words: str) -> str:
    r"""Any text, so that LaTeX prints it and obeys nothing in it.

    >>> print(escaped("50% of pump_1"))
    50\% of pump\_1
    """
    return "".join(_ESCAPES.get(sign, sign if sign.isprintable() else " ") for sign in words)


class LaTeX(Planar):
    def symbol(self, name: str) -> str:
        letter, subscript = letter_and_subscript(name)
        return _word(letter, "mathit") + (f"_{{{_word(subscript, 'mathrm')}}}" if subscript else "")

    def scientific(self, mantissa: str, exponent: int) -> str:
        return ("" if mantissa == "1" else rf"{mantissa} \cdot ") + f"10^{{{exponent}}}"

    def constant(self, name: str) -> str:
        return {"oo": r"\infty", "pi": r"\pi"}.get(name, rf"\mathrm{{{name}}}")

    def brackets(self, inside: str) -> str:
        tall = len(inside) <= LONGEST_UNBROKEN and re.search(r"\^|\\(frac|sum|int|binom|begin)", inside)
        return rf"\left({inside}\right)" if tall else f"({inside})"

    def product(self, factors: Sequence[str]) -> str:
        return factors[0] + "".join((r" \cdot " if each[0].isdigit() else r" \, ") + each for each in factors[1:])

    def fraction(self, above: str, below: str) -> str:
        return rf"\frac{{{above}}}{{{below}}}" if self.stacks_fractions else f"{above}/{below}"

    def power(self, base: str, exponent: str) -> str:
        return f"{base}^{{{exponent}}}"

    def root(self, inside: str) -> str:
        return rf"\sqrt{{{inside}}}"

    def call(self, function: str, arguments: Sequence[str]) -> str:
        if function == "binomial":
            return rf"\binom{{{arguments[0]}}}{{{arguments[1]}}}"
        name = FUNCTION_LETTERS.get(function, function)
        return _COMMANDS.get(name, rf"\operatorname{{{escaped(name)}}}") + self.brackets(", ".join(arguments))

    def integral(self, body: str, variable: str, low: str, high: str) -> str:
        return rf"\int_{{{low}}}^{{{high}}} {body} \, d{variable}"

    def summation(self, body: str, variable: str, low: str, high: str) -> str:
        return rf"\sum_{{{variable}={low}}}^{{{high}}} {body}"

    def relation(self, left: str, sign: str, right: str) -> str:
        return f"{left} {_RELATIONS.get(sign, sign)} {right}"

    def cases(self, rows: Sequence[tuple[str, str | None]]) -> str:
        otherwise = r"\text{otherwise}"
        return (
            r"\begin{cases} " + r" \\ ".join(f"{value} & {when or otherwise}" for value, when in rows) + r" \end{cases}"
        )


def _word(word: str, font: str) -> str:
    if word in _COMMANDS:
        return _COMMANDS[word]
    if re.fullmatch(r"[A-Za-z]|[0-9]+", word):
        return word
    return rf"\{font}{{{word}}}" if re.fullmatch(r"[A-Za-z0-9]+", word) else rf"\text{{{escaped(word)}}}"

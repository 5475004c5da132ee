"""A program as text again."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import NamedTuple

from rbd.expressions.program import FUNCTIONS, Arithmetic, Program, run

_SUM, _PRODUCT, _SIGN, _POWER, _ATOM = range(5)


class _Text(NamedTuple):
    text: str
    binding: int = _ATOM

    def within(self, binding: int) -> str:
        return self.text if self.binding >= binding else f"({self.text})"


def text_of(program: Program, replaced: Mapping[str, str] | None = None) -> str:
    """Text with the value of the program in a model of any time unit: it has a number in the place of each unit.

    ``replaced`` has the text that some names are to give way to.

    >>> from rbd.expressions import Scope, parse_value
    >>> text_of(parse_value("(a + 1) / 2 d", Scope(frozenset("a"))).program)
    '(a + 1) / (2 * 24)'
    """
    texts = replaced or {}
    result: _Text = run(program, _TEXTS, lambda name: _Text(texts[name], _SUM) if name in texts else _Text(name))
    return result.text


def _number(digits: str) -> _Text:
    plain = digits if len(digits) < 20 and "E" not in digits else str(Decimal(digits)).lower()
    return _Text(plain, _SIGN if plain[0] in "+-" else _ATOM)


def _binary(sign: str, binding: int, left: int, right: int) -> Callable[[_Text, _Text], _Text]:
    def joined(first: _Text, second: _Text) -> _Text:
        if binding == _PRODUCT and second.text == "1":
            return first
        return _Text(f"{first.within(left)} {sign} {second.within(right)}", binding)

    return joined


def _call(name: str, *arguments: _Text) -> _Text:
    return _Text(f"{name}({', '.join(argument.text for argument in arguments)})")


_TEXTS: Arithmetic = {
    "number": _number,
    "pi": lambda: _Text("pi"),
    **{sign: _binary(sign, _SUM, _SUM, _PRODUCT) for sign in "+-"},
    **{sign: _binary(sign, _PRODUCT, _PRODUCT, _SIGN) for sign in "*/"},
    "^": _binary("^", _POWER, _ATOM, _ATOM),
    "neg": lambda inner: _Text(f"-{inner.within(_POWER)}", _SIGN),
    "call": _call,
    **{name: (lambda inner, name=name: _call(name, inner)) for name in FUNCTIONS},
}

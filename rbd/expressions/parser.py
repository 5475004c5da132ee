"""Text to Expression, by recursive descent of bounded depth.

sum     = product {("+" | "-") product}
product = measure {("*" | "/") measure}
measure = signed [unit]                  so that 1 / 5 y is one in five years
signed  = {"+" | "-"} atom ["^" signed]
atom    = number ["%"] | name | function "(" sum {"," sum} ")" | "(" sum ")"
"""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from rbd.errors import InputError, line_of, nearest
from rbd.expressions.calls import CALLS
from rbd.expressions.dimensions import check_dimension
from rbd.expressions.durations import duration_text
from rbd.expressions.expression import Expression
from rbd.expressions.numerals import MINUS, NUMERAL, PLAIN, SUPERSCRIPT, TIMES, read_exponent, read_numeral, shortened
from rbd.expressions.program import FUNCTIONS, TIME, Instruction
from rbd.expressions.units import Kind, is_unit, unit_named

LONGEST_EXPRESSION = 10_000
MOST_NESTING = 50

_SIGNS = dict.fromkeys(MINUS, "-") | dict.fromkeys(TIMES + "xх", "*") | {"**": "^", "÷": "/", "⁄": "/", "per": "/"}
_NO_VALUE = re.compile(r"(?i)n[/.]?a\.?|nan|none|null|tb[cd]|unknown")
_SYNONYMS = {"ln": "log", "π": "pi"}
_NAME = r"[^\W\d⁰¹²³⁴⁵⁶⁷⁸⁹][^\W⁰¹²³⁴⁵⁶⁷⁸⁹]*"
_TOKENS = (
    r"(?P<per>(?<=\s)1\s*/(?=\s*[^\W\d]))"  # the "1/" of "2e-5 1/h"
    rf"|(?P<number>{NUMERAL})|(?P<raised>{SUPERSCRIPT})|(?P<cross>[xх](?=\s*10[\^*⁻⁰¹²³⁴⁵⁶⁷⁸⁹]))"
    rf"|(?P<name>{_NAME})|(?P<sign>\*\*|[^\s\u200b\ufeff])"
)


@dataclass(frozen=True)
class Scope:
    """What the names in an expression can mean."""

    parameters: frozenset[str] = frozenset()
    time_unit: str = "h"

    @cached_property
    def tokens(self) -> re.Pattern[str]:
        """The pattern of a token. A declared name is one token even if it is spelt like ``lam-1``."""
        odd = [name for name in self.parameters if name.strip() and not re.fullmatch(f"{_NAME}|{NUMERAL}", name)]
        declared = "|".join(map(re.escape, sorted(odd, key=len, reverse=True))) or "(?!)"
        return re.compile(rf"(?P<declared>{declared})(?!\w)|{_TOKENS}")


class Reading(NamedTuple):
    """A value as it was written, what it was asked to measure, and what was made of it."""

    written: object
    kind: Kind
    expression: Expression


_readings: ContextVar[list[Reading] | None] = ContextVar("readings", default=None)


def parse_value(raw: object, scope: Scope, kind: Kind = "number", timed: bool = False) -> Expression:
    """Read text, a number or a timedelta. ``kind`` says which units fit, and ``timed`` allows the time ``t``.

    >>> parse_value("90 min", Scope(), "time").constant
    1.5
    >>> parse_value("2 * λ", Scope(frozenset({"λ"})), "rate").evaluate({"λ": 1e-4})
    0.0002
    """
    if isinstance(raw, Expression):
        return raw
    expression = _parsed(raw, scope, kind, timed)
    if (readings := _readings.get()) is not None:
        readings.append(Reading(raw, kind, expression))
    return expression


@contextmanager
def readings_noted() -> Iterator[list[Reading]]:
    """A list that gets every value which is read inside the ``with`` block."""
    readings: list[Reading] = []
    token = _readings.set(readings)
    try:
        yield readings
    finally:
        _readings.reset(token)


def are_readings_noted() -> bool:
    return _readings.get() is not None


def _parsed(raw: object, scope: Scope, kind: Kind, timed: bool) -> Expression:
    line = line_of(raw)
    text = raw.strip() if isinstance(raw, str) else _spelt(raw, scope)
    if PLAIN.fullmatch(text):
        return Expression((("number", text),), text, line, float(text) + 0.0)
    try:
        parser = _Parser(text, scope, timed)
        program = parser.parse()
        if parser.unit_powers:
            check_dimension(program, parser.unit_powers, kind, text)
    except InputError as error:
        raise InputError(error.mistakes[0].cause, error.mistakes[0].remedy, line) from None
    return Expression.of(program, text, line)


def _spelt(raw: object, scope: Scope) -> str:
    if not isinstance(raw, float | int) and (duration := duration_text(raw, scope.parameters)):
        return duration
    if isinstance(raw, bool) or not isinstance(raw, numbers.Real | Decimal):
        kinds: dict[type, str] = {type(None): "nothing", list: "a list", dict: "a mapping"}
        found = kinds.get(type(raw), shortened(repr(raw)))
        raise InputError(f"expected a number or an expression, found {found}", line=line_of(raw))
    if (isinstance(raw, int) and abs(raw) > 10**308) or not math.isfinite(raw):
        raise InputError("the value is not a finite number", "numbers lie between 1e-308 and 1e308")
    return str(raw) if isinstance(raw, numbers.Rational | Decimal) else repr(float(raw))


class _Token(NamedTuple):
    kind: str
    text: str


_END = _Token("end", "")


def _tokenize(text: str, scope: Scope) -> list[_Token]:
    tokens: list[_Token] = []
    for found in scope.tokens.finditer(text):
        kind, word = found.lastgroup or "", found[0]
        if kind == "declared":
            tokens.append(_Token("name", word))
        elif kind == "per":
            follows_number = bool(tokens) and tokens[-1].kind == "number"
            tokens += [_Token("sign", "/")] if follows_number else [_Token("number", "1"), _Token("sign", "/")]
        elif kind == "raised":
            tokens += [_Token("sign", "^"), _Token("exponent", str(read_exponent(word)))]
        elif kind in ("sign", "cross") or (word == "per" and word not in scope.parameters):
            tokens.append(_Token("sign", _SIGNS.get(word, word)))
        else:
            tokens.append(_Token(kind, word))
    return tokens


class _Parser:
    def __init__(self, text: str, scope: Scope, timed: bool) -> None:
        if len(text) > LONGEST_EXPRESSION:
            raise InputError(f"an expression may have {LONGEST_EXPRESSION:,} characters", "split it into parameters")
        self.text, self.scope, self.timed = text, scope, timed
        self.ahead = [_END, *reversed(_tokenize(text, scope))]
        self.program: list[Instruction] = []
        self.unit_powers: list[int] = []
        self.depth = 0

    def parse(self) -> tuple[Instruction, ...]:
        if not self.text:
            raise InputError("the value is empty", "write a number or an expression")
        self._sum()
        if self.ahead[-1] != _END:
            raise self._unexpected(self.ahead[-1])
        return tuple(self.program)

    def _take(self, *signs: str) -> str | None:
        token = self.ahead[-1]
        return self.ahead.pop().text if token.kind == "sign" and token.text in signs else None

    def _sum(self) -> None:
        self._product()
        while sign := self._take("+", "-"):
            self._product()
            self.program.append((sign, ""))

    def _product(self) -> None:
        self._measure()
        while sign := self._take("*", "/"):
            if not (sign == "/" and self.ahead[-1].text not in self.scope.parameters and self._unit()):
                self._measure()
            self.program.append((sign, ""))

    def _measure(self) -> None:
        self._signed()
        if self._unit():
            self.program.append(("*", ""))

    def _unit(self) -> bool:
        """Read a unit with its power, if one comes next. A declared parameter wins over the unit of its name."""
        kind, name = self.ahead[-1]
        if kind != "name" or name == TIME or not is_unit(name, self.scope.time_unit):
            return False
        if name in CALLS and self.ahead[-2].text == "(":  # the function min
            return False
        self.ahead.pop()
        if name in self.scope.parameters:
            self.program.append(("name", name))
        else:
            size, power = unit_named(name, self.scope.time_unit)
            self.program.append(("unit", f"{size.numerator}/{size.denominator}"))
            self.unit_powers.append(power)
        self._power()
        return True

    def _signed(self) -> None:
        self.depth += 1
        if self.depth > MOST_NESTING:
            raise InputError(f"an expression may nest {MOST_NESTING} deep", "split it into parameters")
        if sign := self._take("+", "-"):
            self._signed()
            if sign == "-":
                self.program.append(("neg", ""))
        else:
            self._atom()
            self._power()
        self.depth -= 1

    def _power(self) -> None:
        if self._take("^"):
            self._signed()
            self.program.append(("^", ""))

    def _atom(self) -> None:
        if self._take("("):
            self._closed_sum()
            return
        token = self.ahead.pop()
        if token.kind == "number":
            self.program.append(("number", str(read_numeral(token.text))))
            if self._take("%"):
                self.program += [("number", "100"), ("/", "")]
        elif token.kind == "exponent":
            self.program.append(("number", token.text))
        elif token.kind == "name":
            self._name(token.text)
        else:
            raise self._unexpected(token)

    def _closed_sum(self) -> None:
        self._sum()
        if not self._take(")"):
            raise self._unexpected(self.ahead[-1], "close the bracket")

    def _name(self, name: str) -> None:
        meaning = name if name in self.scope.parameters else _SYNONYMS.get(name, name)
        if meaning in FUNCTIONS:
            if not self._take("("):
                raise InputError(f"'{name}' is a function", f"write {name}(...)")
            self._closed_sum()
            self.program.append((meaning, ""))
        elif name in CALLS and self._take("("):
            self._call(name)
        elif meaning == "pi":
            self.program.append(("pi", ""))
        elif name == TIME and not self.timed:
            raise InputError("the time 't' has no place here", "it belongs in hazard, density or reliability")
        elif name == TIME or name in self.scope.parameters:
            self.program.append(("name", name))
        elif _NO_VALUE.fullmatch(self.text):
            raise InputError(f"'{self.text}' says that the value is missing", "give a number, or leave the key out")
        elif self._take("("):
            raise InputError(f"unknown function '{shortened(name)}'", "there are exp, log, sqrt, min, max and others")
        else:
            hint = "write exp(...) for a power of e" if name == "e" else nearest(name, self.scope.parameters)
            raise InputError(f"'{shortened(name)}' is not a number or a parameter", hint or "declare it in parameters")

    def _call(self, name: str) -> None:
        if self.timed:
            raise InputError(f"{name}(...) has no place in an expression in t", "make a parameter of it")
        count, unread = 1, list(self.ahead)
        self._sum()
        while self._take(","):
            self._sum()
            count += 1
        if not self._take(")"):
            raise self._unexpected(self.ahead[-1], "close the bracket")
        if any(token.kind == "number" and "," in token.text for token in unread[len(self.ahead) :]):
            remedy = "put a space after each comma, and use decimal points"
            raise InputError(f"a comma between digits in {name}(...) can be read two ways", remedy)
        if count not in CALLS[name].counts:
            raise InputError(f"{name}(...) cannot take {count} arguments")
        self.program.append(("call", f"{name}/{count}"))

    def _unexpected(self, token: _Token, remedy: str = "") -> InputError:
        if token == _END:
            return InputError(f"'{shortened(self.text)}' ends too early", remedy)
        if token.kind == "name" and token.text not in self.scope.parameters | {TIME, "pi", *FUNCTIONS}:
            remedy = "the units are s, min, h, d, week, month, y and FIT"
        elif token.kind in ("name", "number") or token.text == "(":
            remedy = "write * for a product"
        return InputError(f"unexpected {shortened(token.text)!r} in '{shortened(self.text)}'", remedy)

"""Numbers as people and spreadsheets write them: decimal commas, grouped thousands, powers of ten, percent."""

from __future__ import annotations

import math
import re
from decimal import Decimal

from rbd.errors import InputError, line_of

MINUS = "-−–—‐‑‒﹣－"
TIMES = "*·⋅∙•×∗"
SUPERSCRIPT = "[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+"
_GROUPERS = " \u00a0\u202f\u2009\u2007'’_"
_EXPONENTS = "eEеЕ"  # Latin and Cyrillic

PLAIN = re.compile(r"[-+]?(?:[0-9]{1,40}(?:\.[0-9]{0,40})?|\.[0-9]{1,40})(?:[eE][-+]?0?[0-9]{1,2})?")
"""What ``float`` reads by itself, with no risk of overflow or underflow."""

NUMERAL = (
    rf"(?:[1-9][0-9]{{0,2}}(?:[{_GROUPERS}][0-9]{{3}}(?![0-9]))+|[0-9]+|(?=[.,][0-9]))"
    rf"(?:[.,][0-9]+)*\.?(?:[{_EXPONENTS}][{MINUS}+]?[0-9]+)?"
)
"""An unsigned number in any spelling."""

_NUMBER = re.compile(
    rf"(?P<sign>[{MINUS}+]?)\s*(?:(?P<numeral>{NUMERAL})|(?=10))"
    rf"(?:\s*(?(numeral)[{TIMES}xх])\s*10(?:(?:\^|\*\*)\(?(?P<power>[{MINUS}+]?[0-9]+)\)?|(?P<raised>{SUPERSCRIPT})))?"
    r"\s*(?P<percent>%?)"
)
_TO_ASCII = str.maketrans(
    dict(zip("⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "+-0123456789", strict=True))
    | dict.fromkeys(MINUS, "-")
    | dict.fromkeys(_EXPONENTS, "e")
    | dict.fromkeys(_GROUPERS, "")
)
_NUMERALS = re.compile(rf"(?<![\w.,]){NUMERAL}")
_TWO_WAYS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED = re.compile(
    r"[1-9][0-9]{0,2}(?P<grouper>[.,])[0-9]{3}(?:(?P=grouper)[0-9]{3})*(?:(?!(?P=grouper))[.,][0-9]+)?"
)


def parse_number(text: str, decimal: str | None = None) -> float:
    """A plain number. ``decimal`` is the decimal mark of the surrounding table, which settles ``1,000``.

    >>> parse_number("1,5E-05"), parse_number("2·10^-3"), parse_number("95%"), parse_number("12 000")
    (1.5e-05, 0.002, 0.95, 12000.0)
    """
    if decimal != "," and PLAIN.fullmatch(text):
        return float(text)
    found = _NUMBER.fullmatch(text.strip())
    if not found:
        raise InputError(f"'{shortened(text)}' is not a number", "write it like 0.95 or 1.5e-5", line_of(text))
    try:
        digits = read_numeral(found["numeral"] or "1", decimal)
        power = read_exponent(found["power"] or found["raised"] or "0") - (2 if found["percent"] else 0)
        mantissa, _, exponent = str(digits).partition("E")
        value = float(_in_range(f"{mantissa}e{int(exponent or 0) + power}", text))
    except InputError as error:
        raise InputError(error.mistakes[0].cause, error.mistakes[0].remedy, line_of(text)) from None
    return value if found["sign"] in ("", "+") else -value


def read_numeral(numeral: str, decimal: str | None = None) -> Decimal:
    """The exact value of text that matches NUMERAL."""
    if _TWO_WAYS.fullmatch(numeral) and ("," in numeral if decimal is None else decimal == "," and "." in numeral):
        whole, fraction = re.split("[.,]", numeral)
        small = f"{whole}.{fraction}".rstrip("0").rstrip(".")
        raise InputError(f"'{numeral}' can be read two ways", f"write {whole}{fraction} or {small}")
    mantissa, _, exponent = numeral.translate(_TO_ASCII).partition("e")
    mark = _mark_of(numeral) or decimal or "."
    if sum(map(mantissa.count, ".,")) > 1 and not _GROUPED.fullmatch(mantissa):
        raise InputError(f"'{shortened(numeral)}' is not a number", "a number has one decimal mark")
    digits = mantissa.replace("." if mark == "," else ",", "").replace(",", ".")
    return _in_range(f"{digits}e{read_exponent(exponent or '0')}", numeral)


def read_exponent(text: str) -> int:
    """A whole exponent, in superscript or not."""
    if len(text) > 9:
        raise InputError(f"the exponent {shortened(text)} is too large", "numbers lie between 1e-308 and 1e308")
    return int(text.translate(_TO_ASCII))


def decimal_mark(text: str) -> str | None:
    """The decimal mark that a table cell gives away, if any.

    >>> decimal_mark("0,95"), decimal_mark("1,000.5"), decimal_mark("1,000"), decimal_mark("2.5 h")
    (',', '.', None, '.')
    """
    found = _NUMERALS.match(text.strip().lstrip(MINUS + "+"))
    return _mark_of(found[0]) if found else None


def with_decimal_point(text: str, decimal: str | None) -> str:
    """A cell with each ``1,000`` in it rewritten as the decimal mark of its table settles it."""

    def settle(found: re.Match[str]) -> str:
        return f"{read_numeral(found[0], decimal):f}" if _TWO_WAYS.fullmatch(found[0]) else found[0]

    return _NUMERALS.sub(settle, text) if decimal else text


def shortened(text: str) -> str:
    """Text cut to fit in a message."""
    return text if len(text) <= 60 else text[:57] + "..."


def _mark_of(numeral: str) -> str | None:
    marks = re.findall("[.,]", numeral)
    if not marks or _TWO_WAYS.fullmatch(numeral):
        return None
    if marks.count(marks[-1]) > 1:  # only a thousands separator repeats
        return "." if marks[-1] == "," else ","
    return str(marks[-1])


def _in_range(digits: str, written: str) -> Decimal:
    exact = Decimal(digits)
    if exact and not 0 < float(exact) < math.inf:
        raise InputError(f"'{shortened(written)}' is out of range", "numbers lie between 1e-308 and 1e308")
    return exact or Decimal(0)

"""Settles what ``1,000`` and ``1.000`` mean, from the other numbers of the same table."""

from __future__ import annotations

import re
from collections.abc import Iterable

from rbd.files.workbook import Stored

_NUMBER = re.compile(r"([-+−]?)(\d[\d.,]*)(\s*[^\d.,eE\s][^\d.,]*|[eE][-+−]?\d+[^\d.,]*)?")
_TWO_WAYS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = {
    ".": re.compile(r"[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ",": re.compile(r"[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark, ``.`` or ``,``, on which all the numbers that can be read only one way agree.

    >>> decimal_mark(["1,000", "0,95"]), decimal_mark(["1,000", "0.95"]), decimal_mark(["1,000", "12"])
    (',', '.', None)
    """
    marks = {_mark_shown(cell) for cell in set(cells) if type(cell) is not Stored} - {None}
    return marks.pop() if len(marks) == 1 else None


def settled(cell: str, mark: str) -> str:
    """The number with a decimal point and no grouping; any other text as it is.

    >>> settled("1,000", ","), settled("1,000 h", "."), settled("12.000,5", ",")
    ('1.000', '1000 h', '12000.5')
    """
    match = None if type(cell) is Stored else _NUMBER.fullmatch(cell)
    if not match:
        return cell
    sign, digits, rest = match[1], match[2], match[3] or ""
    if _GROUPED[mark].fullmatch(digits) and not _has_exponent(rest):
        digits = digits.replace("." if mark == "," else ",", "")
    return sign + digits.replace(mark, ".") + rest if digits.count(mark) <= 1 else cell


def loses_a_point(cell: str, mark: str) -> bool:
    """Whether the cell is like ``12.000``, and is read as twelve thousand because its table has decimal commas."""
    return mark == "," and "." in cell and "." not in settled(cell, mark) and cell.count(".") == 1


def _mark_shown(cell: str) -> str | None:
    match = _NUMBER.fullmatch(cell)
    if not match or (_TWO_WAYS.fullmatch(digits := match[2]) and not _has_exponent(match[3] or "")):
        return None
    if digits.count(".") + digits.count(",") == 1:
        return "." if "." in digits else ","
    return next((mark for mark, pattern in _GROUPED.items() if pattern.fullmatch(digits)), None)


def _has_exponent(rest: str) -> bool:
    return rest[:1] in ("e", "E")

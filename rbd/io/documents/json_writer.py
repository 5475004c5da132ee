"""Spelt values as JSON. The standard encoder would respell numbers, and round those with many digits."""

from __future__ import annotations

import json
import re
from typing import Any

from rbd.io.context import Document
from rbd.io.documents.spelling import Number

_JSON_NUMBER = re.compile(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][-+]?[0-9]+)?")


def json_text(document: Document) -> str:
    """A model file, with one line for each block, subsystem and chain."""
    return _spread(document, "") + "\n"


def json_line(value: Any) -> str:
    """A value on one line, in which all is printable and no backslash stands before a quote, as DOT needs it."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{json_line(key)}: {json_line(inner)}" for key, inner in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(json_line, value)) + "]"
    if value is None or (isinstance(value, Number) and _JSON_NUMBER.fullmatch(value)):
        return value or "null"
    if value.isprintable() and '"' not in value and "\\" not in value:
        return f'"{value}"'
    return '"' + "".join(map(_escaped, value)) + '"'


def _escaped(character: str) -> str:
    if character in '"\\\x7f':
        return f"\\u{ord(character):04x}"
    return character if character.isprintable() else json.dumps(character)[1:-1]


def _spread(value: Any, indent: str) -> str:
    if len(indent) > 2 or not isinstance(value, dict | list):
        return json_line(value)
    inner = indent + "  "
    if isinstance(value, dict):
        brackets, entries = "{}", [f"{json_line(key)}: {_spread(one, inner)}" for key, one in value.items()]
    else:
        brackets, entries = "[]", [json_line(one) for one in value]
    return f"{brackets[0]}\n{inner}" + f",\n{inner}".join(entries) + f"\n{indent}{brackets[1]}"

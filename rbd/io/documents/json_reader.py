"""JSON as nested dicts and lists whose scalars are raw text with a line."""

from __future__ import annotations

import json
import re
from typing import Any

from rbd.errors import InputError, Mistake, Mistakes, located
from rbd.io.documents.nesting import Nesting

_TOKEN = re.compile(r'"(?:[^"\\]++|\\.)*+"|[{}\[\]\n]|[^\s,:{}\[\]"]+')


def parse_json(text: str, mistakes: Mistakes, line: int | None = 1) -> Any:
    """Read JSON in linear time. Numbers keep their spelling, ``null`` is None, and a repeated key is a mistake.

    The standard parser forgets lines, so it only checks the syntax; a second pass over the tokens builds the result.
    ``line`` is where the text starts in its file.
    """
    _check_syntax(text, line)
    nesting = Nesting(mistakes)
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token[0] == '"':
            nesting.add(located(_unescaped(token) if "\\" in token else token[1:-1], line))
        elif token == "\n":
            line = line and line + 1
        elif token in "{[":
            nesting.open({} if token == "{" else [], line)
        elif token in "}]":
            nesting.close()
        else:
            nesting.add(None if token == "null" else located(token, line))
    return nesting.roots[0]


def _unescaped(token: str) -> str:
    # JSON can spell half of a surrogate pair, which no output could print.
    return str(json.loads(token, strict=False)).encode("utf-8", "replace").decode()


def _check_syntax(text: str, first_line: int | None) -> None:
    try:
        json.loads(text, strict=False, parse_int=len, parse_float=len, object_pairs_hook=len)
    except RecursionError:
        pass  # the second pass stops at the limit on nesting, which lies before this point
    except json.JSONDecodeError as error:
        cause = f"this is not valid JSON: {error.msg[0].lower()}{error.msg[1:].removesuffix(' at')}"
        line, column = first_line and first_line + error.lineno - 1, error.colno if first_line == 1 else None
        raise InputError([Mistake(cause, _remedy(text, error.pos), line, column=column)]) from None


def _remedy(text: str, position: int) -> str:
    here, before = text[position : position + 1], text[:position].rstrip()[-2:]
    if here in ("}", "]") and before.endswith(","):
        return "remove the comma before the closing bracket"
    if here in ("/", "#"):
        return "JSON has no comments; remove it, or save the model as YAML"
    if here.isdigit() and re.fullmatch(r"\d,", before):
        return "JSON numbers have a decimal point, not a comma"
    if here and here in "'“”‘’„«":
        return 'use straight double quotes (")'
    return "check the commas, quotes and brackets here"

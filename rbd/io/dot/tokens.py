"""The words of the DOT language, each with its place."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from rbd.errors import InputError, Mistake

ID = "id"
END = "end"
KEYWORDS = frozenset({"strict", "graph", "digraph", "subgraph", "node", "edge"})

# Graphviz cuts an unquoted 1e-4 or pump-1 in two, which nobody means; here each is one word.
_LETTER = r"[^\s\x00-/:-@\[-^`{-\x7f“”„]"
_TOKEN = re.compile(
    rf"""(?P<skip>[^\S\n]+|//.*|\#.*) | (?P<newline>\n)
    | (?P<word>-?(?:\d+\.?\d*|\.\d+)[eE][-+]\d+(?!{_LETTER}) | (?:-?\.?\d|{_LETTER})(?:[-.]?{_LETTER})*+(?:(?<=\d)\.)?)
    | (?P<quoted>"(?:[^"\\]++|\\(?s:.))*+"|[“„][^“”\n]*+[”“])
    | (?P<comment>/\*(?s:.*?)\*/) | (?P<html><) | (?P<sign>->|--|/\*|.)""",
    re.VERBOSE,
)
_ESCAPE = re.compile(r"\\(.)", re.DOTALL)
_BRACKET = re.compile("[<>]")


class Token(NamedTuple):
    """``kind`` is ID, END, a keyword in lower case or a sign. ``form`` tells the kinds of ID apart."""

    kind: str
    text: str
    line: int
    position: int
    form: str = ""


def mistake_at(token: Token, text: str, cause: str, remedy: str = "") -> InputError:
    column = token.position - text.rfind("\n", 0, token.position)
    return InputError([Mistake(cause, remedy, token.line, column=column)])


def tokens(text: str) -> Iterator[Token]:
    """The tokens, and then END for ever."""
    line, position = 1, 0
    while match := _TOKEN.match(text, position):
        form, word, start, position = match.lastgroup, match[0], position, match.end()
        if form == "skip":
            continue
        if form == "word":
            yield Token(word.lower() if word.lower() in KEYWORDS else ID, word, line, start, form)
            continue
        if form == "quoted":
            yield Token(ID, _ESCAPE.sub(_unescaped, word[1:-1]), line, start, form)
        elif form == "html":
            position = _end_of_html(text, Token(ID, word, line, start))
            word = text[start:position]
            yield Token(ID, word[1:-1], line, start, form)
        elif form == "sign":
            token = Token(word, word, line, start)
            if word in ('"', "“", "„", "/*"):
                raise mistake_at(
                    token, text, f"this {'comment' if word == '/*' else 'quote'} is never closed", "close it"
                )
            yield token
        line += word.count("\n")
    while True:
        yield Token(END, "", line, position)


def _unescaped(match: re.Match[str]) -> str:
    """Only a quote and a line end can be escaped; any other backslash stays."""
    return {'"': '"', "\n": ""}.get(match[1], match[0])


def _end_of_html(text: str, opening: Token) -> int:
    depth = 0
    for bracket in _BRACKET.finditer(text, opening.position):
        depth += 1 if bracket[0] == "<" else -1
        if not depth:
            return bracket.end()
    raise mistake_at(opening, text, "this '<' is never closed", "close it with '>'; a wire is -> or --")

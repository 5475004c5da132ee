"""The words of the graph language: names, wires and punctuation, each with its line."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from rbd.errors import InputError, line_of, located

NAME = "name"
END = "end"
GROUP = "group"
"""A whole series or parallel group of bare names."""

# Anything outside ASCII may be part of a name, since \w leaves out the vowel signs of many scripts.
_LETTERS = r"[^\s\x00-/:-@\[-^`{-\x9f→↔—–−“”„«»×]+"
_BARE = re.compile(rf"{_LETTERS}(?:[-.]{_LETTERS})*")
_TOKEN = re.compile(
    rf"""(?P<bare>{_BARE.pattern})
    | (?P<one_way>[-—–−]>|→) | (?P<two_way>--(?!>)|[—–↔])
    | (?P<quoted>"(?:[^"\\\n]|\\.)*"|[“„][^“”\n]*[”“]|«[^»\n]*»)
    | (?P<newline>\n) | (?P<comment>\#.*) | (?P<sign>-->|<->|<-|\S)""",
    re.VERBOSE,
)
_WITH_GROUPS = re.compile(
    rf"(?P<group>(?:series|parallel)\((?>{_BARE.pattern})(?:,[ ]?(?>{_BARE.pattern}))*+\)) | {_TOKEN.pattern}",
    re.VERBOSE,
)
_KINDS = {"group": GROUP, "bare": NAME, "quoted": NAME, "one_way": "->", "two_way": "--"}
_UNFINISHED = ("->", "--", ",")
_ADVICE = {
    '"': "close the quotes",
    "'": "names go in double quotes",
    ";": "start a new line for each chain",
    **dict.fromkeys(("-", ">", "<", "<-", "<->", "-->", "="), "a wire is -> (one way) or -- (both ways)"),
}


def quoted(name: str) -> str:
    """A name as the graph language spells it.

    >>> print(quoted("pump-1"), quoted("main valve"))
    pump-1 "main valve"
    """
    if _BARE.fullmatch(name):
        return name
    return '"' + re.sub(r'(["\\])', r"\\\1", name).replace("\n", "\\n") + '"'


def _unquoted(text: str) -> str:
    if text[0] == '"':
        return re.sub(r'\\(["\\n])', lambda found: "\n" if found[1] == "n" else found[1], text[1:-1])
    return text[1:-1] if text[0] in "“„«" else text


class Token(NamedTuple):
    kind: str
    text: str
    line: int | None
    start: int


class Tokens:
    """One chain, read from left to right. ``kind``, ``text``, ``line`` and ``start`` are those of the next token."""

    def __init__(self, tokens: list[Token]) -> None:
        self._rest = [Token(END, "", tokens[-1].line, tokens[-1].start + len(tokens[-1].text))] * 2 + tokens[::-1]
        self.advance()

    def advance(self) -> None:
        self.kind, self.text, self.line, self.start = self._rest.pop()
        self.following = self._rest[-1].kind

    def mistake(self, cause: str, remedy: str) -> InputError:
        return InputError(cause, remedy, self.line)

    def expect(self, kind: str, wanted: str) -> None:
        if self.kind != kind:
            found = "the line ends" if self.kind == END else f"found '{self.text}'"
            advice = _ADVICE.get(self.text, "")
            raise self.mistake(f"{found} where the graph needs {wanted}", advice)
        if kind != END:
            self.advance()

    def name(self) -> str:
        text, line = self.text, self.line
        self.expect(NAME, "a name or a function")
        if not (name := _unquoted(text)):
            raise self.mistake("a name is empty", "put the name between the quotes")
        return located(name, line) if line else name

    def group(self) -> list[str]:
        """The function and then the names of the next token, which is a GROUP. They do not know their line."""
        words = self.text[:-1].replace("(", " ").replace(",", " ").split()
        self.advance()
        return words

    def plain_name(self) -> str | None:
        """The next name, unless it starts a function or is a count."""
        return self.name() if self.kind == NAME and self.following not in ("(", "*") else None

    def opens_chain(self) -> bool:
        """Whether the next token is a bracket around a chain, and not around a count."""
        depth = 1
        for token in reversed(self._rest) if self.kind == "(" else ():
            depth += (token.kind == "(") - (token.kind == ")")
            if not depth or token.kind == "->":
                return bool(depth)
        return False

    def value_until(self, *stops: str) -> str:
        """The text of a value, up to one of these signs outside brackets."""
        line, words, depth, last, end = self.line, [], 0, "", 0
        while self.kind != END and (depth or self.kind not in stops):
            depth += (self.kind == "(") - (self.kind == ")")
            is_apart = self.kind == last == NAME or (last == "," and self.start > end)  # 2,5 is one number
            words.append(f" {self.text}" if is_apart else self.text)
            last, end = self.kind, self.start + len(self.text)
            self.advance()
        if not words:
            raise self.mistake("a value is missing", "give a number or a parameter")
        return located("".join(words), line)


def statements(texts: Iterable[str], groups: bool = False) -> Iterator[Tokens]:
    """The chains in these texts. One goes on past the end of a line inside brackets, or after a wire or a comma.

    With ``groups`` each GROUP is one token, which is quicker where there are very many.
    """
    for text in texts:
        line, depth = line_of(text), 0
        tokens: list[Token] = []
        for found in (_WITH_GROUPS if groups else _TOKEN).finditer(text):
            group, word = found.lastgroup, found[0]
            if group == "newline":
                line = line and line + 1
                if tokens and depth <= 0 and tokens[-1].kind not in _UNFINISHED:
                    yield Tokens(tokens)
                    tokens, depth = [], 0
            elif group == "sign":
                depth += (word == "(") - (word == ")")
                tokens.append(Token("*" if word == "×" else word, word, line, found.start()))
            elif group in _KINDS:
                tokens.append(tuple.__new__(Token, (_KINDS[group], word, line, found.start())))
        if tokens:
            yield Tokens(tokens)

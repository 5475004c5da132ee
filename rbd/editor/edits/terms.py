"""A graph as it was typed: a tree of terms, each with its place in the text.

The model's own parser judges a graph and forgets its spelling. This one keeps the spelling and judges nothing.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

from rbd.errors import InputError
from rbd.model.tokens import END, NAME, Tokens, statements

WIRES = ("->", "--")
COUNTED_FUNCTIONS = ("k_of_n", "sharing")
"""Their first argument is the number of items needed."""

DEEPEST_NESTING = 100


@dataclass(eq=False)
class Term:
    """A ``graph`` holds chains, a ``chain`` what its wires join, and a ``stage`` what commas join in a chain.

    ``word`` is a name, the name of a function, or a count. ``settings`` has those of a function, with k as ``need``.
    """

    kind: Literal["graph", "chain", "stage", "name", "function", "copies"]
    start: int
    end: int
    word: str = ""
    children: list[Term] = field(default_factory=list)
    wires: list[str] = field(default_factory=list)
    settings: dict[str, str] = field(default_factory=dict)
    parent: Term | None = None

    def __post_init__(self) -> None:
        for child in self.children:
            child.parent = self

    def walk(self) -> Iterator[Term]:
        yield self
        for child in self.children:
            yield from child.walk()

    def ancestors(self) -> Iterator[Term]:
        term = self.parent
        while term:
            yield term
            term = term.parent

    def is_call(self, *functions: str) -> bool:
        return self.kind == "function" and self.word in functions

    @property
    def is_node(self) -> bool:
        """Whether it stands outside all functions, where every mention of a name is the same node."""
        return all(above.kind in ("graph", "chain", "stage") for above in self.ancestors())


def parse_terms(text: str) -> Term:
    """The terms of a graph. Raises InputError if it is no graph."""
    chains = []
    for tokens in statements([text]):
        chain = _Parser(text, tokens).chain(0)
        chains.append(chain if chain.kind == "chain" else Term("chain", chain.start, chain.end, children=[chain]))
        tokens.expect(END, "->, -- or a comma")
    return Term("graph", chains[0].start if chains else 0, chains[-1].end if chains else 0, children=chains)


class _Parser:
    def __init__(self, text: str, tokens: Tokens) -> None:
        self.text, self.tokens, self.end = text, tokens, 0

    def take(self) -> None:
        self.end = self.tokens.start + len(self.tokens.text)
        self.tokens.advance()

    def chain(self, depth: int) -> Term:
        """Inside a function a comma ends the chain."""
        stages, wires = [self.stage(depth)], []
        while self.tokens.kind in WIRES:
            wires.append(self.tokens.kind)
            self.take()
            stages.append(self.stage(depth))
        return Term("chain", stages[0].start, self.end, children=stages, wires=wires) if wires else stages[0]

    def stage(self, depth: int) -> Term:
        items = [self.item(depth)]
        while not depth and self.tokens.kind == ",":
            self.take()
            items.append(self.item(depth))
        return Term("stage", items[0].start, self.end, children=items) if len(items) > 1 else items[0]

    def item(self, depth: int) -> Term:
        tokens, start = self.tokens, self.tokens.start
        if depth > DEEPEST_NESTING:
            raise InputError(f"functions are nested more than {DEEPEST_NESTING} deep", "change this graph in the text")
        if tokens.kind == "(" or (tokens.kind == NAME and tokens.following == "*"):
            count = self.value("*", ",", ")")
            tokens.expect("*", "'*' after the count")
            inner = self.item(depth + 1)
            return Term("copies", start, self.end, count, [inner])
        self.end = start + len(tokens.text)
        name = str(tokens.name())
        return self.function(name, start, depth) if tokens.kind == "(" else Term("name", start, self.end, name)

    def function(self, name: str, start: int, depth: int) -> Term:
        tokens, items, settings = self.tokens, [], {}
        self.take()
        if name in COUNTED_FUNCTIONS:
            settings["need"] = self.value(",", ")")
            tokens.expect(",", "a comma")
        while tokens.kind != ")":
            if tokens.kind == NAME and tokens.following == "=":
                key = str(tokens.name())
                self.take()
                settings[key] = self.value(",", ")")
            else:
                items.append(self.chain(depth + 1))
            if tokens.kind != ")":
                tokens.expect(",", f"a comma or the ')' of {name}(...)")
        self.take()
        return Term("function", start, self.end, name, items, settings=settings)

    def value(self, *stops: str) -> str:
        start = self.tokens.start
        self.tokens.value_until(*stops)
        return self.text[start : self.tokens.start].strip()

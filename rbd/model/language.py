"""The graph language: chains of names and functions joined by wires."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import count, pairwise
from typing import Any, NamedTuple, cast, get_args

from rbd.errors import InputError, LimitError, Mistakes, line_of, nearest
from rbd.expressions import Scope, parse_value
from rbd.model.descent import Descent, descend
from rbd.model.model import SINK, SOURCE, Call, Copies, Function, Graph, Item, Junction, Node, Wire
from rbd.model.shapes import as_flag
from rbd.model.tokens import END, GROUP, NAME, Tokens, quoted, statements

__all__ = ["parse_graph", "parse_item", "quoted"]

FUNCTIONS: tuple[str, ...] = get_args(Function)
DEEPEST_NESTING = 10_000
_SETTINGS = {"standby": ("need", "switch", "failback"), "sharing": ("exponent",)}
MOST_WIRES = 5_000_000
_LONG_TEXT = 1000
_WIRES = ("->", "--")


class Chain(NamedTuple):
    """Groups of nodes, and the kind of wire between each group and the next."""

    groups: list[list[str | Call]]
    two_way: list[bool]


def parse_graph(
    lines: Iterable[str], junctions: Mapping[str, Junction], scope: Scope, mistakes: Mistakes, imply: bool = True
) -> Graph:
    """The graph that these lines describe. A line with a mistake is reported and left out.

    With ``imply``, a single chain that names neither the source nor the sink is put between them.
    """
    texts = list(lines)
    chains = []
    for tokens in statements(texts, groups=sum(map(len, texts)) > _LONG_TEXT):
        with mistakes.at(tokens.line):
            chains.append(_chain(tokens, scope))
    return _wired(chains, junctions, line_of(*texts), imply)


def parse_item(text: str, scope: Scope) -> Item:
    """One name, function or count, as it would stand inside a function."""
    found = list(statements([text]))
    if len(found) != 1:
        raise InputError("expected one name or function", "write for example parallel(A, B)", line_of(text))
    item = descend(_item(found[0], scope, 0))
    found[0].expect(END, "the end")
    return item


def _chain(tokens: Tokens, scope: Scope) -> Chain:
    chain = Chain([[]], [])
    while True:
        item = _group(tokens) if tokens.kind == GROUP else tokens.plain_name() or descend(_item(tokens, scope, 0))
        if isinstance(item, Copies):
            raise tokens.mistake(
                f"'{item.count.text} * ...' stands outside a function, so nothing says how the copies are joined",
                f"write series({item.count.text} * ...) or parallel({item.count.text} * ...)",
            )
        chain.groups[-1].append(item)
        if tokens.kind == END:
            return chain
        if tokens.kind in (NAME, GROUP):
            word = tokens.text.partition("(")[0] if tokens.kind == GROUP else tokens.text
            raise tokens.mistake(
                f"nothing joins '{word}' to what stands before it",
                "add ->, -- or a comma; put a name with spaces in double quotes; start several lines with 'graph: |'",
            )
        if tokens.kind in _WIRES:
            chain.two_way.append(tokens.kind == "--")
            chain.groups.append([])
            tokens.advance()
        else:
            tokens.expect(",", "->, -- or a comma")


def _item(tokens: Tokens, scope: Scope, depth: int) -> Descent[Item]:
    if depth > DEEPEST_NESTING:
        raise LimitError(f"functions are nested more than {DEEPEST_NESTING:,} deep; name parts of them as subsystems")
    if tokens.kind == GROUP:
        return _group(tokens)
    if tokens.opens_chain():
        tokens.advance()
        chain: Item = yield _inner_chain(tokens, scope, depth, (yield _item(tokens, scope, depth + 1)))
        tokens.expect(")", "the ')' of the chain; for branches write parallel(...)")
        return chain
    if tokens.kind == "(" or (tokens.kind == NAME and tokens.following == "*"):
        number = parse_value(tokens.value_until("*", ",", ")", "->", "--"), scope)
        tokens.expect("*", "'*' after the count; brackets do not group blocks, series(...) and parallel(...) do")
        return Copies(number, (yield _item(tokens, scope, depth + 1)))
    name = tokens.name()
    if tokens.kind != "(":
        return name
    if name not in FUNCTIONS:
        raise tokens.mistake(
            f"there is no function '{name}'", nearest(name, FUNCTIONS) or f"the functions are {', '.join(FUNCTIONS)}"
        )
    tokens.advance()
    settings: dict[str, Any] = {}
    if name in ("k_of_n", "sharing"):
        with_count = f"{name} starts with the number needed, as in {name}(2, A, B, C)"
        try:
            settings["need"] = parse_value(tokens.value_until(",", ")"), scope)
        except InputError as error:
            raise tokens.mistake(error.mistakes[0].cause, with_count) from None
        tokens.expect(",", f"a comma; {with_count}")
    items: list[Item] = []
    while not items or tokens.kind != ")":
        if tokens.kind == NAME and tokens.following == "=":
            _setting(tokens, scope, name, settings)
        else:
            item = tokens.plain_name() or (yield _item(tokens, scope, depth + 1))
            items.append((yield _inner_chain(tokens, scope, depth, item)) if tokens.kind in _WIRES else item)
        if tokens.kind != ")":
            tokens.expect(",", f"a comma or the ')' of {name}(...)")
    tokens.advance()
    return Call(cast(Function, str(name)), tuple(items), line=line_of(name), **settings)


def _group(tokens: Tokens) -> Call:
    """Its other fields stay at their defaults, and setting them would take most of the time."""
    call, line, words = Call.__new__(Call), tokens.line, tokens.group()
    vars(call).update(function="series" if words[0] == "series" else "parallel", items=tuple(words[1:]), line=line)
    return call


def _inner_chain(tokens: Tokens, scope: Scope, depth: int, first: Item) -> Descent[Item]:
    """A chain that is one item. Nothing else is wired to its blocks, so with either wire it is a series."""
    items, line = [first], tokens.line
    while tokens.kind in _WIRES:
        tokens.advance()
        items.append(tokens.plain_name() or (yield _item(tokens, scope, depth + 1)))
    if count := next((item.count.text for item in items if isinstance(item, Copies)), None):
        raise tokens.mistake(
            f"'{count} * ...' stands in a chain, so nothing says what is copied and how the copies are joined",
            f"write {count} * (a -> b) for copies of the chain, or parallel({count} * a) -> b",
        )
    return Call("series", tuple(items), line=line)


def _setting(tokens: Tokens, scope: Scope, function: str, settings: dict[str, Any]) -> None:
    key = tokens.name()
    if key not in _SETTINGS.get(function, ()):
        remedy = "only standby has settings (need, switch and failback), and sharing (exponent)"
        raise tokens.mistake(f"{function} has no setting '{key}'", remedy)
    if key in settings:
        raise tokens.mistake(f"'{key}' is given twice", "keep one")
    tokens.advance()
    text = tokens.value_until(",", ")")
    settings[key] = as_flag(key, text) if key == "failback" else parse_value(text, scope)


def _wired(chains: list[Chain], junctions: Mapping[str, Junction], line: int | None, imply: bool) -> Graph:
    names = {item for chain in chains for group in chain.groups for item in group if isinstance(item, str)}
    nodes: dict[str, Node] = {}
    numbers = count(1)

    def node(item: str | Call) -> str:
        if isinstance(item, str):
            nodes.setdefault(item, junctions.get(item, item))
            return item
        while (key := f"{item.function}#{next(numbers)}") in names:
            pass
        nodes[key] = item
        return key

    implied = imply and len(chains) == 1 and names.isdisjoint((SOURCE, SINK))
    if implied:
        nodes[SOURCE] = Junction()
    wires: dict[tuple[str, str], bool] = {}
    for chain in chains:
        groups = [[node(item) for item in group] for group in chain.groups]
        two_way = chain.two_way
        if implied:
            groups, two_way = [[SOURCE], *groups, [SINK]], [False, *two_way, False]
        for (tails, heads), both in zip(pairwise(groups), two_way, strict=True):
            _join(wires, tails, heads, both)
    if implied:
        nodes[SINK] = Junction()
    return Graph(nodes, tuple([tuple.__new__(Wire, (*ends, both)) for ends, both in wires.items()]), line=line)


def _join(wires: dict[tuple[str, str], bool], tails: list[str], heads: list[str], two_way: bool) -> None:
    if len(wires) + len(tails) * len(heads) > MOST_WIRES:
        raise LimitError(f"the graph has more than {MOST_WIRES:,} wires; put a junction between wide stages")
    for tail in tails:
        for head in heads:
            if tail == head or wires.get((head, tail)):
                continue
            if two_way:
                wires.pop((head, tail), None)
                wires[tail, head] = True
            else:
                wires.setdefault((tail, head), False)

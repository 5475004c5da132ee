"""The grammar of DOT, with Graphviz's rules for default attributes, subgraphs as ends and ``strict``."""

from __future__ import annotations

import html
import re
from dataclasses import dataclass, field
from itertools import pairwise, product

from rbd.errors import InputError, LimitError, Text, located
from rbd.io.context import Attributes
from rbd.io.dot.tokens import END, ID, Token, mistake_at, tokens
from rbd.io.networks.network import Inheritance, Link, Network, Place

DEEPEST_SUBGRAPHS = 100
MOST_EDGES = 2_000_000


@dataclass
class _Scope:
    """A graph or a subgraph: the defaults set in it, those in force in it, and its nodes."""

    own: dict[str, Attributes] = field(default_factory=lambda: {"node": {}, "edge": {}, "graph": {}})
    defaults: dict[str, Attributes] = field(default_factory=lambda: {"node": {}, "edge": {}})
    members: dict[str, None] = field(default_factory=dict)
    subgraphs: dict[str, _Scope] = field(default_factory=dict)


@dataclass
class DotGraph:
    """``inherited`` holds the default attributes with which each node began."""

    network: Network
    inherited: dict[str, Attributes]


def parse_dot(text: str) -> DotGraph:
    """Read one graph in linear time. Labels become plain text; ports and the attributes of subgraphs are dropped."""
    return _Parser(text).graph()


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = tokens(text)
        self.token = next(self.tokens)
        self.network = Network()
        self.inherited: dict[str, Attributes] = {}
        self.edges: dict[tuple[str, str, str], Link] = {}
        self.strict = False
        self.operator = "->"
        self.depth = 0
        self.joined = 0
        self.inheritance = Inheritance()

    def graph(self) -> DotGraph:
        self.strict = self._skip("strict")
        if self._skip("graph"):
            self.operator = "--"
        else:
            self._expect("digraph", "'graph' or 'digraph'")
        title = self._id() if self.token.kind == ID else ""
        scope = _Scope()
        self._body(scope)
        self._skip(";")
        if self.token.kind != END:
            raise self._mistake("the graph has ended before this", "keep one graph in a file, and check the braces")
        self.network.attributes = ({"name": title} if title not in ("", "G", "g") else {}) | scope.own["graph"]
        return DotGraph(self.network, self.inherited)

    def _body(self, scope: _Scope) -> None:
        opening = self._expect("{", "'{'")
        while not self._skip("}"):
            if self.token.kind == END:
                raise mistake_at(opening, self.text, "this '{' is never closed", "add '}'")
            if not self._skip(";"):
                self._statement(scope)

    def _statement(self, scope: _Scope) -> None:
        if (kind := self.token.kind) in scope.own:
            self._advance()
            if self.token.kind != "[":
                raise self._mistake(f"'{kind}' is a keyword, and needs [attributes]", f'as a name, write "{kind}"')
            attributes = self._attributes()
            scope.own[kind].update(attributes)
            if kind != "graph":
                scope.defaults[kind] = self.inheritance.merged(scope.defaults[kind], attributes)
            return
        first = self._id() if kind == ID else None
        if first is not None and self._skip("="):
            scope.own["graph"][first] = self._value(first)
            return
        ends, lines = [self._end(scope, first)], []
        while self.token.kind in ("->", "--"):
            if self.token.kind != self.operator:
                remedy = "write a -> b [dir=both]" if self.operator == "->" else "write --, or start with 'digraph'"
                raise self._mistake(f"this kind of graph has no '{self.token.kind}'", remedy)
            lines.append(self._advance().line)
            ends.append(self._end(scope, self._id() if self.token.kind == ID else None))
        attributes = self._attributes()
        for (tails, heads), line in zip(pairwise(ends), lines, strict=True):
            self._join(tails, heads, attributes, scope, line)
        if not lines and first is not None:
            for name in ends[0]:
                self.network.places[name].attributes.update(attributes)
        elif not lines and attributes:
            cause = "attributes after a subgraph reach none of its nodes"
            raise self._mistake(cause, "put node [...] first inside the braces")

    def _end(self, scope: _Scope, name: Text | None) -> dict[str, None]:
        """A subgraph, or nodes with commas between them."""
        if name is None:
            return self._subgraph(scope)
        names: dict[str, None] = {}
        while True:
            if name not in self.network.places:
                self.network.places[name] = Place(self.inheritance.merged(scope.defaults["node"], {}), name.line)
                self.inherited[name] = scope.defaults["node"]
            names[name] = scope.members[name] = None
            while self._skip(":"):
                self._id()
            if not self._skip(","):
                return names
            name = self._id()

    def _subgraph(self, outer: _Scope) -> dict[str, None]:
        if self.token.kind not in ("subgraph", "{"):
            raise self._unexpected("a node")
        named = self._skip("subgraph") and self.token.kind == ID
        scope = outer.subgraphs.setdefault(self._id(), _Scope()) if named else _Scope()
        scope.defaults = {kind: self.inheritance.merged(one, scope.own[kind]) for kind, one in outer.defaults.items()}
        self.depth += 1
        if self.depth > DEEPEST_SUBGRAPHS:
            raise LimitError(f"subgraphs nest deeper than the limit of {DEEPEST_SUBGRAPHS}; flatten them")
        if self.token.kind == "{" or not named:
            self._body(scope)
        self.depth -= 1
        self.inheritance.count(len(scope.members))
        outer.members.update(scope.members)
        return scope.members

    def _join(self, tails: dict[str, None], heads: dict[str, None], own: Attributes, scope: _Scope, line: int) -> None:
        self.joined += len(tails) * len(heads)
        if self.joined > MOST_EDGES:
            raise LimitError(f"the graph has more than {MOST_EDGES:,} edges; put a junction between wide stages")
        two_way, attributes = self.operator == "--", scope.defaults["edge"] | own
        self.inheritance.count(len(tails) * len(heads) * len(attributes))
        for tail, head in product(tails, heads):
            link = Link(tail, head, two_way, attributes, line)
            if self.strict or "key" in own:  # then a repeated edge is the same edge
                first, second = sorted((tail, head)) if two_way else (tail, head)
                earlier = self.edges.setdefault((first, second, "" if self.strict else own["key"]), link)
                if earlier is not link:
                    earlier.attributes = earlier.attributes | own
                    continue
            self.network.links.append(link)

    def _attributes(self) -> Attributes:
        attributes: Attributes = {}
        while self._skip("["):
            while not self._skip("]"):
                if self.token.kind != ID:
                    raise self._unexpected("an attribute or ']'")
                name = self._id()
                self._expect("=", f"'=' after '{name[:40]}'")
                attributes[name] = self._value(name)
                if not self._skip(","):
                    self._skip(";")
        return attributes

    def _value(self, name: str) -> Text:
        is_html = self.token.form == "html"
        value = self._id()
        return located(_plain_label(value, is_html), value.line) if name == "label" else value

    def _id(self) -> Text:
        token = self._expect(ID, "a name or a value")
        if token.form != "quoted" or self.token.kind != "+":
            return located(token.text, token.line)
        pieces = [token.text]
        while self._skip("+"):
            pieces.append(self._expect(ID, "quoted text after '+'").text)
        return located("".join(pieces), token.line)

    def _advance(self) -> Token:
        token, self.token = self.token, next(self.tokens)
        return token

    def _skip(self, kind: str) -> bool:
        if found := self.token.kind == kind:
            self.token = next(self.tokens)
        return found

    def _expect(self, kind: str, wanted: str) -> Token:
        if self.token.kind != kind:
            raise self._unexpected(wanted)
        return self._advance()

    def _unexpected(self, wanted: str) -> InputError:
        found = "the file ends" if self.token.kind == END else f"found {self.token.text[:40]!r}"
        remedy = 'put a name or a value with spaces, commas or signs in double quotes, as in p="0,95"'
        return self._mistake(f"{found} where DOT needs {wanted}", "" if self.token.kind == END else remedy)

    def _mistake(self, cause: str, remedy: str) -> InputError:
        return mistake_at(self.token, self.text, cause, remedy)


def _plain_label(label: str, is_html: bool) -> str:
    """A label without its markup and line breaks. ``\\N`` stands for the node's name, which is shown anyway."""
    if is_html:
        label = re.sub(r"<[^<>]*>", " ", label)
    else:
        label = re.sub(r"\\(.)", lambda escape: " " if escape[1] in "nlrNGETHL" else escape[1], label)
    return " ".join(html.unescape(label).split())

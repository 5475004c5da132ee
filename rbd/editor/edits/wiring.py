"""Edits that make a network: a wire between two nodes, and a cross-tie between two blocks anywhere in a graph."""

from __future__ import annotations

from collections.abc import Sequence

from rbd.editor.edits.declarations import new_block, new_junction
from rbd.editor.edits.selection import rule_of
from rbd.editor.edits.source import Graph, Source
from rbd.editor.edits.terms import Term
from rbd.errors import InputError
from rbd.model.model import SINK, SOURCE
from rbd.model.tokens import quoted

NEW_JUNCTION = ""
_BREAK = "\n"


def nodes_of(graph: Graph) -> list[str]:
    """The names that a wire can be drawn to."""
    inner = (term.word for term in graph.terms if term.kind == "name" and term.is_node and term.word != SINK)
    return [*dict.fromkeys((SOURCE, *inner)), SINK]


def wire(source: Source, graph: Graph, ends: Sequence[str], two_way: bool, through_block: bool) -> str | None:
    """Join two nodes, of which either may be a new junction. Returns the name of a block made on the wire."""
    if len(ends) != 2 or ends[0] == ends[1] != NEW_JUNCTION or not {*ends} <= {NEW_JUNCTION, *nodes_of(graph)}:
        raise InputError("a wire joins two different nodes of the graph", "choose its ends again")
    tail, head = (quoted(end or new_junction(source)) for end in ends)
    return _add_line(source, graph, _with_terminals(graph), (tail, head), two_way, through_block)


def tie(source: Source, graph: Graph, terms: Sequence[Term], two_way: bool, through_block: bool) -> str | None:
    """Join the outputs of two terms. The series and parallel groups around them are written out as wires."""
    if len(terms) != 2 or any(term.kind == "graph" or (term.kind == "chain" and term.is_node) for term in terms):
        raise InputError("a tie joins two blocks or groups", "select two, holding Shift for the second")
    spelling = _Spelling(source, graph, terms)
    chains = [chain for chain in graph.root.children if spelling.holds(chain)]
    implied = not graph.has_terminals
    text = graph.changed((chain.start, chain.end, spelling.lines(chain, implied)) for chain in chains)
    tail, head = (spelling.outputs[term] for term in terms)
    return _add_line(source, graph, text, (tail, head), two_way, through_block)


def _add_line(
    source: Source, graph: Graph, text: str, ends: tuple[str, str], two_way: bool, through_block: bool
) -> str | None:
    block = new_block(source) if through_block else None
    line = (" -- " if two_way else " -> ").join([ends[0], *([quoted(block)] if block else []), ends[1]])
    source.rewrite(graph, f"{text}\n{line}".lstrip("\n"))
    return block


def _with_terminals(graph: Graph) -> str:
    root = graph.root
    if graph.has_terminals or not root.children:
        return graph.text
    return graph.changed([(root.start, root.start, f"{SOURCE} -> "), (root.end, root.end, f" -> {SINK}")])


class _Spelling:
    """Writes a chain out so that each tied term is followed by a junction."""

    def __init__(self, source: Source, graph: Graph, tied: Sequence[Term]) -> None:
        self.source, self.graph, self.tied = source, graph, tied
        self.outputs: dict[Term, str] = {}
        self.branches: list[list[str]] = []

    def holds(self, term: Term) -> bool:
        return any(term is one or term in one.ancestors() for one in self.tied)

    def lines(self, chain: Term, implied: bool) -> str:
        if "--" in chain.wires:
            raise InputError("a tie cannot be made on a chain with two-way wires", "wire its nodes by name instead")
        self.branches = []
        words = [SOURCE] * implied + self._words(chain) + [SINK] * implied
        before, _, after = " -> ".join(words).partition(f" -> {_BREAK} -> ")
        lines = [before, *(" -> ".join(branch) for branch in self.branches), after]
        return "\n".join(filter(None, lines)).replace(f" -> {_BREAK} -> ", "\n")

    def _words(self, term: Term) -> list[str]:
        if not self.holds(term):
            return [self._node(term)]
        if term in self.tied:
            if term.kind == "name" and term.is_node and len(self.graph.nodes(term.word)) > 1:
                raise InputError(f"'{term.word}' stands in several chains", "wire it by name instead")
            if term.parent and term.parent.kind == "copies":
                raise InputError(f"'{self.graph.written(term.parent)}' stands for several things", "tie its group")
            self.outputs[term] = new_junction(self.source)
            return [self._node(term), self.outputs[term]]
        if rule_of(term) == "series":
            return [word for child in term.children for word in self._words(child)]
        if not term.is_call("parallel"):
            whole = self.graph.written(term)
            raise InputError(f"a tie cannot reach into '{whole[:60]}'", "tie that as a whole, or wire nodes by name")
        first, last = new_junction(self.source), new_junction(self.source)
        for child in term.children:
            words = self._words(child)
            self.branches.append([first, *words, last])
        return [first, _BREAK, last]

    def _node(self, term: Term) -> str:
        """Outside a function all mentions of a name are one node, so a shared block keeps a function around it."""
        text = self.graph.written(term)
        if term.kind == "copies":
            return f"{rule_of(term.parent)}({text})"
        shared = term.kind == "name" and len(self.graph.mentions(term.word)) > 1
        return f"series({text})" if not term.is_node and (shared or term.kind == "chain") else text

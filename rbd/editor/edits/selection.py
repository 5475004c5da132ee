"""What is selected on the page, seen as one item that something else can take the place of."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from rbd.editor.edits.declarations import new_subsystem
from rbd.editor.edits.source import MAIN, Change, Graph, Source
from rbd.editor.edits.terms import Term
from rbd.errors import InputError
from rbd.model.model import SINK, SOURCE
from rbd.model.tokens import quoted


def term_id(graph: Graph, number: int) -> str:
    return f"{number}@{graph.id}"


def selected(source: Source, ids: Sequence[str], view: str) -> tuple[Graph, list[Term]]:
    """The terms with these ids, in reading order; with none, the graph that is in view."""
    graphs = source.graphs()
    places = [id.partition("@") for id in ids] or [("0", "@", view)]
    if len({where for _, _, where in places}) > 1:
        raise InputError("the selection lies in several subsystems", "select within one")
    graph = graphs.get(places[0][2])
    if graph is None or not all(number.isdecimal() and int(number) < len(graph.terms) for number, _, _ in places):
        raise InputError("the selection is no longer in the text", "select it again")
    terms = {graph.terms[int(number)] for number, _, _ in places}
    return graph, sorted((term for term in terms if terms.isdisjoint(term.ancestors())), key=lambda term: term.start)


def rule_of(term: Term | None) -> str:
    """How a term joins its children: the name of a function, or what its wires or commas amount to."""
    if term is None or term.kind == "function":
        return term.word if term else ""
    return {"chain": "series", "stage": "parallel"}.get(term.kind, "")


def without(terms: Sequence[Term]) -> list[Change]:
    """The changes that take some of a term's children out, each with a comma or a wire."""
    siblings, changes = terms[0].parent.children if terms[0].parent else [], []
    for place, term in enumerate(siblings):
        if term in terms:
            leads = all(earlier in terms for earlier in siblings[:place])
            changes.append(
                (term.start, siblings[place + 1].start, "") if leads else (siblings[place - 1].end, term.end, "")
            )
    return changes


@dataclass
class Slot:
    """Neighbours in one group, chain or stage; a single term; or a whole graph."""

    source: Source
    graph: Graph
    terms: list[Term]

    @staticmethod
    def of(source: Source, graph: Graph, terms: list[Term]) -> Slot:
        terms = _siblings(terms)
        if terms[0].kind == "graph" and len(terms[0].children) == 1:
            terms = terms[0].children
        if len(terms) == 1 and terms[0].kind == "chain" and terms[0].is_node:
            inner = [term for term in terms[0].children if term.word not in (SOURCE, SINK) or term.kind != "name"]
            terms = inner if inner and len(graph.root.children) == 1 else terms
        parent = terms[0].parent
        if len(terms) > 1 and parent and not parent.is_node and len(terms) == len(parent.children):
            terms = [parent]
        slot = Slot(source, graph, terms)
        if any(not slot._can_move(term) for term in terms):
            whole_chain = parent and parent.kind == "chain" and len(parent.children) <= len(terms) + 2
            if not whole_chain or len(graph.root.children) > 1:
                raise InputError("wires lead into the middle of the selection", "select a block, a group or everything")
            slot.terms = [graph.root]
        if slot.term.kind == "graph" and graph.id == MAIN and source.yaml.find(["terminals"]):
            raise InputError("a network with 'terminals' cannot stand inside a group", "select a block, or add a wire")
        return slot

    @property
    def term(self) -> Term:
        return self.terms[0]

    @property
    def items(self) -> list[str]:
        """The selected terms, each as it would stand in a function."""
        if self.term.kind == "graph":
            return [quoted(new_subsystem(self.source, self.graph.text))] if self.term.children else []
        return [self._spelt(term) for term in self.terms]

    @property
    def item(self) -> str:
        """The same as one item."""
        items, rule = self.items, rule_of(self.term.parent)
        if len(items) == 1 and self.term.kind != "copies":
            return items[0]
        if rule not in ("series", "parallel"):
            raise InputError(f"these items count one by one in their {rule}", "select one block, or the whole group")
        return f"{rule}({', '.join(items)})"

    @property
    def is_shared_node(self) -> bool:
        """Whether it is a name that several chains are wired to."""
        term = self.term
        return len(self.terms) == 1 and term.kind == "name" and term.is_node and len(self.graph.nodes(term.word)) > 1

    def fill(self, item: str, is_name: bool = False) -> int:
        """Put an item in the slot, and tell where it starts. One that several chains must name becomes a subsystem."""
        first, graph = self.term, self.graph
        if self.is_shared_node:
            name = item if is_name else quoted(new_subsystem(self.source, item))
            changes = [(term.start, term.end, name) for term in graph.nodes(first.word)]
        elif first.kind == "graph":
            changes = [(0, len(graph.text), item)]
        else:
            changes = [(first.start, first.end, item), *(without(self.terms[1:]) if self.terms[1:] else ())]
        self.source.rewrite(graph, graph.changed(changes))
        return min(start for start, _, _ in changes)

    def _spelt(self, term: Term) -> str:
        inner = ", ".join(map(self.graph.written, term.children))
        return f"parallel({inner})" if term.kind == "stage" else self.graph.written(term)

    def _can_move(self, term: Term) -> bool:
        """Whether it means the same inside a function."""
        if term.kind == "graph" or not term.is_node:
            return True
        names = [one.word for one in (term, *term.children) if one.kind == "name" and one.is_node]
        if term.kind == "chain" or {SOURCE, SINK, *self.source.junctions()}.intersection(names):
            return False
        if len(self.terms) == 1 and term.kind != "stage":
            return True
        stage = term.parent if term.parent and term.parent.kind == "stage" else term
        assert stage.parent
        after = stage.parent.children[stage.parent.children.index(stage) + 1 :][:1]
        voted = (
            stage.kind == "stage" and any(one.word in self.source.junctions() for one in after) and self._has_voters()
        )
        mixed = len(set(stage.parent.wires)) > 1
        return not (voted or mixed) and all(len(self.graph.nodes(name)) == 1 for name in names)

    def _has_voters(self) -> bool:
        junctions = self.source.yaml.find(["junctions"])
        return junctions is not None and "need" in self.source.yaml.written(junctions)


def _siblings(terms: list[Term]) -> list[Term]:
    """The children of the smallest term that holds all of these, as far as they hold any."""
    if len(terms) == 1:
        return terms
    lines = [[term, *term.ancestors()] for term in terms]
    holder = next(above for above in lines[0] if all(above in line for line in lines))
    inside = [child for child in holder.children if any(child in line for line in lines)]
    if holder.kind == "graph":
        return [holder]
    if holder.kind == "chain":
        return holder.children[holder.children.index(inside[0]) : holder.children.index(inside[-1]) + 1]
    return inside

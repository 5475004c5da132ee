"""Edits that add, group, copy and remove blocks. Each returns where its result starts, or the name that it made."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from rbd.editor.edits.declarations import (
    FIRST_CHANCE,
    FIRST_MEAN_LIFE,
    forget,
    keys_of,
    new_block,
    new_subsystem,
    set_keys,
)
from rbd.editor.edits.selection import Slot, rule_of, without
from rbd.editor.edits.source import Graph, Source
from rbd.editor.edits.terms import COUNTED_FUNCTIONS, Term, parse_terms
from rbd.errors import InputError
from rbd.model.model import SINK, SOURCE
from rbd.model.tokens import quoted

GROUPS = ("series", "parallel", "k_of_n", "standby", "sharing")
REDUNDANT = GROUPS[1:]

_BRIDGE_WITHOUT = (
    "series({1}, parallel({4}, series({2}, {3})))",
    "series({0}, parallel({3}, series({2}, {4})))",
    "parallel(series({0}, {3}), series({1}, {4}))",
    "series(parallel({1}, series({0}, {2})), {4})",
    "series(parallel({0}, series({1}, {2})), {3})",
)


def add(slot: Slot, rule: str) -> str:
    """A new block in series or in parallel with the selection. Beside an item of a redundant group, it joins that."""
    last, graph = slot.terms[-1], slot.graph
    names = _names([last])
    name = new_block(slot.source, names[-1] if names else None)
    new = quoted(name)
    if len(slot.terms) == 1 and last.parent and last.parent.kind == "copies" and rule == "parallel":
        last = last.parent if rule_of(last.parent.parent) in REDUNDANT else last
    joins, holder = REDUNDANT if rule == "parallel" else ("series",), last.parent
    if last.kind == "graph" and not last.children:
        slot.source.rewrite(graph, new)
    elif len(slot.terms) == 1 and last.is_call(*joins):
        _append(slot, last.children[-1], f", {new}")
    elif (
        holder and holder.kind == "chain" and rule == "series" and "--" not in holder.wires and not slot.is_shared_node
    ):
        _append(slot, last, f" -> {new}")
    elif holder and rule_of(holder) in joins and holder.kind != "chain" and not slot.is_shared_node:
        _append(slot, last, f", {new}")
    else:
        slot.fill(f"{rule}({slot.item}, {new})")
    return name


def regroup(slot: Slot, function: str, settings: Mapping[str, str]) -> int:
    """Make a group of this kind: of the selected items, of the group that the selection is or is in, or of copies."""
    if function not in GROUPS:
        raise InputError(f"there is no group '{function}'", f"choose one of {', '.join(GROUPS)}")
    if group := _group_of(slot):
        slot, items = Slot(slot.source, slot.graph, [group]), [slot.graph.written(item) for item in group.children]
        kept = group.settings if group.word == function else {"need": group.settings.get("need", "")}
    else:
        items, kept = slot.items, {}
        if not items:
            raise InputError("there is nothing to group", "add a block first")
        if len(items) > 1 and rule_of(slot.term.parent) not in ("series", "parallel"):
            raise InputError("these items count one by one in their group", "select one block, or the whole group")
        if len(items) == 1:
            items = [f"{3 if function == 'k_of_n' else 2} * {slot.item if slot.term.kind == 'copies' else items[0]}"]
    given = {key: _value(typed) for key, typed in {**kept, **settings}.items() if typed.strip()}
    start = slot.fill(_call(function, items, given if function in REDUNDANT[1:] else {}))
    if function in ("standby", "sharing"):
        _give_lifetimes(slot.source, _names(slot.terms))
    return start


def set_copies(slot: Slot, typed: str) -> int:
    """The number of copies of the selection. Outside a group, they stand in parallel."""
    count, term, graph = _value(typed), slot.term, slot.graph
    if len(slot.terms) == 1:
        near = [term, term.parent, *(term.children if len(term.children) == 1 else ())]
        term = next((one for one in near if one and one.kind == "copies"), term)
    prefix = "" if count == "1" else f"{count} * " if count.isalnum() or count.isidentifier() else f"({count}) * "
    if term.kind == "copies":
        item, holder = graph.written(term.children[0]), term.parent
        lone = not prefix and holder and holder.is_call("series", "parallel") and len(holder.children) == 1
        return Slot(slot.source, graph, [holder if lone and holder else term]).fill(prefix + item)
    if not prefix:
        return term.start
    item = f"series({slot.item})" if term.kind == "chain" else slot.item
    in_group = len(slot.terms) == 1 and term.parent and term.parent.is_call(*REDUNDANT)
    return slot.fill(prefix + item if in_group else f"parallel({prefix}{item})")


def bridge(slot: Slot) -> int:
    """A bridge of five selected items, or of the selection and four new blocks."""
    group = slot.term.children if len(slot.terms) == 1 and slot.term.is_call("series", "parallel") else slot.terms
    if len(group) == 5 and all(term.kind in ("name", "function") for term in group):
        items = [slot.graph.written(term) for term in group]
    else:
        items = [slot.item] if slot.graph.root.children else []
        items += [quoted(new_block(slot.source)) for _ in range(5 - len(items))]
    return slot.fill(f"bridge({', '.join(items)})")


def fold(slot: Slot, name: str) -> str:
    """Move the selection into a subsystem."""
    if not slot.graph.root.children:
        raise InputError("there is nothing to fold", "add a block first")
    if slot.source.entries("phases") and any(above.kind == "copies" for above in slot.term.ancestors()):
        others = [graph for graph in slot.source.graphs().values() if graph.id != slot.graph.id]
        if shared := [name for name in _names(slot.terms) if any(graph.mentions(name) for graph in others)]:
            cause = f"its copies would no longer be the copies of '{shared[0]}' that other phases have"
            raise InputError(cause, "fold the whole group")
    name = new_subsystem(slot.source, slot.graph.text if slot.term.kind == "graph" else slot.item, name)
    slot.fill(quoted(name), is_name=True)
    return name


def delete(source: Source, graph: Graph, terms: Sequence[Term]) -> None:
    """Remove terms, and the declarations that only they used. A gap in a series is closed."""
    if any(term.kind == "name" and term.word in (SOURCE, SINK) for term in terms):
        raise InputError("the source and the sink cannot be deleted", "select blocks or groups")
    names = _names(terms)
    doomed = {
        same for term in terms for same in (graph.nodes(term.word) if term.kind == "name" and term.is_node else [term])
    }
    text = _remaining(graph, graph.root, doomed)
    source.rewrite(
        graph, "" if text is None else (graph.text[: graph.root.start] + text + graph.text[graph.root.end :])
    )
    if text is None and graph.id.startswith("subsystems/"):
        for id in source.graphs():
            if (outer := source.graphs().get(id)) and (mentions := outer.mentions(graph.title)):
                delete(source, outer, mentions)
        names.append(graph.title)
    forget(source, names)


def _remaining(graph: Graph, term: Term, doomed: set[Term]) -> str | None:
    """The text of a term without those that go; None if nothing is left of it."""
    if term in doomed or doomed.isdisjoint(term.walk()):
        return None if term in doomed else graph.written(term)
    texts = {child: _remaining(graph, child, doomed) for child in term.children}
    kept = {child: text for child, text in texts.items() if text is not None}
    gone = [child for child in texts if child not in kept]
    lines = term.kind == "chain" and term.is_node and (graph.has_terminals or len(graph.root.children) > 1)
    if len(kept) < (2 if lines else 1):
        return None
    if gone and term.is_call("bridge"):
        if len(gone) > 1 or len(texts) != 5:
            raise InputError("a bridge loses one item at a time", "delete one, or the whole bridge")
        return _BRIDGE_WITHOUT[term.children.index(gone[0])].format(*texts.values())
    single = [text for child, text in kept.items() if child.kind in ("name", "function")]
    if gone and term.is_call(*GROUPS) and len(single) == len(kept):
        need = term.settings.get("need", "1")
        if len(kept) == 1:
            return single[0]
        if need.isdecimal() and int(need) > len(kept):
            return _call(term.word, single, term.settings | {"need": str(len(kept))})
    changes = [(child.start, child.end, text) for child, text in kept.items()] + (without(gone) if gone else [])
    return graph.changed(changes)[term.start : term.end - len(graph.text) or None]


def _names(terms: Sequence[Term]) -> list[str]:
    return [inner.word for term in terms for inner in term.walk() if inner.kind == "name"]


def _group_of(slot: Slot) -> Term | None:
    term = slot.term
    if len(slot.terms) == 1 and term.is_call(*GROUPS):
        return term
    holder = term.parent.parent if term.parent and term.parent.kind == "copies" else term.parent
    return holder if len(slot.terms) == 1 and holder and holder.is_call(*REDUNDANT) else None


def _call(function: str, items: Sequence[str], settings: Mapping[str, str]) -> str:
    named = dict(settings)
    first = [named.pop("need", "2" if function == "k_of_n" else "1")] if function in COUNTED_FUNCTIONS else []
    if named.get("need") == "1":
        del named["need"]
    return f"{function}({', '.join([*first, *items, *(f'{key}={value}' for key, value in named.items())])})"


def _append(slot: Slot, after: Term, text: str) -> None:
    slot.source.rewrite(slot.graph, slot.graph.changed([(after.end, after.end, text)]))


def _value(typed: str) -> str:
    """A count or a setting, which must not reach beyond its own place in the graph."""
    typed = " ".join(typed.split())
    terms = list(parse_terms(f"k_of_n({typed}, item)").walk()) if typed and "#" not in typed else []
    if len(terms) != 4 or terms[2].settings.get("need") != typed:
        raise InputError(f"'{typed}' is no value", "give a number or a parameter")
    return typed


def _give_lifetimes(source: Source, names: Sequence[str]) -> None:
    """A spare needs a lifetime. Blocks that are still as the page first made them get one; others are the user's."""
    for name in names:
        if keys_of(source, source.declaration("blocks", name)) == {"p": FIRST_CHANCE}:
            set_keys(source, name, {"p": "", "mttf": FIRST_MEAN_LIFE})

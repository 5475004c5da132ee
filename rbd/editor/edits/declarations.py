"""Edits to what a model declares: blocks and their keys, parameters, junctions, and the names of things."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import count, product
from string import ascii_uppercase

from rbd.editor.edits.source import Graph, Source, names_in, spelt_names
from rbd.editor.edits.yaml_text import Node, spelt_key, spelt_value
from rbd.errors import InputError
from rbd.model.blocks import block_symbol
from rbd.model.tokens import quoted

FIRST_CHANCE, FIRST_MEAN_LIFE = "0.9", "10000"


def fresh_name(taken: Collection[str], like: str | None = None) -> str:
    """The next letter after a letter, and the next number after any other name.

    >>> fresh_name({"A", "B"}), fresh_name({"pump"}, "pump"), fresh_name({"j1"}, "j1")
    ('C', 'pump2', 'j2')
    """
    if like is None or re.fullmatch("[A-Z]{1,3}", like):
        names = ("".join(letters) for length in count(1) for letters in product(ascii_uppercase, repeat=length))
    else:
        stem = like.rstrip("0123456789")
        names = (f"{stem}{number}" for number in count(int(like[len(stem) :] or 2)))
    return next(name for name in names if name not in taken)


def new_block(source: Source, like: str | None = None) -> str:
    """Declare a block with the keys of another, or else of the last one."""
    _require_own_blocks(source)
    entries = source.entries("blocks")
    pattern = (like and source.declaration("blocks", like)) or None
    name = fresh_name(source.names(), like if pattern else None)
    if pattern := pattern or (entries[-1] if entries else None):
        source.yaml.insert_after(pattern, f"{spelt_key(name)}: {_copied(source, pattern, without='label')}")
    else:
        source.yaml.put(["blocks", name], f"{{p: {FIRST_CHANCE}}}")
    return name


def new_junction(source: Source) -> str:
    name, node = fresh_name(source.names(), "j1"), source.yaml.find(["junctions"])
    if node and node.kind == "mapping":
        source.yaml.put(["junctions", name], "{}")
    elif node and node.children:
        source.yaml.insert_after(node.children[-1], name)
    else:
        source.yaml.put(["junctions"], f"[{', '.join(map(spelt_key, [*source.junctions(), name]))}]")
    return name


def new_subsystem(source: Source, text: str, name: str = "") -> str:
    name = _unclaimed(source, name) if name else fresh_name(source.names(), "group1")
    source.rewrite(Graph("", name, ("subsystems", name), ""), text)
    return name


def set_keys(source: Source, block: str, keys: Mapping[str, str], together: bool = False) -> None:
    """Set keys of a block; an empty value removes its key. Unless ``together``, it leaves a shared description."""
    _require_own_blocks(source)
    node = source.declaration("blocks", block)
    if node is None:
        source.yaml.put(["blocks", block], "{}")
    elif len(names_in(node.name)) > 1 and not together:
        source.yaml.insert_after(node, f"{spelt_key(block)}: {_copied(source, node)}")
        _rename_in(source, source.declaration("blocks", block), block, None)
    node = source.declaration("blocks", block)
    assert node
    for key, typed in sorted(keys.items(), key=lambda entry: not entry[1].strip()):
        if typed.strip():
            source.yaml.put(["blocks", node.name, key], spelt_value(typed))
        elif old := source.yaml.find(["blocks", node.name, key]):
            source.yaml.remove(old)


def set_parameter(source: Source, name: str, typed: str) -> None:
    """An empty value leaves it a symbol."""
    node = source.declaration("parameters", name)
    if node and len(names_in(node.name)) > 1:
        _rename_in(source, node, name, None)
    source.yaml.put(["parameters", name], spelt_value(typed))


def rename(source: Source, old: str, new: str) -> None:
    """Rename a block, a subsystem or a junction wherever the model names it."""
    if old == new.strip():
        return
    new = _unclaimed(source, new)
    if not (source.declaration("subsystems", old) or old in source.junctions()):
        _require_own_blocks(source)
    for graph in source.graphs().values():
        if mentions := graph.mentions(old):
            source.rewrite(graph, graph.changed((term.start, term.end, quoted(new)) for term in mentions))
    _respell(source, old, new)
    if (symbol := source.declaration("parameters", block_symbol(old))) and not any(
        node.children for node in [source.declaration("blocks", new)] if node
    ):
        _rename_in(source, symbol, block_symbol(old), block_symbol(new))


def forget(source: Source, names: Iterable[str]) -> None:
    """Remove the declarations of those of these names that no graph mentions, and of all that only they used.

    A block's stays if it has an anchor, which others may refer to.
    """
    waiting = list(names)
    for name in waiting:
        graphs, block = source.graphs(), source.declaration("blocks", name)
        anchored = block and source.yaml.written(block).startswith("&")
        if not anchored and not any(graph.mentions(name) for graph in graphs.values()):
            if inner := graphs.get(f"subsystems/{name}"):
                waiting += [term.word for term in inner.terms if term.kind == "name"]
            _respell(source, name, None)
    for section in ("subsystems", "junctions", "common_cause"):
        if (node := source.yaml.find([section])) and not node.children and (node.empty or node.kind != "scalar"):
            source.yaml.remove(node)


def keys_of(source: Source, block: Node | None) -> dict[str, str]:
    """The keys of a block as they were typed."""
    return {one.name: typed_value(source, one) for one in (block.children if block else ())}


def typed_value(source: Source, node: Node) -> str:
    """A value as it would be typed into one field."""
    return node.value if node.kind == "scalar" else _one_line(source, node)


def _respell(source: Source, old: str, new: str | None) -> None:
    while node := next((one for one in _naming(source) if old in names_in(one.name or one.value)), None):
        _rename_in(source, node, old, new)
    for cause in source.entries("common_cause"):
        if (members := cause.child("blocks")) and members.kind == "sequence" and not members.children:
            source.yaml.remove(cause)
            break


def _naming(source: Source) -> Iterator[Node]:
    """The entries outside the graphs whose key, or else whose value, is a name."""
    yield from source.entries("blocks")
    yield from source.entries("subsystems")
    causes = source.yaml.find(["common_cause"])
    lists = [source.yaml.find(["junctions"]), source.yaml.find(["terminals"])]
    lists += [cause.child("blocks") for cause in ([causes, *causes.children] if causes else ())]
    lists += [phase.child("factors") for phase in source.entries("phases")]
    for node in filter(None, lists):
        if node.kind == "scalar":
            node.key = None
            yield node
        for child in node.children:
            yield from child.children if node.kind == "sequence" and child.kind == "mapping" else [child]


def _rename_in(source: Source, node: Node | None, old: str, new: str | None) -> None:
    """In an entry's key, or in a list's item. Without a new name, the old is taken out."""
    assert node
    assert node.parent
    holder = node.key or node
    names = [new if name == old else name for name in names_in(holder.value)]
    if kept := [name for name in names if name]:
        source.yaml.splice(holder.start, holder.end, spelt_names(kept, node.parent.flow))
    elif node.key or node.parent.kind == "sequence":
        lone = node.parent.parent and node.parent.parent.kind == "sequence" and len(node.parent.children) == 1
        source.yaml.remove(node.parent if lone else node)
    else:
        source.yaml.replace(node, "[]")


def _copied(source: Source, node: Node, without: str = "") -> str:
    if node.kind == "alias":
        return source.yaml.written(node)
    entries = (f"{one.name}: {_one_line(source, one)}" for one in node.children if one.name != without)
    return f"{{{', '.join(entries)}}}"


def _one_line(source: Source, node: Node) -> str:
    inner = [f"{spelt_key(one.name)}: " * bool(one.key) + _one_line(source, one) for one in node.children]
    if node.kind in ("mapping", "sequence"):
        return f"{{{', '.join(inner)}}}" if node.kind == "mapping" else f"[{', '.join(inner)}]"
    written = source.yaml.written(node)
    return written if node.kind == "alias" or node.style in ("'", '"') else spelt_value(node.value)


def _unclaimed(source: Source, name: str) -> str:
    name = name.strip()
    if not name or "," in name or not name.isprintable():
        raise InputError(f"'{name}' cannot be a name", "give one line of text without a comma")
    if name in source.names():
        raise InputError(f"the name '{name}' is taken", "choose another")
    return name


def _require_own_blocks(source: Source) -> None:
    table = source.yaml.find(["blocks"])
    if table and table.kind == "scalar" and not table.empty:
        remedy = "change them there, or bring them into the model with 'rbd convert'"
        raise InputError(f"the blocks are kept in the table {table.value}", remedy)

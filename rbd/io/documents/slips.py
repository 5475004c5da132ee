"""Slips of the hand in a model file that leave it valid YAML, told in the words of what was meant.

Each is put right in the document as it is reported, so that it does not show again as unknown keys and names.
"""

from __future__ import annotations

from typing import Any

from rbd.errors import InputError, Mistakes, line_of
from rbd.io.context import Document
from rbd.io.key_words import meant_key
from rbd.model.blocks import BLOCK_KEYS
from rbd.model.build import TOP_KEYS


def report_slips(document: Document, mistakes: Mistakes) -> None:
    _refuse_other_layouts(document)
    _indent_blocks(document, mistakes)
    if isinstance(blocks := document.get("blocks"), dict):
        for name, keys in list(blocks.items()):
            if isinstance(keys, str):
                _mend_block(name, blocks, mistakes)
            elif isinstance(keys, dict) and not keys.keys() <= BLOCK_KEYS:
                _rename_keys(name, keys, mistakes)


def _refuse_other_layouts(document: Document) -> None:
    lines = {key: line_of(key) for key in document}
    if "adjacency" in document or "elements" in document:
        raise InputError(
            "this JSON layout of a graph is not read", "write it with networkx.node_link_data, or as GraphML"
        )
    if isinstance(document.get("blocks"), list):
        remedy = "give each block a line such as 'pump: {rate: 1e-4}', with no dash before it"
        raise InputError("'blocks' is a list, but must map each name to its keys", remedy, lines["blocks"])
    graph = document.get("graph")
    if isinstance(graph, dict) or (isinstance(graph, list) and any(isinstance(line, dict | list) for line in graph)):
        remedy = "write 'graph: series(A, B)', or lines such as 'source -> A -> sink' under 'graph: |'"
        raise InputError("the graph is written as text, not as YAML lists or keys", remedy, lines["graph"])


def _indent_blocks(document: Document, mistakes: Mistakes) -> None:
    """Blocks that start in the first column are keys of the whole file."""
    if "blocks" not in document or document["blocks"] is not None:
        return
    blocks: dict[str, Any] = {}
    keys = list(document)
    for name in keys[keys.index("blocks") + 1 :]:
        if name.lower() in TOP_KEYS:
            break
        mistakes.add(f"'{name}' is not indented", "put two spaces before each line under 'blocks:'", line_of(name))
        blocks[name] = document.pop(name)
    document["blocks"] = blocks


def _mend_block(name: str, blocks: dict[str, Any], mistakes: Mistakes) -> None:
    """A block whose description came out as plain text."""
    if ":{" in name:
        block = name.partition(":{")[0]
        mistakes.add(f"'{block}:' needs a space after the colon", f"write '{block}: {{...}}'", line_of(name))
        blocks.setdefault(block, None)
    elif name in BLOCK_KEYS and next(iter(blocks)) != name:
        mistakes.add(f"'{name}' stands among the blocks", "indent it further than the name of its block", line_of(name))
    else:
        return
    del blocks[name]


def _rename_keys(name: str, keys: dict[str, Any], mistakes: Mistakes) -> None:
    for key in [key for key in keys if key not in BLOCK_KEYS]:
        if (meant := meant_key(key)) and meant not in keys and (key != "beta" or keys.get("law") == "weibull"):
            mistakes.add(f"unknown key '{key}'", f"did you mean '{meant}'?", line_of(key), f"block '{name}'")
            keys[meant] = keys.pop(key)

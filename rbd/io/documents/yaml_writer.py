"""A document as YAML, laid out as a person would write it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

import yaml

from rbd.io.context import Document
from rbd.io.documents.spelling import Number

_WIDTH = 100
_TYPED = re.compile(r"(?i)|~|null|true|false|yes|no|on|off|<<|=|[-+.]*\d[\d_.:eE+-]*|0[xo]\w+|[“„‘].*")
"""Words that some YAML reader would take for something else than their text."""
_Dumper = getattr(yaml, "CBaseDumper", yaml.BaseDumper)


def yaml_text(document: Document) -> str:
    """One line for each description, which neighbours share, and one for each chain."""
    return str(yaml.emit(_events(document), Dumper=_Dumper, allow_unicode=True, width=2**30))


def _events(document: Document) -> Iterator[yaml.Event]:
    yield from (yaml.StreamStartEvent(), yaml.DocumentStartEvent(), _mapping(flow=False))
    for key, value in document.items():
        yield _scalar(key)
        if key == "graph":
            yield _graph(value)
        elif key == "phases":
            yield yaml.SequenceStartEvent(None, None, True, flow_style=False)
            for phase in value:
                yield _mapping(flow=False)
                for name, inner in phase.items():
                    yield _scalar(name)
                    yield from [_graph(inner)] if name == "graph" else _inline(inner)
                yield yaml.MappingEndEvent()
            yield yaml.SequenceEndEvent()
        elif key in ("parameters", "blocks", "subsystems") or (key == "junctions" and isinstance(value, dict)):
            yield _mapping(flow=False)
            for name, inner in _grouped(value) if key == "blocks" else value.items():
                yield _scalar(name)
                yield from [_graph(inner)] if key == "subsystems" else _inline(inner)
            yield yaml.MappingEndEvent()
        else:
            yield from _inline(value, flow=key != "common_cause")
    yield from (yaml.MappingEndEvent(), yaml.DocumentEndEvent(), yaml.StreamEndEvent())


def _grouped(blocks: dict[str, Any]) -> list[tuple[str, Any]]:
    groups: list[tuple[str, Any]] = []
    for name, keys in blocks.items():
        last, before = groups[-1] if groups else ("", None)
        if before == keys and len(last) + len(name) < 60 and (last, name) == (last.strip(), name.strip()):
            groups[-1] = f"{last}, {name}", keys
        else:
            groups.append((name, keys))
    return groups


def _inline(value: Any, flow: bool = True) -> Iterator[yaml.Event]:
    if isinstance(value, dict):
        yield _mapping(flow)
        for key, inner in value.items():
            yield _scalar(key)
            yield from _inline(inner) if inner is not None else [_plain("null")]
        yield yaml.MappingEndEvent()
    elif isinstance(value, list):
        yield yaml.SequenceStartEvent(None, None, True, flow_style=flow)
        for inner in value:
            yield from _inline(inner)
        yield yaml.SequenceEndEvent()
    else:
        yield _plain("") if value is None else _scalar(value)


def _graph(lines: str | list[str]) -> yaml.Event:
    if isinstance(lines, str) and len(lines) <= _WIDTH and '"' not in lines:
        return _scalar(lines)
    text = "".join(f"{_wrapped(line)}\n" for line in ([lines] if isinstance(lines, str) else lines))
    return yaml.ScalarEvent(None, None, (True, True), text, style="|" if text.replace("\n", "").isprintable() else '"')


def _wrapped(line: str) -> str:
    """A chain may go on in the next line after a wire or a comma."""
    rows = [""]
    for piece in re.findall(r'(?:"(?:[^"\\]|\\.)*+"|[^ ]|(?<!,)(?<!->)(?<!--) )++ ?', line):
        if rows[-1] and len(rows[-1]) + len(piece) > _WIDTH:
            rows.append("")
        rows[-1] += piece
    return "\n  ".join(row.rstrip(" ") for row in rows)


def _mapping(flow: bool) -> yaml.Event:
    return yaml.MappingStartEvent(None, None, True, flow_style=flow)


def _plain(text: str) -> yaml.Event:
    return yaml.ScalarEvent(None, None, (True, True), text)


def _scalar(text: str) -> yaml.Event:
    if not isinstance(text, Number) and (_TYPED.fullmatch(text) or not text.isprintable()):
        return yaml.ScalarEvent(None, None, (True, True), "".join(text), style='"')
    return _plain("".join(text))  # the C emitter takes no subclass of str

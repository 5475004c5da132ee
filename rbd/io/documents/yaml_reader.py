"""YAML as nested dicts and lists whose scalars are raw text with a line.

PyYAML's own loaders read ``1e-4`` as text, ``no`` as false and ``010`` as 8, let a repeated key win, and recurse. So
only its parser is used, and the result is built from the stream of events.
"""

from __future__ import annotations

import re
from contextlib import suppress
from typing import Any, NamedTuple

import yaml

from rbd.errors import InputError, LimitError, Mistake, Mistakes, RBDError, Text, line_of, located
from rbd.io.documents.nesting import DEEPEST_NESTING, Nesting
from rbd.io.documents.plain_entries import with_runs, without_runs
from rbd.io.documents.yaml_syntax import repaired_spacing, syntax_mistake

ALIAS_ALLOWANCE = 1_000_000
ALIAS_GROWTH = 50
"""Aliases may repeat ``ALIAS_ALLOWANCE`` characters, and ``ALIAS_GROWTH`` more for each character of the file."""

_NULLS = frozenset({"", "~", "null", "Null", "NULL"})
_PLAIN_TAGS = frozenset(f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "null", "map", "seq", "merge"))
_TYPOGRAPHIC = re.compile(r"[“„]([^“”„]*)[”“]|‘([^‘’]*)’")
_Loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


class _Anchored(NamedTuple):
    value: Any
    size: int
    depth: int


class _MergeKey(Text):
    """An unquoted ``<<``."""


def parse_yaml(text: str, mistakes: Mistakes) -> Any:
    """Read one YAML document in linear time and without recursion. Only an empty or null value is not text."""
    text = repaired_spacing(text)
    shorter, runs = without_runs(text)
    if runs:
        trial = Mistakes()
        with suppress(yaml.YAMLError, UnicodeError, RBDError):
            if with_runs(document := _Reader(shorter, trial).read(), runs) and not trial.found:
                return document
    try:
        return _Reader(text, mistakes).read()
    except (yaml.YAMLError, UnicodeError) as error:
        if "nesting depth" in str(error):  # the parser looks ahead, and may reach its own limit first
            Nesting(mistakes).check_depth(DEEPEST_NESTING + 1, None)
        raise InputError([syntax_mistake(error, text)]) from None


class _Reader:
    def __init__(self, text: str, mistakes: Mistakes) -> None:
        self.text = text
        self.mistakes = mistakes
        self.parser = _Loader(text)
        self.nesting = Nesting(mistakes)
        self.openings: list[tuple[Any, int]] = []
        """For each open dict or list, its first event and how many characters aliases had repeated by then."""
        self.anchors: dict[str, _Anchored] = {}
        self.repeated = 0
        self.merges = "<<" in text

    def read(self) -> Any:
        handlers = {
            yaml.ScalarEvent: self._scalar,
            yaml.MappingStartEvent: self._open,
            yaml.SequenceStartEvent: self._open,
            yaml.MappingEndEvent: self._close,
            yaml.SequenceEndEvent: self._close,
            yaml.AliasEvent: self._alias,
        }
        for event in iter(self.parser.get_event, None):
            if handler := handlers.get(type(event)):
                handler(event)
        documents = [root for root in self.nesting.roots if root is not None]
        if len(documents) > 1:
            line = line_of(next(iter(documents[1]), None), documents[1])
            raise InputError("the file holds several YAML documents", "keep one model in a file", line)
        return documents[0] if documents else None

    def _scalar(self, event: Any) -> None:
        nesting = self.nesting
        text, plain, line = event.value, not event.style, event.start_mark.line + 1
        if event.tag:
            self._check_tag(event)
        if event.style == ">" and self._is_graph():
            text, line = self._unfolded(event).partition("\n")[2], line + 1
        elif not plain:
            line += event.style in "|>"
        elif event.end_mark.line >= line and self._is_graph():
            text = self._unfolded(event)
        elif not text.isascii() and (quoted := _TYPOGRAPHIC.fullmatch(text)):
            text, plain = quoted[1] or quoted[2] or "", False
        value: Text | None = Text(text)
        if nesting.wants_key:
            if plain and text == "<<":
                value = _MergeKey(text)
        elif plain and text in _NULLS and (len(text) < 2 or nesting.key is not None):
            value = None
        if value is not None:
            value.line = line
        if event.anchor:
            self.anchors[event.anchor] = _Anchored(value, len(text) + 1, 0)
        if plain and self.openings and self.openings[-1][0].flow_style:
            self._flow_scalar(event, value)
        else:
            nesting.add(value)

    def _is_graph(self) -> bool:
        """A graph that lacks its ``|`` would be folded into one line by YAML; it keeps its lines instead."""
        path = self.nesting.path()
        return (self.nesting.key == "graph" and path in ([], ["phases", None])) or path == ["subsystems"]

    def _unfolded(self, event: Any) -> str:
        """The scalar as it was typed, but that a line which starts with a wire goes on from the one before."""
        return re.sub(r"\n[ \t]*+(?=->|--|,)", " ", self.text[event.start_mark.index : event.end_mark.index])

    def _flow_scalar(self, event: Any, value: Text | None) -> None:
        """Inside braces YAML cuts at every comma, also those of ``0,95`` and ``series(A, B)``. Mend such cuts."""
        nesting = self.nesting
        if nesting.wants_key:
            following = self.parser.peek_event()
            gap = self.text[event.end_mark.index : following.start_mark.index]
            if ":" not in gap.partition("#")[0] and value is not None:
                self.parser.get_event()
                self._lone_key(event, value)
                return
        elif type(nesting.top) is list and nesting.top and _unclosed(nesting.top[-1]) and value is not None:
            nesting.top[-1] = located(f"{nesting.top[-1]}, {value}", line_of(nesting.top[-1]))
            return
        nesting.add(value)

    def _lone_key(self, event: Any, key: Text) -> None:
        """A key in braces that has no colon."""
        top, start = self.nesting.top, event.start_mark.index
        last = next(reversed(top), None)
        before = top.get(last)
        if isinstance(before, str) and re.fullmatch(r"\d,\d", self.text[start - 2 : start + 1]):
            top[last] = located(f"{before},{key}", line_of(before))
        elif _unclosed(before):
            top[last] = located(f"{before}, {key}", line_of(before))
        elif re.match(r"\w+ ?[:=]", key):
            spelling = re.sub(r" ?[:=]\s*", ": ", key, count=1)
            self.mistakes.add(f"'{key}' needs a colon and a space after its key", f"write '{spelling}'", key.line)
        else:
            if self.nesting.path() == ["blocks"]:
                self.mistakes.add(
                    f"'{key}' has no colon after it, so inside braces it would be left without a law",
                    f'to share a description, quote the names, as in {{"{key}, B": {{p: 0.9}}}}, or write '
                    f"'{key}, B: {{p: 0.9}}' on a line of its own; for a block without a law write '{key}: {{}}'",
                    key.line,
                )
            self.nesting.add(key)
            self.nesting.add(None)

    def _open(self, event: Any) -> None:
        if event.tag:
            self._check_tag(event)
        self.nesting.open({} if type(event) is yaml.MappingStartEvent else [], event.start_mark.line + 1)
        self.openings.append((event, self.repeated))
        if event.anchor:
            self.anchors.pop(event.anchor, None)

    def _close(self, event: Any) -> None:
        opening, repeated = self.openings.pop()
        if self.merges and type(self.nesting.top) is dict and "<<" in self.nesting.top:
            self.nesting.top = _merged(self.nesting.top)
        value = self.nesting.close()
        if opening.anchor:
            size = event.end_mark.index - opening.start_mark.index + self.repeated - repeated
            self.anchors[opening.anchor] = _Anchored(value, size, _depth(value))

    def _alias(self, event: Any) -> None:
        line = event.start_mark.line + 1
        if event.anchor not in self.anchors:
            raise InputError(
                f"the alias *{event.anchor} has no finished &{event.anchor} before it",
                "define it first, or put the text in quotes",
                line,
            )
        value, size, depth = self.anchors[event.anchor]
        if self.nesting.wants_key and not isinstance(value, str):
            raise InputError(f"the alias *{event.anchor} is not a name, so it cannot be a key", line=line)
        self.nesting.check_depth(depth, line)
        self.repeated += size
        if self.repeated > (limit := ALIAS_ALLOWANCE + ALIAS_GROWTH * len(self.text)):
            cause = f"YAML aliases repeat more than the limit of {limit:,} characters"
            raise LimitError(Mistake(cause, "use subsystems, counts and 'A, B:' keys", line, self.mistakes.file))
        self.nesting.add(value)

    def _check_tag(self, event: Any) -> None:
        if event.tag != "!" and event.tag not in _PLAIN_TAGS:
            raise InputError(
                f"the YAML tag '{event.tag}' has no meaning in a model",
                "remove it, or put the text in quotes",
                event.start_mark.line + 1,
            )


def _unclosed(value: object) -> bool:
    """Whether the value is a function call that was cut at a comma. The length keeps the mending linear."""
    return isinstance(value, str) and "(" in value and len(value) < 10_000 and _open_brackets(value) > 0


def _open_brackets(text: str) -> int:
    bare = re.sub(r'"[^"]*"', "", text)
    return (
        bare.count("(") - bare.count(")")
        if re.search(r"\b(series|parallel|k_of_n|bridge|standby|sharing)\(", bare)
        else 0
    )


def _merged(mapping: dict[str, Any]) -> dict[str, Any]:
    """Apply a ``<<`` key: the mapping's own keys win, and then those of the earlier mapping."""
    key = next(key for key in mapping if key == "<<")
    if not isinstance(key, _MergeKey):
        return mapping
    sources = mapping.pop(key)
    merged: dict[str, Any] = {}
    for source in sources if isinstance(sources, list) else [sources]:
        if not isinstance(source, dict):
            raise InputError("'<<' merges mappings only", "write '<<: *NAME' or '<<: [*ONE, *OTHER]'", key.line)
        merged |= {name: value for name, value in source.items() if name not in merged and name not in mapping}
    return merged | mapping


def _depth(value: Any) -> int:
    """How deep dicts and lists nest in the value. One that is shared counts once on each level."""
    depth, level = 0, [value]
    while level:
        children = (child for item in level for child in (item.values() if type(item) is dict else item))
        level = list({id(child): child for child in children if type(child) in (dict, list)}.values())
        depth += 1
    return depth

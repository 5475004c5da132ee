"""The long runs of plain lines under ``blocks:`` in a large YAML file, read without the YAML parser.

Each run gives way to one stand-in entry on as many lines. If the parser then finds the stand-ins among the blocks, the
runs did stand there, and take their places. In any other case the caller parses the text as it is.
"""

from __future__ import annotations

import re
from sys import intern
from typing import Any

from rbd.errors import located

FEWEST_ENTRIES = 64

_NAME = r"\w[\w.-]{0,200}+"
_VALUE = r"(?!null\b|Null\b|NULL\b)\w[\w.+-]*+"
_PAIR = rf"[a-z_]++: {_VALUE}"
_SECTION = re.compile(r"^blocks: *+\n( ++)", re.MULTILINE)
_STAND_IN = "plain entries "


def without_runs(text: str) -> tuple[str, dict[str, dict[str, Any]]]:
    """The text with a stand-in for each run, and the entries of each by its stand-in.

    >>> text, runs = without_runs("blocks:\\n" + "".join(f"  b{n}: {{p: 0.9}}\\n" for n in range(99)) + "graph: b0")
    >>> text.split(), runs["plain entries 0"]["b98"]
    (['blocks:', 'plain', 'entries', '0:', '{}', 'graph:', 'b0'], {'p': '0.9'})
    """
    section = _SECTION.search(text)
    if not section or _STAND_IN in text or re.search("[\r\x85\u2028\u2029]", text):
        return text, {}
    indent = section[1]
    nested = rf"(?P<deeper>{indent} ++){_PAIR} *+\n(?:(?P=deeper){_PAIR} *+\n)*+"
    entry = rf"^{indent}({_NAME}):(?: \{{({_PAIR}(?:, {_PAIR})*+)\}} *+\n|\n({nested}))(?=(?:{indent})?\S)"
    following = re.compile(r"^[^\s#]", re.MULTILINE).search(text, section.end())
    end = following.end() if following else len(text)
    pieces, runs = list[str](), dict[str, dict[str, Any]]()
    run: dict[str, Any] = {}
    copied, start, stop = 0, section.start(1), section.start(1)
    line = first_line = text.count("\n", 0, start) + 1

    def close() -> None:
        nonlocal copied
        if len(run) >= FEWEST_ENTRIES:
            runs[name := f"{_STAND_IN}{len(runs)}"] = run
            pieces.extend((text[copied:start], f"{indent}{name}: {{}}", "\n" * (line - first_line)))
            copied = stop

    for found in re.compile(entry, re.MULTILINE).finditer(text, start, end):
        name, braced, lines, _ = found.groups()
        if found.start() != stop:
            close()
            line += text.count("\n", stop, found.start())
            run, start, first_line = {}, found.start(), line
        if braced:
            pairs, keys = braced.split(", "), {}
            for pair in pairs:
                key, _, value = pair.partition(": ")
                keys[intern(key)] = value
        else:
            pairs, keys = lines.splitlines(), {}
            for at, pair in enumerate(pairs, line + 1):
                key, _, value = pair.strip().partition(": ")
                keys[located(key, at)] = located(value, at)
        if len(keys) < len(pairs) or name in run:
            return text, {}
        run[located(name, line)], stop = keys, found.end()
        line += 1 if braced else 1 + len(pairs)
    close()
    return "".join((*pieces, text[copied:])), runs


def with_runs(document: Any, runs: dict[str, dict[str, Any]]) -> bool:
    """Put the runs in the places of their stand-ins. False if one of those is missing, or a name is there twice."""
    written = document.get("blocks") if isinstance(document, dict) else None
    if not isinstance(written, dict) or any(written.get(name) != {} for name in runs):
        return False
    blocks: dict[str, Any] = {}
    for name, keys in written.items():
        blocks.update(runs.get(name) or {name: keys})
    document["blocks"] = blocks
    return len(blocks) == len(written) + sum(len(run) - 1 for run in runs.values())

"""Spacing that YAML forbids but that can mean only one thing, and plain words for the rest of its syntax errors."""

from __future__ import annotations

import re

import yaml

from rbd.errors import Mistake

_UNPRINTABLE = re.compile("[^\t\n\r -~\x85\xa0-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_SLIPS = (
    (r"```", "``` belongs to the page that the model was copied from", "delete these lines"),
    (r"\s*(\w+):([^\s:].{0,40})", "a colon needs a space after it", r"write '\1: \2'"),
    (r"\s+([\w.-]+): +(\w+: [^{}]{1,60})$", "a line has two keys", r"write '\1: {\2}', or put text in quotes"),
    (r".*\{[^{}]*?\w: +[^,{}:]+?[ ;]+(\w+): [^{}]*\}", "two entries run together", r"put a comma before '\1'"),
    (r"[^{]*\{[^{]*\},\s*$", "a comma follows the closing brace", "remove it; lines need no commas between them"),
    (r"""\s*(["']).+?\1, *["'].*:""", "each name of a shared key has its own quotes", "write A, B: without quotes"),
)
"""For each, how the line looks, the cause and the remedy."""


def repaired_spacing(text: str) -> str:
    """The text with spaces for the no-break spaces of a pasted page, and for tabs if it is indented with tabs alone."""
    if "\xa0" in text:
        text = re.sub(r"(?m)^[ \xa0-]+|(?<=[:,])\xa0+", lambda match: match[0].replace("\xa0", " "), text)
    if "\t" in text:
        text = re.sub(r"(?m)^[ \t]+(?=#|$)", lambda match: match[0].replace("\t", "    "), text)
        if not re.search(r"(?m)^ +[^ #\n]", text):
            text = re.sub(r"(?m)^\t+", lambda match: "    " * len(match[0]), text)
    return text


def syntax_mistake(error: Exception, text: str) -> Mistake:
    """Where the parser stopped, why, and what to write instead."""
    if not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
        found = _UNPRINTABLE.search(text)
        if not found:
            return Mistake(f"this is not valid YAML: {error}")
        line = text.count("\n", 0, found.start()) + 1
        return Mistake(f"the control character U+{ord(found[0]):04X} is not allowed", "delete it", line)
    problem, context = error.problem or "", error.context or ""
    unfinished = "simple key" in context or "quoted scalar" in context or "flow" in context
    mark = error.context_mark if unfinished and error.context_mark else error.problem_mark
    lines = text.split("\n")
    written = lines[min(mark.line, len(lines) - 1)]
    cause, remedy = _slip(lines[: mark.line], written[:1000]) or (problem, _remedy(problem, context, written))
    return Mistake(f"this is not valid YAML: {cause}", remedy, mark.line + 1, column=mark.column + 1)


def _slip(before: list[str], line: str) -> tuple[str, str] | None:
    """The cause and the remedy, if the line where the parser stopped shows one of the usual slips."""
    for pattern, cause, remedy in _SLIPS:
        if found := re.match(pattern, line):
            return cause, found.expand(remedy)
    if any(one.lstrip().startswith("//") for one in (*before[-1:], line)):
        return "// does not start a comment", "write # instead"
    if ":" not in line and "\t" not in line and ("->" in line or "--" in line):
        return "this line of a graph stands outside it", "write 'graph: |', and indent all lines under it equally"
    return None


def _remedy(problem: str, context: str, line: str) -> str:
    if re.match(r" *\t", line):
        return "indent with spaces, not tabs"
    if "escape" in problem or "hexdecimal" in problem:
        return "a backslash is special in double quotes; use single quotes"
    if "quoted scalar" in context:
        return "close the quote that opens here"
    if "flow" in context:
        return "close the bracket that opens here, and put commas between its entries"
    if len(line.partition(":")[0]) > 1000:
        return "a YAML key has at most 1024 characters; spread the names over several keys"
    if "simple key" in context:
        return "write 'key: value' with a space after the colon, or indent this line under 'graph: |'"
    if re.search(r"""["']\s*(->|--|,)""", line):
        return "a graph line that starts with a quoted name goes on its own line under 'graph: |'"
    if "mapping values" in problem:
        return "check the indentation and the colons here and on the line above; quote text that holds ': '"
    if "cannot start any token" in problem or "alias" in context or "anchor" in context:
        return "put the text in quotes"
    return "check the indentation: entries of one mapping or list start in the same column"

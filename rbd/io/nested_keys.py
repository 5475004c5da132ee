"""Block keys that hold keys of their own, where a cell, an attribute or a flag has room for one text only."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from rbd.errors import InputError, Mistakes, line_of, located
from rbd.io.documents.json_reader import parse_json
from rbd.model.maintenance import REPLACE_SETTINGS
from rbd.model.proof_tests import TEST_FLAGS, TEST_SETTINGS

_INNER = {
    "test": (*TEST_SETTINGS, *TEST_FLAGS),
    "replace": tuple(REPLACE_SETTINGS),
    "stock": ("count", "lead_time", "cost"),
}
DOTTED_KEYS = frozenset(f"{outer}.{inner}" for outer, keys in _INNER.items() for inner in keys)


def nested_value(text: str, mistakes: Mistakes) -> Any:
    """A mapping or a list, in JSON or as a model file has it on one line."""
    line = line_of(text)
    if '"' in text:
        return parse_json(text, mistakes, line)
    from rbd.io.documents.yaml_reader import parse_yaml

    own = Mistakes()
    try:
        value = parse_yaml(str(text), own)
        own.raise_if_any()
    except InputError as error:
        raise InputError(error.mistakes[0].cause, "write it like {key: value, key: value}", line) from None
    return on_line(value, line)


def on_line(value: Any, line: int | None) -> Any:
    """A nested value with all its text marked with one line."""
    if isinstance(value, Mapping):
        return {on_line(key, line): on_line(inner, line) for key, inner in value.items()}
    if isinstance(value, list):
        return [on_line(inner, line) for inner in value]
    return located(value, line) if isinstance(value, str) else value


def gathered(keys: dict[str, Any]) -> dict[str, Any]:
    """The keys with each dotted one inside its outer key. A plain ``test`` beside them is the period.

    >>> gathered({"test": "1y", "test.coverage": "90%"})
    {'test': {'every': '1y', 'coverage': '90%'}}
    """
    if DOTTED_KEYS.isdisjoint(keys):
        return keys
    found = {key: value for key, value in keys.items() if key not in DOTTED_KEYS}
    for outer in _INNER:
        inner = {key.partition(".")[2]: one for key, one in keys.items() if key.startswith(f"{outer}.")}
        if inner and (plain := keys.get(outer)) is not None:
            if outer != "test" or "every" in inner or not isinstance(plain, str | float | int) or str(plain)[0] in "[{":
                cause = f"'{outer}' and '{outer}.{next(iter(inner))}' are both given"
                raise InputError(cause, "give all its keys in one way", line_of(plain))
            inner = {"every": plain} | inner
        if inner:
            found[outer] = inner
    return found

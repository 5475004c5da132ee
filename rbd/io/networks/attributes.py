"""Block keys among the attributes of a node or link, and the names in their values."""

from __future__ import annotations

import re
from collections.abc import Callable, Container, Iterator, Mapping
from contextlib import suppress
from typing import Any

from rbd.errors import InputError, line_of, nearest
from rbd.expressions import RESERVED, Scope, parse_value
from rbd.expressions.units import is_unit
from rbd.io.context import Attributes, Context, Document
from rbd.io.key_words import LIFETIME_KEYS, RESULT_WORDS, WORDS, likely_key
from rbd.io.nested_keys import nested_value
from rbd.io.networks.network import is_set
from rbd.model.blocks import BLOCK_KEYS

PREFIX = "rbd_"

_NOTICING = frozenset({"detection", "detection_time", "test"})
_NAME = re.compile(r"(?<![\w.])[^\W\d]\w*(?!\w|\s*\()")


def has_law(keys: Mapping[str, object]) -> bool:
    return not LIFETIME_KEYS.isdisjoint(keys)


class KeyReader:
    """Picks the block keys out of attributes. Equal keys come back as one object, which is then checked only once."""

    def __init__(self, context: Context, own: frozenset[str] = frozenset()) -> None:
        self.context = context
        self.own = own
        """What else may follow the prefix."""
        self._meanings: dict[str, str | None] = {}
        self._shared: dict[tuple[object, ...], Attributes] = {}

    def keys(self, attributes: Attributes, line: int | None) -> Attributes:
        """The block keys but ``label``. One with the prefix wins over one without."""
        keys: Attributes = {}
        for name, value in attributes.items():
            key = self._meaning(name, line)
            if key and is_set(value):
                if name.startswith(PREFIX) or key not in keys:
                    keys[key] = self.value(name, value)
                elif PREFIX + key not in attributes:
                    self.context.mistakes.add(f"'{key}' is given twice, once as '{name}'", "keep one", line)
        if "shape" in keys and "law" not in keys and PREFIX + "shape" not in attributes and _is_word(keys["shape"]):
            del keys["shape"]  # that of the drawing
        if str(keys.get("hidden")).lower() == "false" or (keys.get("hidden") == "0" and _NOTICING.isdisjoint(keys)):
            del keys["hidden"]  # a graph editor's word for a node that is shown
        return self.shared(keys)

    def shared(self, keys: Attributes) -> Attributes:
        try:
            return self._shared.setdefault(tuple(keys.items()), keys)
        except TypeError:  # a nested value
            return keys

    def value(self, name: str, value: Any) -> Any:
        """Brackets hold a nested value. After the prefix, JSON also stands for text that the file could not hold."""
        if isinstance(value, str) and value.startswith(("{", "[", '"') if name.startswith(PREFIX) else ("{", "[")):
            with self.context.mistakes.at(line_of(value), f"'{name}'"):
                return nested_value(value, self.context.mistakes)
        return value

    def own_value(self, attributes: Attributes, name: str, bare: bool = True) -> Any:
        """The attribute with the prefix, or failing that the one without."""
        if PREFIX + name in attributes:
            return self.value(PREFIX + name, attributes[PREFIX + name])
        return attributes.get(name) if bare else None

    def _meaning(self, name: str, line: int | None) -> str | None:
        if name not in self._meanings:
            self._meanings[name] = self._first_meaning(name, line_of(name) or line)
        return self._meanings[name]

    def _first_meaning(self, name: str, line: int | None) -> str | None:
        # A capital P or Q is power more often than probability.
        key = (name.lower() if len(name) > 1 else name).removeprefix(PREFIX)
        if key in BLOCK_KEYS and (key not in RESULT_WORDS or name.startswith(PREFIX)):
            return key if key != "label" and (name.startswith(PREFIX) or self.context.takes(key)) else None
        if name.startswith(PREFIX):
            if key not in self.own:
                hint = nearest(name, [PREFIX + known for known in BLOCK_KEYS | self.own])
                self.context.mistakes.add(f"unknown attribute '{name}'", hint, line)
        elif key in RESULT_WORDS:
            self.context.warn(f"the attribute '{name}' is ignored", f"to use it, call it '{PREFIX}{key}'", line)
        elif meant := likely_key(name):
            self.context.warn(
                f"the attribute '{name}' is no block key, and is ignored", f"did you mean '{meant}'?", line
            )
        return None


def _is_word(value: object) -> bool:
    return isinstance(value, str) and value[:1].isalpha()


def scope_of(document: Document) -> Scope:
    """What names mean in the document's values."""
    parameters = document.get("parameters")
    return Scope(
        frozenset(parameters if isinstance(parameters, Mapping) else ()), str(document.get("time_unit") or "h")
    )


def declare_parameters(document: Document, keys: Mapping[str, object], but: Container[str] = ()) -> None:
    """Add the names in these keys to the document's parameters, without values, so that they can be set."""
    declared = document.get("parameters") or {}
    names = [name for name in names_in(keys, scope_of(document).time_unit) if name not in but]
    if names and isinstance(declared, Mapping):
        document["parameters"] = dict.fromkeys(names) | dict(declared)


def names_in(keys: Mapping[str, object], time_unit: str) -> Iterator[str]:
    """The names in the values, but for those of units and functions."""
    pending: list[object] = [keys]
    while pending:
        value = pending.pop()
        if isinstance(value, Mapping):
            pending += [inner for key, inner in value.items() if key not in WORDS]
        elif isinstance(value, list | tuple):
            pending += value
        elif isinstance(value, str):
            yield from _parameters_in(value, time_unit)


def with_values(keys: Any, names: Container[str], value_of: Callable[[str], float]) -> Any:
    """The keys with a number in the place of each of these names."""

    def number(found: re.Match[str]) -> str:
        return (
            found[0]
            if found[0] not in names
            else f"{value:.15g}"
            if (value := value_of(found[0])) >= 0
            else f"({value})"
        )

    if isinstance(keys, Mapping):
        return {key: one if key in WORDS else with_values(one, names, value_of) for key, one in keys.items()}
    if isinstance(keys, list | tuple):
        return [with_values(one, names, value_of) for one in keys]
    if not isinstance(keys, str) or (text := _NAME.sub(number, keys)) == keys:
        return keys
    with suppress(InputError):  # plain arithmetic is worked out, unless a probability would lose digits
        if not 0.99 < (result := parse_value(text, Scope(time_unit="")).evaluate({})) <= 1:
            return repr(result)
    return text


def _parameters_in(text: str, time_unit: str) -> Iterator[str]:
    for found in _NAME.finditer(text):
        follows_value = re.search(r"[\w)]\s*(/\s*)?$", text[max(0, found.start() - 9) : found.start()])
        if found[0] not in RESERVED and not (follows_value and (is_unit(found[0], time_unit) or found[0] == "per")):
            yield found[0]

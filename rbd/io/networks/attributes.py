"""Block keys among the attributes of a node or link, the columns of a table, or the text of ``--links``."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import Any

from rbd.errors import InputError, line_of, located, nearest
from rbd.expressions import RESERVED, Scope
from rbd.expressions.units import is_unit
from rbd.io.context import Context, Document
from rbd.io.documents.fitted_laws import needs_fitting
from rbd.io.documents.json_reader import parse_json
from rbd.io.key_words import LIFETIME_KEYS, RESULT_WORDS, WORDS, likely_key
from rbd.io.network import Attributes
from rbd.model.blocks import BLOCK_KEYS, RIVALS, read_block

PREFIX = "rbd_"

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
            if key and value is not None and not (isinstance(value, str) and not value):
                if name.startswith(PREFIX) or key not in keys:
                    keys[key] = self.value(name, value)
                elif PREFIX + key not in attributes:
                    self.context.mistakes.add(f"'{key}' is given twice, once as '{name}'", "keep one", line)
        if "shape" in keys and "law" not in keys and PREFIX + "shape" not in attributes and _is_word(keys["shape"]):
            del keys["shape"]  # that of the drawing
        if str(keys.get("hidden")).lower() == "false":
            del keys["hidden"]  # a graph editor's word for a node that is shown
        return self.shared(keys)

    def shared(self, keys: Attributes) -> Attributes:
        try:
            return self._shared.setdefault(tuple(keys.items()), keys)
        except TypeError:  # a nested value
            return keys

    def value(self, name: str, value: Any) -> Any:
        """JSON text stands for a nested value, and after the prefix also for text that the file could not hold."""
        if isinstance(value, str) and value.startswith(("{", "[", '"') if name.startswith(PREFIX) else ("{", "[")):
            with self.context.mistakes.at(line_of(value), f"'{name}'"):
                return parse_json(value, self.context.mistakes, line_of(value))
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


def default_keys(option: str, document: Document, context: Context) -> Attributes:
    """The keys that ``--links`` or ``--nodes`` gives. The names in them become parameters of the document."""
    given = getattr(context.options, option)
    if given is None:
        return {}
    keys: Attributes = {}
    with context.mistakes.at(element=f"--{option}"):
        for key, value in _settings(given, context) if isinstance(given, str) else given.items():
            if key not in BLOCK_KEYS:
                meant = likely_key(str(key))
                raise InputError(
                    f"unknown key '{key}'", f"did you mean '{meant}'?" if meant else nearest(key, BLOCK_KEYS)
                )
            if key in keys:
                raise InputError(f"'{key}' is given twice", "keep one")
            keys[key] = value
        declare_parameters(document, keys)
        if has_law(keys) and not needs_fitting(keys):
            read_block(option, keys, scope_of(document))
        return keys
    raise InputError(context.mistakes.found)


def _settings(text: str, context: Context) -> Iterator[tuple[str, Any]]:
    depth, start = 0, 0
    for sign in re.finditer(r"[,;()\[\]{}]|$", text):
        depth += (sign[0] in ("(", "[", "{")) - (sign[0] in (")", "]", "}"))
        if not sign[0] or (sign[0] in ",;" and depth == 0):
            key, equals, value = (part.strip() for part in text[start : sign.start()].partition("="))
            if not equals or not value:
                remedy = "write for example p=0.9 or rate=1e-5,mttr=4, with decimal points: a comma separates the keys"
                raise InputError(f"'{key}' is not KEY=VALUE", remedy)
            yield key, parse_json(value, context.mistakes, None) if value[0] in "[{" else located(value, None)
            start = sign.end()


def with_defaults(keys: Attributes, defaults: Attributes) -> Attributes:
    """The keys, and those of the defaults about which they say nothing."""
    if not keys:
        return defaults
    settled = {key for rivals in RIVALS if not keys.keys().isdisjoint(rivals) for key in rivals}
    return {key: value for key, value in defaults.items() if key not in settled} | keys


def declare_parameters(document: Document, keys: Mapping[str, object]) -> None:
    """Add the names in these keys to the document's parameters, without values, so that ``--set`` can give them."""
    declared = document.get("parameters") or {}
    if not isinstance(declared, Mapping):
        return
    names: dict[str, None] = {}
    pending: list[object] = [keys]
    while pending:
        value = pending.pop()
        if isinstance(value, Mapping):
            pending += [inner for key, inner in value.items() if key not in WORDS]
        elif isinstance(value, list | tuple):
            pending += value
        elif isinstance(value, str):
            names |= dict.fromkeys(_parameters_in(value, scope_of(document).time_unit))
    if names:
        document["parameters"] = names | dict(declared)


def _parameters_in(text: str, time_unit: str) -> Iterator[str]:
    for found in _NAME.finditer(text):
        follows_value = re.search(r"[\w)]\s*(/\s*)?$", text[max(0, found.start() - 9) : found.start()])
        if found[0] not in RESERVED and not (follows_value and (is_unit(found[0], time_unit) or found[0] == "per")):
            yield found[0]

"""The shapes that a value in a model file can have, each with the error for anything else."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any

from rbd.errors import InputError, Mistake, line_of, located, nearest


def _kind(raw: object) -> str:
    if isinstance(raw, Mapping | list | tuple):
        return "a mapping" if isinstance(raw, Mapping) else "a list"
    return "nothing" if raw is None else f"'{str(raw)[:60]}'"


def as_mapping(raw: object, example: str) -> Mapping[str, Any]:
    """Keys with their values; nothing counts as no keys."""
    if raw is None:
        return {}
    if not isinstance(raw, Mapping):
        raise InputError(f"expected keys with values, found {_kind(raw)}", f"write for example {example}", line_of(raw))
    return raw if all(isinstance(key, str) for key in raw) else {as_text(key): value for key, value in raw.items()}


def as_list(raw: object) -> list[Any]:
    """A list; a single value counts as a list of one, and nothing as an empty one."""
    return [] if raw is None else list(raw) if isinstance(raw, list | tuple) else [raw]


def as_text(raw: object) -> str:
    """A name or other plain text."""
    if raw is None or isinstance(raw, Mapping | list | tuple):
        raise InputError(f"expected text, found {_kind(raw)}", "put text with brackets or colons in quotes")
    return raw if isinstance(raw, str) else str(raw)


def as_flag(key: str, raw: object) -> bool:
    """True or false, however a file or a table spells it."""
    word = str(raw).lower()
    if word not in ("true", "yes", "on", "1", "false", "no", "off", "0"):
        raise InputError(f"{key} is {_kind(raw)}", "it must be true or false", line_of(raw))
    return word in ("true", "yes", "on", "1")


def as_names(raw: object) -> list[str]:
    """A list of names, or one text with commas between them."""
    if isinstance(raw, str):
        return [located(name.strip(), line_of(raw)) for name in raw.split(",") if name.strip()]
    return [as_text(name) for name in as_list(raw)]


def check_keys(keys: Mapping[str, object], known: Collection[str], required: Collection[str] = ()) -> None:
    """Refuse unknown keys, and then missing ones."""
    mistakes = [
        Mistake(f"unknown key '{key}'", nearest(key, known) or f"the keys are {', '.join(sorted(known))}", line_of(key))
        for key in keys
        if key not in known
    ] or [Mistake(f"'{key}' is missing", "add it", line_of(*keys)) for key in required if keys.get(key) is None]
    if mistakes:
        raise InputError(mistakes)

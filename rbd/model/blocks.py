"""From a block's keys to its Description."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from rbd.errors import InputError, Mistakes, line_of, located
from rbd.expressions import Expression, Scope
from rbd.laws.law import LawSpec
from rbd.laws.reading import LAW_KEYS, read_inner_law, read_law
from rbd.model.model import Description, StateGraph
from rbd.model.ranges import read_setting
from rbd.model.shapes import as_mapping, as_text, check_keys
from rbd.model.state_graphs import read_state_graph

_SETTINGS = ("idle_rate", "mttr", "repair_rate", "hidden", "detection_time", "cost")
_NESTED_LAWS = ("short", "repair", "detection")
RIVALS = (("mttr", "repair_rate", "repair"), ("detection_time", "detection"))
BLOCK_KEYS = frozenset({*LAW_KEYS, *_SETTINGS, *_NESTED_LAWS, "states", "data", "label"})


def block_symbol(name: str) -> str:
    """The parameter that stands for the reliability of a block."""
    return f"p_{name}"


def read_block(name: str, raw: object, scope: Scope) -> Description:
    """The description of a block. Raises InputError with all that is wrong with it."""
    if isinstance(raw, dict) and raw.keys() <= LAW_KEYS and (law := read_law(raw, scope)):  # most blocks, of very many
        return Description(raw, law, line=line_of(name, *raw))
    keys = as_mapping(raw, f"{name}: {{rate: 1e-4}} or {name}: {{p: 0.9}}")
    check_keys(keys, BLOCK_KEYS)
    mistakes = Mistakes()
    life: LawSpec | StateGraph | None = None
    with mistakes.at():
        life = _life(keys, scope)
    settings: dict[str, Expression] = {}
    laws: dict[str, LawSpec] = {}
    for key, value in keys.items():
        with mistakes.at(line_of(key)):
            if key in _SETTINGS:
                settings[key] = read_setting(key, value, scope)
            elif key in _NESTED_LAWS:
                laws[key] = _nested_law(key, value, scope)
    _check_combination(keys, mistakes)
    mistakes.raise_if_any()
    return Description(
        keys,
        life or _law({"p": Expression.symbol(block_symbol(name))}, scope),
        symbolic=life is None,
        short=laws.get("short"),
        idle_rate=settings.get("idle_rate"),
        repair=laws.get("repair") or _exponential(settings.get("mttr"), settings.get("repair_rate"), scope),
        hidden=settings.get("hidden"),
        detection=laws.get("detection") or _exponential(settings.get("detection_time"), None, scope),
        cost=settings.get("cost"),
        label=None if keys.get("label") is None else as_text(keys["label"]),
        line=line_of(name, *keys),
        settings=tuple(settings.items()),
    )


def _life(keys: Mapping[str, Any], scope: Scope) -> LawSpec | StateGraph | None:
    if "data" in keys:
        raise InputError("'data' names a table beside a model file", "fit it with rbd.fit, and give the law found")
    if "states" not in keys:
        return read_law(keys, scope)
    if other := next((key for key in keys if key in LAW_KEYS or key in (*RIVALS[0], "hidden")), None):
        raise InputError(
            f"'states' and '{other}' are both given",
            "a state graph has all its failures and repairs in its own transitions",
            line_of(other),
        )
    return read_state_graph(keys["states"], scope)


def _law(keys: Mapping[str, object], scope: Scope) -> LawSpec:
    law = read_law(keys, scope)
    assert law is not None
    return law


def _nested_law(key: str, raw: object, scope: Scope) -> LawSpec:
    if key == "repair" and isinstance(raw, Mapping) and "mttf" not in raw:
        raw = {located("mttf", line_of(name)) if name == "mttr" else name: value for name, value in raw.items()}
    try:
        law = read_inner_law(raw, scope, key)
    except InputError as error:
        raise InputError(one if key in one.cause else one.within(key) for one in error.mistakes) from None
    if not law.timed and key != "short":
        raise InputError(f"{key}: a constant probability is no duration", "give a law with time in it")
    return law


def _exponential(mean: Expression | None, rate: Expression | None, scope: Scope) -> LawSpec | None:
    return _law({"mttf": mean}, scope) if mean else _law({"rate": rate}, scope) if rate else None


def _check_combination(keys: Mapping[str, object], mistakes: Mistakes) -> None:
    for rivals in RIVALS:
        given = [key for key in keys if key in rivals]
        if len(given) > 1:
            mistakes.add(f"'{given[0]}' and '{given[1]}' are both given", "keep one", line_of(given[1]))
    detection = next((key for key in keys if key in RIVALS[1]), None)
    if "hidden" in keys and not detection:
        mistakes.add("'hidden' has no time until a failure is noticed", "add detection_time or detection")
    if detection and "hidden" not in keys:
        mistakes.add(f"'{detection}' is given without 'hidden'", "add the share of failures that go unnoticed")

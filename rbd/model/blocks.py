"""From a block's keys to its Description."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import fields
from typing import Any, NamedTuple

from rbd.errors import InputError, Mistakes, line_of, located
from rbd.expressions import Expression, Scope
from rbd.laws.law import LawSpec
from rbd.laws.reading import LAW_KEYS, read_inner_law, read_law
from rbd.model.maintenance import check_maintained, read_replacement, read_stock
from rbd.model.model import Description, StateGraph
from rbd.model.proof_tests import read_tests
from rbd.model.ranges import read_setting
from rbd.model.shapes import as_mapping, as_text, check_keys
from rbd.model.state_graphs import read_state_graph


class BlockKey(NamedTuple):
    """A key of a block beside those of its law: how it is read, and what the schema says of it."""

    read: Callable[[str, Any, Scope], Any]
    meaning: str
    shape: str = "value"
    """The name of its shape in ``model/schema.py``."""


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


KEYS = {
    "idle_rate": BlockKey(read_setting, "The failure rate while waiting in a standby group."),
    "short": BlockKey(_nested_law, "The law of a short circuit, the second failure mode.", "law"),
    "mttr": BlockKey(read_setting, "The mean of an exponential time to repair."),
    "repair_rate": BlockKey(read_setting, "The rate of an exponential time to repair."),
    "repair": BlockKey(_nested_law, "The law of the time to repair.", "law"),
    "hidden": BlockKey(read_setting, "The share of failures that go unnoticed."),
    "detection_time": BlockKey(read_setting, "The mean of an exponential time until a hidden failure is noticed."),
    "detection": BlockKey(_nested_law, "The law of the time until a hidden failure is noticed.", "law"),
    "cost": BlockKey(read_setting, "The price of one copy."),
    "test": BlockKey(lambda _, raw, scope: read_tests(raw, scope), "Periodic tests for hidden failures.", "tests"),
    "lambda_du": BlockKey(read_setting, "The rate of dangerous failures that go unnoticed."),
    "lambda_dd": BlockKey(read_setting, "The rate of dangerous failures that are noticed at once."),
    "lambda_s": BlockKey(read_setting, "The rate of safe failures, which vote to trip."),
    "replace": BlockKey(read_replacement, "Planned renewal, at an age or by the calendar.", "replace"),
    "repair_cost": BlockKey(read_setting, "The price of one repair, charged when the block fails."),
    "restoration": BlockKey(read_setting, "The share of its age that a repair takes away: 1 is as new, 0 as old."),
    "stock": BlockKey(read_stock, "The spare parts that all copies of the block share.", "stock"),
    "priority": BlockKey(read_setting, "A free crew takes the highest first; 0 if absent."),
    "capacity": BlockKey(read_setting, "How much it carries while it works; any amount if absent."),
    "crew": BlockKey(lambda _, raw, scope: as_text(raw), "The name of the crews that repair it.", "name"),
}
"""A key that is read by ``read_setting`` also needs an entry in ``RANGES``. What is read fills the field of the
Description that has the key's name, if there is one."""

DANGEROUS_RATES = ("lambda_du", "lambda_dd")
RIVALS = (("mttr", "repair_rate", "repair"), ("detection_time", "detection"))
DATA_KEYS = ("time_column", "event_column", "censored_column", "count_column", "entry_column", "fix")
"""Those that say how ``data`` is read and fitted."""
BLOCK_KEYS = frozenset({*DATA_KEYS, *LAW_KEYS, *KEYS, "states", "data", "label"})
_FIELDS = frozenset(field.name for field in fields(Description))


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
    read: dict[str, Any] = {}
    for key in keys:
        with mistakes.at(line_of(key)):
            if key in KEYS:
                read[key] = KEYS[key].read(key, keys[key], scope)
    life: LawSpec | StateGraph | None = None
    with mistakes.at():
        life = _life(keys, read, scope)
        has_lifetime = isinstance(life, LawSpec) and life.timed
        check_maintained(keys, has_lifetime, not keys.keys().isdisjoint({*RIVALS[0], "test"}), mistakes)
    _check_combination(keys, mistakes)
    mistakes.raise_if_any()
    derived = {
        "repair": read.get("repair") or _exponential(read.get("mttr"), read.get("repair_rate"), scope),
        "detection": read.get("detection") or _exponential(read.get("detection_time"), None, scope),
        "hidden": _hidden(read),
        "tests": read.get("test", ()),
    }
    return Description(
        keys,
        life or _law({"p": Expression.symbol(block_symbol(name))}, scope),
        symbolic=life is None,
        label=None if keys.get("label") is None else as_text(keys["label"]),
        line=line_of(name, *keys),
        settings=tuple((key, value) for key, value in read.items() if isinstance(value, Expression)),
        **{key: value for key, value in read.items() if key in _FIELDS} | derived,
    )


def _life(keys: Mapping[str, Any], read: Mapping[str, Any], scope: Scope) -> LawSpec | StateGraph | None:
    if "data" in keys:
        raise InputError("'data' names a table beside a model file", "fit it with rbd.fit, and give the law found")
    if stray := next((key for key in DATA_KEYS if key in keys), None):
        raise InputError(f"'{stray}' is given without 'data'", "name the table of life data", line_of(stray))
    if "states" in keys:
        ruled_out = {*LAW_KEYS, *RIVALS[0], *DANGEROUS_RATES, "hidden", "test"}
        _refuse_beside(
            "states", ruled_out, keys, "a state graph has all its failures and repairs in its own transitions"
        )
        return read_state_graph(keys["states"], scope)
    if given := [key for key in DANGEROUS_RATES if key in keys]:
        remedy = "lambda_du and lambda_dd add up to the rate, and the first is its hidden share"
        _refuse_beside(given[0], LAW_KEYS - {"factors"} | {"hidden"}, keys, remedy)
        rates = [read[key] for key in given if key in read]
        return _law({**keys, "rate": sum(rates[1:], rates[0])}, scope) if rates else None
    law = read_law(keys, scope)
    if "test" in keys and not (law and law.timed):
        cause = "'test' is given, but the block has " + ("a constant probability" if law else "no law")
        raise InputError(cause, "give it a lifetime, such as rate or lambda_du", line_of(*keys))
    return law


def _refuse_beside(key: str, ruled_out: Collection[str], keys: Mapping[str, object], remedy: str) -> None:
    if other := next((one for one in keys if one in ruled_out), None):
        raise InputError(f"'{key}' and '{other}' are both given", remedy, line_of(other))


def _hidden(read: Mapping[str, Any]) -> Expression | None:
    """The share of failures that go unnoticed."""
    undetected, detected = map(read.get, DANGEROUS_RATES)
    if undetected and detected and detected.constant != 0:
        return undetected / (undetected + detected) if undetected.constant != 0 else Expression.whole(0)
    if detected and not undetected:
        return Expression.whole(0) if "test" in read else None
    return read.get("hidden") or (Expression.whole(1) if undetected or "test" in read else None)


def _law(keys: Mapping[str, object], scope: Scope) -> LawSpec:
    law = read_law(keys, scope)
    assert law is not None
    return law


def _exponential(mean: Expression | None, rate: Expression | None, scope: Scope) -> LawSpec | None:
    return _law({"mttf": mean}, scope) if mean else _law({"rate": rate}, scope) if rate else None


def _check_combination(keys: Mapping[str, object], mistakes: Mistakes) -> None:
    for rivals in RIVALS:
        given = [key for key in keys if key in rivals]
        if len(given) > 1:
            mistakes.add(f"'{given[0]}' and '{given[1]}' are both given", "keep one", line_of(given[1]))
    detection = next((key for key in keys if key in RIVALS[1]), None)
    if "hidden" in keys and not detection and "test" not in keys and "replace" not in keys:
        mistakes.add("'hidden' has no time until a failure is noticed", "add test, detection_time or detection")
    if detection and keys.keys().isdisjoint({"hidden", "lambda_du", "test"}):
        mistakes.add(f"'{detection}' is given without 'hidden'", "add the share of failures that go unnoticed")

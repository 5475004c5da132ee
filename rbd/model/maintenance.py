"""The keys of a block that say how it is kept running: planned replacement, a stock of parts, and its crew."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from rbd.errors import InputError, Mistakes, line_of, under
from rbd.expressions import Expression, Scope
from rbd.laws.law import LawSpec
from rbd.laws.reading import read_inner_law, read_law
from rbd.model.assembly import Unit
from rbd.model.model import Description, Replacement, Stock
from rbd.model.proof_tests import first_test
from rbd.model.ranges import read_setting
from rbd.model.shapes import as_mapping, check_keys

REPLACE_SETTINGS = {
    "age": "The age at which the block is renewed.",
    "every": "The period of renewal by the calendar.",
    "duration": "How long the block is down in each replacement.",
    "cost": "The price of one replacement.",
}
SHORTEST_SERVICE = 1e-200
"""Below this, the number of replacements and their cost are past the range of floats."""
NEED_REPAIR = ("repair_cost", "restoration", "stock", "priority", "crew")
"""The keys that say something of a repair, and so mean nothing without one."""


def read_replacement(key: str, raw: object, scope: Scope) -> Replacement:
    with under(key):
        keys = as_mapping(raw, "replace: {age: 1000} or replace: {every: 1y}")
        check_keys(keys, REPLACE_SETTINGS)
        if ("age" in keys) == ("every" in keys):
            given = "both 'age' and 'every' are" if "age" in keys else "neither 'age' nor 'every' is"
            raise InputError(f"{given} given", "give one: renewal at an age, or by the calendar")
        replacement = Replacement(**{name: read_setting(name, value, scope) for name, value in keys.items()})
    check_replacement(replacement, {})
    return replacement


def check_replacement(replacement: Replacement, values: Mapping[str, float]) -> None:
    """Refuse a replacement that is not over when the next begins, if these values suffice to tell."""
    duration, every = replacement.duration, replacement.every
    due = every or replacement.age
    if due and due.parameters <= values.keys() and 0 < (soon := due.evaluate(values)) < SHORTEST_SERVICE:
        raise InputError(f"replace: a time of {soon:g} is all but 0", "give the block time to work", due.line)
    known = duration and every and duration.parameters | every.parameters <= values.keys()
    if duration and every and known and (takes := duration.evaluate(values)) >= (period := every.evaluate(values)):
        cause = f"replace: the duration, {takes:g}, is not shorter than the period, {period:g}"
        raise InputError(cause, "shorten it, and check the units of both", duration.line)


def read_stock(key: str, raw: object, scope: Scope) -> Stock:
    with under(key):
        keys = as_mapping(raw, "stock: {count: 2, lead_time: 30 d}")
        check_keys(keys, ("count", "lead_time", "cost"), required=("count", "lead_time"))
        if isinstance(keys["lead_time"], Mapping):
            lead_time: LawSpec | None = read_inner_law(keys["lead_time"], scope, "lead_time")
        else:
            lead_time = read_law({"mttf": read_setting("lead_time", keys["lead_time"], scope)}, scope)
        if lead_time is None or not lead_time.timed:
            raise InputError("lead_time: a constant probability is no duration", "give a law with time in it")
        cost = read_setting("cost", keys["cost"], scope) if "cost" in keys else None
        return Stock(read_setting("count", keys["count"], scope), lead_time, cost)


def check_maintained(keys: Mapping[str, object], has_lifetime: bool, is_repaired: bool, mistakes: Mistakes) -> None:
    for key in keys:
        if key in ("replace", *NEED_REPAIR) and not has_lifetime:
            remedy = "give it a lifetime, such as rate or a Weibull law"
            mistakes.add(f"'{key}' is given, but the block has no law in time", remedy, line_of(key))
        elif key in NEED_REPAIR and not is_repaired:
            remedy = "add mttr, repair_rate or repair; a tiny mttr stands for a repair that takes no time"
            mistakes.add(f"'{key}' is given, but the block is never repaired", remedy, line_of(key))


def maintenance_settings(description: Description) -> Iterator[tuple[str, Expression]]:
    """The values inside ``replace`` and ``stock``, by key."""
    for part, keys in ((description.replace, REPLACE_SETTINGS), (description.stock, ("count", "cost"))):
        yield from ((key, value) for key in keys if (value := getattr(part, key, None)))


class Occasion(NamedTuple):
    """A test or a replacement by the calendar, in numbers."""

    first: float
    period: float
    duration: float
    takes_down: bool
    brings_back: bool
    """Whether the block can be up again right at its end, and not only after a repair."""


def occasions_of(block: Description, unit: Unit, values: Mapping[str, float]) -> Iterator[Occasion]:
    """Those of one physical block."""
    for test in block.tests:
        duration = test.duration.evaluate(values) if test.duration else 0.0
        down, first = duration > 0 and not test.available, first_test(test, unit).evaluate(values)
        yield Occasion(first, test.every.evaluate(values), duration, down, down or not block.repair)
    if (plan := block.replace) and plan.every:
        every, duration = plan.every.evaluate(values), plan.duration.evaluate(values) if plan.duration else 0.0
        yield Occasion(every, every, duration, duration > 0, True)

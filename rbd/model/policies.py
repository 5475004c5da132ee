"""The ``repair`` and ``costs`` sections: how repairs are organised, and what down time costs."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from rbd.errors import InputError, Mistake, Mistakes, line_of, nearest
from rbd.expressions import Expression, Scope
from rbd.expressions.units import length_in
from rbd.model.model import Call, Costs, Description, Graph, Model, RepairPolicy, blocks_in
from rbd.model.ranges import read_setting
from rbd.model.shapes import as_mapping, as_text, check_keys

COST_SETTINGS = {
    "downtime": "The loss for each unit of time that the system is down.",
    "discount": "A continuous discount rate, such as 5%/y.",
}
MOST_LIKELY_DISCOUNT = 10.0
"""For a year. A higher one is most likely a yearly rate that lacks its unit."""


def read_repair(raw: object, scope: Scope, mistakes: Mistakes) -> RepairPolicy:
    settings: dict[str, Any] = {}
    keys: Mapping[str, object] = {}
    with mistakes.at(element="repair"):
        keys = as_mapping(raw, "repair: {crews: 1}")
        check_keys(keys, ("crews", "while_down", "planned_downtime"))
    for key, value in keys.items():
        with mistakes.at(line_of(key), "repair"):
            if key == "crews" and isinstance(value, Mapping):
                named = as_mapping(value, "").items()
                settings["trades"] = tuple((str(name), read_setting(key, count, scope)) for name, count in named)
            elif key in ("crews", "planned_downtime") and value is not None:
                settings[key] = read_setting(key, value, scope)
            elif key == "while_down":
                if as_text(value).lower() not in ("running", "stopped"):
                    raise InputError(f"while_down is '{value}'", "it must be running or stopped")
                settings["stopped_while_down"] = as_text(value).lower() == "stopped"
    return RepairPolicy(**settings)


def read_costs(raw: object, scope: Scope, mistakes: Mistakes) -> Costs:
    settings: dict[str, Any] = {}
    with mistakes.at(line_of(raw), "costs"):
        keys = as_mapping(raw, "costs: {downtime: 500, discount: 5%/y}")
        check_keys(keys, (*COST_SETTINGS, "crews"))
        settings = {key: read_setting(key, value, scope) for key, value in keys.items() if key in COST_SETTINGS}
        if "crews" in keys:
            wages = as_mapping(keys["crews"], "") if isinstance(keys["crews"], Mapping) else {"": keys["crews"]}
            settings["crews"] = tuple((str(name), read_setting("wage", wage, scope)) for name, wage in wages.items())
    return Costs(**settings)


def policy_settings(model: Model) -> Iterator[tuple[str, str, Expression]]:
    """The section, the key and the value of each setting that is given."""
    repair, costs = model.repair, model.costs
    settings = [
        *(("repair", "crews", count) for count in repair.crew_counts.values()),
        ("repair", "planned_downtime", repair.planned_downtime),
        *(("costs", key, getattr(costs, key)) for key in COST_SETTINGS),
        *(("costs", "wage", wage) for _, wage in costs.crews),
    ]
    return ((section, key, value) for section, key, value in settings if value)


def check_crews(blocks: Mapping[str, Description], repair: RepairPolicy, costs: Costs, mistakes: Mistakes) -> None:
    """Every crew that a block or a wage names must be declared."""
    trades = dict(repair.trades)
    named = [(one.crew, line_of(one.crew, one), f"block '{name}'") for name, one in blocks.items() if one.crew]
    for crew, line, element in named + [(name, wage.line, "costs") for name, wage in costs.crews if name]:
        if crew not in trades:
            remedy = nearest(crew, trades) or f"declare it, as in repair: {{crews: {{{crew}: 1}}}}"
            mistakes.add(f"the crew '{crew}' is not declared", remedy, line, element)
    if costs.crews and not repair.crew_counts:
        mistakes.add("crews have a price but no number", "add repair: {crews: 1}", costs.crews[0][1].line, "costs")


def policy_warnings(model: Model, values: Mapping[str, float]) -> Iterator[Mistake]:
    """What is allowed, but probably not meant."""
    discount, year = model.costs.discount, length_in("y", model.time_unit)
    if discount and year and discount.parameters <= values.keys():
        with suppress(InputError):  # which is told when the rate is needed
            if (yearly := discount.evaluate(values) * year) > MOST_LIKELY_DISCOUNT:
                cause = f"the discount comes to {yearly:,.0%} a year"
                yield Mistake(cause, "a yearly rate is written like 5%/y", discount.line, model.file, "costs")
    called = {block.crew for block in model.blocks.values()} if model.repair.trades else set()
    for trade, count in model.repair.trades:
        if trade not in called:
            remedy = f"a block waits only for the crew that it names, as with crew: {trade}"
            yield Mistake(f"no block names the crew '{trade}'", remedy, count.line, model.file, "repair")


def check_failback(graphs: Mapping[str | None, Graph], blocks: Mapping[str, Description], mistakes: Mistakes) -> None:
    """Only a repaired item can take over again."""
    for call in [item for graph in graphs.values() for item in graph.items if type(item) is Call and item.failback]:
        if not any(blocks[name].comes_back for name in blocks_in(call, graphs)):
            cause = "standby has failback, but none of its items is ever repaired"
            mistakes.add(cause, "add mttr, repair_rate or repair to them, or leave failback out", call.line)

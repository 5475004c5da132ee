"""Repair crews: a failed block waits for a free one. They take the highest priority first, and else the earliest."""

from __future__ import annotations

from collections import Counter
from functools import lru_cache

from rbd.behaviour.draft import CONDITION, Context, Draft, weighted
from rbd.behaviour.form import REPAIR, Add, Component, Join, Leave, Served, Set, surely
from rbd.behaviour.repair import is_repaired
from rbd.behaviour.terms import Within
from rbd.model.model import Description, Model
from rbd.model.ranges import value_in_range

FEATURES = {"crews", "trades", "crew", "priority"}
CREWS = "crews"
"""The variable that counts the free crews. A trade's name goes before it."""
QUEUE = "repair by"
"""It sorts after the queues for parts, so that all who get a part at one instant compete for the crews by priority."""


def wait_for_crew(draft: Draft) -> None:
    context, description = draft.context, draft.description
    trade = trade_of(context.model, description)
    if not context.repair or trade is None or not (crews := _scarce_crews(context).get(trade)):
        return
    free = f"{trade} {CREWS}".lstrip()
    context.resources[free] = Component(variables=((free, crews),))
    queue = f"{QUEUE} {free}"
    priority = value_in_range("priority", description.priority, context.values) if description.priority else 0
    queued = draft.condition("queued")
    draft.add("crew", Within(free, 1), Served(queue), weighted(1, draft.noticed, Add(free, -1)))
    draft.after[REPAIR].append(Add(free, 1))
    draft.called_off = {condition: (*effects, Add(free, 1)) for condition, effects in draft.called_off.items()}
    draft.called_off[queued] = (Leave(queue),)
    draft.noticed = surely(Set(CONDITION, queued), Join(queue, priority))


def trade_of(model: Model, description: Description) -> str | None:
    """The name of the crews that repair a block: empty for those that repair all, and None if it waits for nobody."""
    if not is_repaired(description):
        return None
    return "" if model.repair.crews else description.crew


@lru_cache(1)
def _scarce_crews(context: Context) -> dict[str, int]:
    """The number of crews in each trade for which a block can have to wait."""
    model = context.model
    blocks: Counter[str | None] = Counter()
    for block, count in context.census.items():
        blocks[trade_of(model, model.blocks[block])] += count
    crews = {name: int(value_in_range("crews", one, context.values)) for name, one in model.repair.crew_counts.items()}
    return {trade: count for trade, count in crews.items() if count < blocks[trade]}

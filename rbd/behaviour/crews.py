"""Repair crews: a failed block waits for a free one, first come, first served."""

from __future__ import annotations

from functools import lru_cache

from rbd.behaviour.draft import CONDITION, Context, Draft, weighted
from rbd.behaviour.form import REPAIR, Add, Component, Join, Served, Set, surely
from rbd.behaviour.repair import is_repaired
from rbd.behaviour.terms import Within
from rbd.model.ranges import value_in_range

FEATURES = {"crews"}
CREWS = "crews"
"""The name of the queue, and of the variable that counts the free crews."""


def wait_for_crew(draft: Draft) -> None:
    if not (draft.context.repair and is_repaired(draft.description) and (crews := _scarce_crews(draft.context))):
        return
    draft.context.resources[CREWS] = Component(variables=((CREWS, crews),))
    queued = draft.condition("queued")
    draft.add("crew", Within(CREWS, 1), Served(CREWS), weighted(1, draft.noticed, Add(CREWS, -1)))
    draft.after[REPAIR].append(Add(CREWS, 1))
    draft.noticed = surely(Set(CONDITION, queued), Join(CREWS))


@lru_cache(1)
def _scarce_crews(context: Context) -> int | None:
    """Their number; None if no block can ever have to wait for one."""
    if context.model.repair.crews is None:
        return None
    crews = int(value_in_range("crews", context.model.repair.crews, context.values))
    blocks = sum(count for block, count in context.census.items() if is_repaired(context.model.blocks[block]))
    return crews if crews < blocks else None

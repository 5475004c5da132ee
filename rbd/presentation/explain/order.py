"""Which steps of a Plan are told, and in what order: first the groups that always hold, then each simpler system."""

from __future__ import annotations

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterable

from rbd.model.assembly import Gate, Standby
from rbd.structure.plan import Pivot, Plan

MOST_STEPS = 60
STEPS_IN_A_SUMMARY = 12

Condition = tuple[tuple[int, bool], ...]
"""Special elements by their number in the Plan, the outermost first, each with whether it works."""


def constant_of(plan: Plan, index: int) -> bool | None:
    """True for a step that always holds, False for one that never does, else None."""
    step = plan.part(index)
    return step.need <= 0 if isinstance(step, Gate) and not step.items else None


def groups_of(plan: Plan) -> list[int]:
    """The standby groups and steps that there are to tell."""
    standby = [index for index in plan.used_leaves if isinstance(plan.leaves[index], Standby)]
    steps = range(len(plan.leaves), len(plan.leaves) + len(plan.steps))
    return standby + [index for index in steps if index == plan.root or constant_of(plan, index) is None]


def reading_order(plan: Plan, subsystems: Iterable[str]) -> dict[int, Condition]:
    """The groups to tell, each with what is assumed wherever it is used. Of too many, those nearest the top.

    Subsystems come as early as they can, in the order in which the user wrote them.
    """
    written: dict[str | None, int] = {name: place for place, name in enumerate(subsystems)}
    groups = groups_of(plan)
    told = set(groups if len(groups) <= MOST_STEPS else _nearest_the_top(plan, set(groups)))
    conditions = _conditions(plan, told)
    waiting = Counter({index: len(told.intersection(items_of(plan, index))) for index in told})
    users = defaultdict(list)
    for index in told:
        for item in told.intersection(items_of(plan, index)):
            users[item].append(index)

    def rank(index: int) -> tuple[list[tuple[int, bool]], int, int]:
        name = plan.part(index).name
        return [(on, not works) for on, works in conditions[index]], written.get(name, len(written)), index

    ready = sorted(rank(index) for index in told if not waiting[index])
    order = {}
    while ready:
        *_, index = heapq.heappop(ready)
        order[index] = conditions[index]
        waiting.subtract(users[index])
        for user in (user for user in users[index] if not waiting[user]):
            heapq.heappush(ready, rank(user))
    return order


def items_of(plan: Plan, index: int) -> tuple[int, ...]:
    return plan.step(index).items if index >= len(plan.leaves) else ()


def _nearest_the_top(plan: Plan, groups: set[int]) -> list[int]:
    """Whole levels from the root down, while they fit; of a first level that does not, its first group as a sample."""
    told = level = [plan.root]
    while level:
        below = (item for index in level for item in items_of(plan, index))
        level = [item for item in dict.fromkeys(below) if item in groups and item not in told]
        if len(told) + len(level) > STEPS_IN_A_SUMMARY:
            level = level[: min(1, STEPS_IN_A_SUMMARY - len(told))]
        told = told + level
    return told


def _conditions(plan: Plan, told: set[int]) -> dict[int, Condition]:
    conditions: dict[int, Condition] = {plan.root: ()}
    for index in sorted(told, reverse=True):
        step = plan.part(index)
        for place, item in enumerate(items_of(plan, index)):
            assumed = conditions[index]
            if isinstance(step, Pivot) and place:
                assumed += ((step.on, place == 1),)
            conditions[item] = tuple(fact for fact in conditions.get(item, assumed) if fact in assumed)
    return conditions

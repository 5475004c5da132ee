"""Planned replacement: at an age or by the calendar, the block is made as new. It takes no crew and no stocked part.

The age is that which a repair leaves. It grows while the block works, and while it has failed and nobody repairs it.
The calendar renews a block in any condition and calls off its repair, but passes over one that waits for a part.
"""

from __future__ import annotations

from rbd.behaviour.draft import CONDITION, FAILED, SOUND, Draft
from rbd.behaviour.form import REPAIR, Age, Calendar, Clock, Count, Effect, Set, surely
from rbd.behaviour.hidden_failures import DETECTION_TIME
from rbd.behaviour.imperfect_repair import age_left
from rbd.behaviour.life import LIFE
from rbd.behaviour.repair import REPAIR_TIME
from rbd.behaviour.terms import all_of, sum_of
from rbd.expressions import Expression
from rbd.laws.bounded import Fixed
from rbd.laws.family import FACTOR, POSITIVE, NamedSpec

FEATURES = {"replace", "replace.age", "replace.every", "replace.duration"}
REPLACEMENT = "replacement"
REPLACEMENTS = "replacements"
"""The tally of planned replacements."""
_AGE = "age of replacement"


def replacement(draft: Draft) -> None:
    plan, site, value = draft.description.replace, draft.site, draft.arithmetic.value
    if not (draft.context.repair and plan):
        return
    duration = value("duration", FACTOR, plan.duration) if plan.duration else 0
    outage = None if duration == 0 else draft.condition("being replaced")
    back: tuple[Effect, ...] = (Set(CONDITION, SOUND), *site.on_repair)
    clocks = (LIFE, _AGE, DETECTION_TIME, REPAIR_TIME)
    then: tuple[Effect, ...] = (Set(CONDITION, outage),) if outage else back
    renewal: tuple[Effect, ...] = (Count(REPLACEMENTS), *map(Age, clocks), *then)
    untended = (FAILED, *draft.unnoticed)
    over: Calendar | Clock | None = None
    if plan.every:
        period = value("every", POSITIVE, plan.every)
        due, over = Calendar(period, period), Calendar(period + duration, period)
        draft.add(REPLACEMENT, draft.is_in(SOUND, *untended), due, surely(*renewal))
        for condition, effects in reversed(draft.called_off.items()):  # who waits leaves before a crew is freed
            draft.add(REPLACEMENT, draft.is_in(condition), due, surely(*renewal, *effects))
    elif plan.age:
        speed = sum_of(all_of(draft.is_in(SOUND), site.running, site.works), draft.is_in(*untended))
        draft.add(REPLACEMENT, draft.is_in(SOUND, *untended), Clock(_AGE, _fixed(plan.age), speed), surely(*renewal))
        draft.after[REPAIR].append(Age(_AGE, age_left(draft)))
        over = Clock("duration of replacement", _fixed(plan.duration)) if plan.duration else None
    if outage and over:
        draft.add(REPLACEMENT, draft.is_in(outage), over, surely(*back))


def _fixed(time: Expression) -> NamedSpec:
    return NamedSpec(Fixed, (("time", time),))

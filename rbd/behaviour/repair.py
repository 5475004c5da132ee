"""Repair: it starts when a failure is noticed, and makes the block as good as new."""

from __future__ import annotations

from rbd.behaviour.draft import CONDITION, SOUND, Draft
from rbd.behaviour.form import REPAIR, Immediate, Set, surely
from rbd.laws.law import LawSpec
from rbd.model.model import Description

FEATURES = {"repair", "planned_downtime"}
REPAIR_TIME = "repair time"
_LAST = -1
"""A tested block without a repair law is back at once, but after all else has reacted to its failure."""


def is_repaired(description: Description) -> bool:
    """Whether a block has a lifetime and a repair, and so takes a crew when it fails."""
    return description.repair is not None and isinstance(description.life, LawSpec) and description.life.timed


def repair(draft: Draft) -> None:
    draft.after[REPAIR] += draft.site.on_repair
    if draft.context.repair and draft.wears and (law := draft.description.repair):
        in_repair = draft.condition("in repair")
        draft.add(REPAIR, draft.is_in(in_repair), draft.delay(REPAIR_TIME, law), surely(Set(CONDITION, SOUND)))
        draft.noticed = surely(Set(CONDITION, in_repair))
        draft.called_off[in_repair] = ()
    elif draft.context.repair and draft.description.tests:
        in_repair = draft.condition("in repair")
        draft.add(REPAIR, draft.is_in(in_repair), Immediate(_LAST), surely(Set(CONDITION, SOUND)))
        draft.noticed = surely(Set(CONDITION, in_repair))

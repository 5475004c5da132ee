"""Hidden failures: the block is down, but nothing is done about it until that is noticed."""

from __future__ import annotations

from rbd.behaviour.draft import CONDITION, Draft, weighted
from rbd.behaviour.form import Set, surely

FEATURES = {"hidden", "detection"}
DETECTION = "detection"


def hidden_failures(draft: Draft) -> None:
    description = draft.description
    if not (draft.context.repair and draft.wears and description.hidden):
        return
    hidden, noticed = draft.arithmetic.shares("hidden", description.hidden)
    if hidden == 0:
        return
    unnoticed = draft.condition("failed unnoticed")
    draft.unnoticed.append(unnoticed)
    draft.failure = weighted(noticed, draft.noticed) + weighted(hidden, surely(Set(CONDITION, unnoticed)))
    if description.detection:
        delay = draft.delay("detection time", description.detection)
        draft.add(DETECTION, draft.is_in(unnoticed), delay, draft.noticed)

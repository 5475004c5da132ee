"""Common causes: an event fails all sound members of a group at once, spares among them, in written order."""

from __future__ import annotations

from rbd.behaviour.draft import AT_ONCE, SOUND, Draft
from rbd.behaviour.form import FAILURE, Component, Immediate, Rate, Set, Transition, surely
from rbd.behaviour.terms import all_of
from rbd.laws.law import LawSpec
from rbd.model.assembly import CommonCauseEvent, Unit
from rbd.model.lives import life_of

FEATURES = {"common_cause"}


def common_cause(draft: Draft) -> None:
    """The event sets a variable for an instant, and each member reacts to that."""
    context, cause = draft.context, draft.context.cause_of.get(draft.block)
    if cause is None or not (draft.wears and isinstance(draft.leaf, Unit)):
        return
    if context.striking is not None and cause not in context.striking:
        return
    name = context.model.common_causes[cause].name
    law = life_of(context.model, CommonCauseEvent(name, cause))
    assert isinstance(law, LawSpec)
    delay, strikes = draft.delay(f"time to {name}", law, draft.site.running), f"{name} strikes"
    if isinstance(delay, Rate) and delay.rate == 0:
        return
    event = Transition(1, delay, surely(Set(strikes, 1)), FAILURE)
    over = Transition(strikes, Immediate(AT_ONCE - 1), surely(Set(strikes, 0)), FAILURE)
    context.resources[strikes] = Component(variables=((strikes, 0),), transitions=(event, over))
    draft.add(FAILURE, all_of(strikes, draft.is_in(SOUND)), Immediate(AT_ONCE), draft.failure)

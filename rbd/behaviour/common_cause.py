"""Common causes: an event fails the sound ones of its members at once, spares among them, in written order."""

from __future__ import annotations

from functools import lru_cache

from rbd.behaviour.arithmetic import Number
from rbd.behaviour.draft import AT_ONCE, CONDITION, SOUND, Context, Draft
from rbd.behaviour.form import FAILURE, Component, Immediate, Outcome, Rate, Set, Transition, surely
from rbd.behaviour.hidden_failures import hidden_share, modes
from rbd.behaviour.terms import all_of, equals
from rbd.laws.law import LawSpec
from rbd.model.assembly import GROUPS, CommonCauseEvent, Unit, below, units_of
from rbd.model.common_cause import FACTOR_LISTS, events_of
from rbd.model.lives import life_of

FEATURES = {"common_cause", *(f"common_cause.{key}" for key in ("beta_detected", *FACTOR_LISTS))}


def common_cause(draft: Draft) -> None:
    """The event sets a variable for an instant to the way in which it strikes, and each member reacts to that."""
    context, cause = draft.context, draft.context.cause_of.get(draft.block)
    if cause is None or not (draft.wears and isinstance(draft.leaf, Unit)):
        return
    if context.striking is not None and cause not in context.striking:
        return
    for event in _events(context, cause):
        if event.members and draft.leaf.name not in event.members:
            continue
        law = life_of(context.model, event)
        assert isinstance(law, LawSpec)
        delay, strikes = draft.delay(f"time to {event.name}", law, draft.site.running), f"{event.name} strikes"
        if isinstance(delay, Rate) and delay.rate == 0:
            continue
        ways = dict(enumerate((way for way in _ways(draft, event) if way[0] != 0), 1))
        outcomes = tuple(Outcome((Set(strikes, way),), chance) for way, (chance, _) in ways.items())
        over = Transition(strikes, Immediate(AT_ONCE - 1), surely(Set(strikes, 0)), FAILURE)
        transitions = Transition(1, delay, outcomes, FAILURE), over
        context.resources[strikes] = Component(variables=((strikes, 0),), transitions=transitions)
        for way, (_, failure) in ways.items():
            draft.add(FAILURE, all_of(equals(strikes, way), draft.is_in(SOUND)), Immediate(AT_ONCE), failure)


def _ways(draft: Draft, event: CommonCauseEvent) -> list[tuple[Number, tuple[Outcome, ...]]]:
    """The chance of each, and what it does to this member.

    With tests or ``beta_detected`` the event draws one mode for all. Otherwise each member draws its own.
    """
    context = draft.context
    group = context.model.common_causes[event.cause]
    by_mode = group.beta_detected or any(context.model.blocks[block].tests for block in group.blocks)
    if not (by_mode and draft.unnoticed):
        return [(1, draft.failure)]
    hidden, noticed = hidden_share(draft, event)
    ways = [(noticed, draft.noticed)]
    own, place = list(modes(context, [draft.block])), 0
    for level, share in modes(context, group.blocks).items():
        ways.append((hidden * share, surely(Set(CONDITION, draft.unnoticed[place]))))
        place += level == own[place]
    return ways


@lru_cache(8)
def _events(context: Context, cause: int) -> list[CommonCauseEvent]:
    group, assembly = context.model.common_causes[cause], context.assembly
    leaves = (assembly.parts[index] for index in below(assembly.parts, assembly.root)) if group.by_subsets else ()
    units = (unit for leaf in leaves if not isinstance(leaf, GROUPS) for unit in units_of(leaf))
    members = list(dict.fromkeys(unit.name for unit in units if unit.block in group.blocks))
    assert not group.by_subsets or len(members) == sum(context.census[block] for block in group.blocks), "counted"
    return events_of(context.model, cause, members)

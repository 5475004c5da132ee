"""A block's own failures: at work by its law, as a spare by its idle rate, or at the start by a constant chance."""

from __future__ import annotations

from rbd.behaviour.draft import AT_ONCE, CONDITION, FAILED, SOUND, Draft
from rbd.behaviour.form import FAILURE, Age, Immediate, Outcome, Rate, Set
from rbd.behaviour.imperfect_repair import age_left
from rbd.behaviour.terms import all_of, negation
from rbd.laws.family import RATE
from rbd.laws.law import LawSpec
from rbd.model.assembly import Unit
from rbd.model.lives import life_of

FEATURES = {"idle_rate"}
LIFE = "life"
START = "start"


def own_failures(draft: Draft) -> None:
    """A block ages only while it works. A member of a common cause has its own share of the law."""
    leaf, site, sound = draft.leaf, draft.site, draft.is_in(SOUND)
    if isinstance(leaf, Unit):
        leaf = leaf._replace(cause=draft.context.cause_of.get(leaf.block))
    life = life_of(draft.context.model, leaf)
    if not isinstance(life, LawSpec):
        return
    if life.timed:
        draft.add(FAILURE, sound, draft.delay(LIFE, life, all_of(site.running, site.works, site.load)), draft.failure)
        draft.add(FAILURE, sound, idle_delay(draft), draft.failure)
        draft.after[FAILURE].append(Age(LIFE, age_left(draft)))
        return
    draft.variables[CONDITION] = untried = draft.condition("untried")
    p, q = draft.arithmetic.chances(life)
    outcomes = Outcome((Set(CONDITION, SOUND),), p), Outcome((Set(CONDITION, FAILED),), q)
    draft.add(START, draft.is_in(untried), Immediate(AT_ONCE), outcomes)


def idle_delay(draft: Draft) -> Rate:
    idle = draft.description.idle_rate
    rate = draft.arithmetic.value("idle_rate", RATE, idle) if idle else 0
    return Rate(rate, all_of(draft.site.running, negation(draft.site.works)))

"""A block that is a chain written by hand. It takes no crew, is never stopped, and rests while it is a sound spare."""

from __future__ import annotations

from rbd.behaviour.draft import AT_ONCE, CONDITION, Draft
from rbd.behaviour.form import APPARENTLY_UP, FAILURE, REPAIR, UP, Immediate, Outcome, Phrase, Rate, Set, surely
from rbd.behaviour.life import START, idle_delay
from rbd.behaviour.terms import Within, all_of
from rbd.errors import InputError
from rbd.laws.family import PROBABILITY, RATE
from rbd.model.model import StateGraph

FEATURES = {"states"}
CHANGE = "change"
"""The label of a transition that leaves the block as up or as down as it was."""


def hand_written(draft: Draft) -> None:
    """The up states are numbered first. Without repair all others are one, which is never left."""
    graph, repair = draft.description.life, draft.context.repair
    if not isinstance(graph, StateGraph):
        return
    states = sorted(graph.states, key=lambda state: state not in graph.up)
    down = len(graph.up)
    number = {state: index if repair else min(index, down) for index, state in enumerate(states)}
    draft.variables[CONDITION] = number[graph.starts[0][0]]
    if graph.starts[1:]:
        draft.variables[CONDITION] = untried = len(states) + 1
        chances = [(state, draft.arithmetic.value("start", PROBABILITY, chance)) for state, chance in graph.starts]
        outcomes = [Outcome((Set(CONDITION, number[state]),), chance) for state, chance in chances if chance != 0]
        draft.add(START, draft.is_in(untried), Immediate(AT_ONCE), outcomes)
    draft.definitions[UP] = draft.definitions[APPARENTLY_UP] = Within(CONDITION, 0, down - 1)
    words = [f": {state}" for state in states] if repair else [*(f": {state}" for state in states[:down]), " failed"]
    draft.phrases = [Phrase(draft.is_in(index), text) for index, text in enumerate(words)]
    for tail, head, expression in graph.transitions:
        rate = draft.arithmetic.value(f"the rate from '{tail}' to '{head}'", RATE, expression)
        was_up, is_up = tail in graph.up, head in graph.up
        if was_up or repair:
            label = CHANGE if was_up == is_up else FAILURE if was_up else REPAIR
            delay = Rate(rate, all_of(draft.site.works, draft.site.load) if was_up else 1)
            draft.add(label, draft.is_in(number[tail]), delay, surely(Set(CONDITION, number[head])))
    idle = idle_delay(draft)
    if repair and 0 not in (idle.rate, idle.speed):
        cause = "'idle_rate' does not say to which of its states a spare fails, and so not how it is repaired"
        raise InputError(cause, "leave it out, or give the block a law in place of 'states'")
    draft.add(FAILURE, UP, idle, surely(Set(CONDITION, down)))

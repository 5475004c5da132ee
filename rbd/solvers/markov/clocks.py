"""A component's clocks as variables that walk through exponential phases, so that only Rates are left."""

from __future__ import annotations

from dataclasses import replace

from rbd.behaviour.arithmetic import Arithmetic
from rbd.behaviour.draft import AT_ONCE
from rbd.behaviour.form import FAILURE, Age, Clock, Component, Effect, Immediate, Outcome, Phrase, Rate, Set, Transition
from rbd.behaviour.terms import Sum, all_of, equals
from rbd.errors import LimitError
from rbd.solvers.markov.phases import END, Phases, phases_of

UNDRAWN = -1
"""The phase of a clock whose first phase is a matter of chance, until its guard holds."""


class NotMarkov(LimitError):
    """Something has memory that no finite set of states can hold."""


def in_phases(component: Component, arithmetic: Arithmetic, block: str) -> Component:
    clocks = {one.delay.name: one.delay for one in component.transitions if isinstance(one.delay, Clock)}
    if not clocks:
        return component
    walks = {name: _phases(clock, component, arithmetic, block) for name, clock in clocks.items()}
    first = {name: walk.start[0][1] if len(walk.start) == 1 else UNDRAWN for name, walk in walks.items()}

    def without_ages(outcome: Outcome, own: str | None) -> Outcome:
        effects: list[Effect] = [Age(own)] if own else []
        effects += outcome.effects
        kept = [one for one in effects if not (isinstance(one, Age) and one.share == 1)]
        return Outcome(tuple(Set(e.clock, first[e.clock]) if isinstance(e, Age) else e for e in kept), outcome.chance)

    transitions, phrases = [], list(component.phrases)
    for transition in component.transitions:
        clock = transition.delay if isinstance(transition.delay, Clock) else None
        ends = tuple(without_ages(outcome, clock.name if clock else None) for outcome in transition.outcomes)
        if clock is None:
            transitions.append(replace(transition, outcomes=ends))
        else:
            transitions += _walk(replace(transition, outcomes=ends), clock, walks[clock.name])
            phrases += _phrases(transition, clock.name, walks[clock.name], first[clock.name])
    variables = (*component.variables, *first.items())
    return replace(component, variables=variables, transitions=tuple(transitions), phrases=tuple(phrases))


def _phases(clock: Clock, component: Component, arithmetic: Arithmetic, block: str) -> Phases:
    what = f"the {clock.name} of block '{block}'" if block else f"the {clock.name}"
    phases = phases_of(clock.law, arithmetic)
    if phases is None:
        raise NotMarkov(f"{what} is not exponential (nor Erlang, or stages or a mixture of those)")
    aged = [
        effect.share == 0 or (effect.share == 1 and transition.delay != clock)
        for transition in component.transitions
        for effect in transition.effects
        if isinstance(effect, Age) and effect.clock == clock.name
    ]
    if len(phases.moves) > 1 and not all(aged):
        raise NotMarkov(f"{what} is not exponential, and depends on its age")
    return phases


def _walk(transition: Transition, clock: Clock, phases: Phases) -> list[Transition]:
    def outcomes(phase: int, chance: object = 1) -> tuple[Outcome, ...]:
        ends = transition.outcomes if phase == END else (Outcome((Set(clock.name, phase),)),)
        return tuple(Outcome(one.effects, one.chance * chance) for one in ends)

    steps = [
        Transition(
            all_of(transition.guard, equals(clock.name, phase)),
            Rate(rate, clock.speed),
            outcomes(following),
            transition.label,
        )
        for phase, branches in enumerate(phases.moves)
        for rate, following in branches
    ]
    if len(phases.start) > 1:
        drawn = tuple(one for chance, phase in phases.start for one in outcomes(phase, chance))
        steps.append(Transition(all_of(transition.guard, equals(clock.name, UNDRAWN)), Immediate(AT_ONCE), drawn))
    return steps


def _phrases(transition: Transition, name: str, phases: Phases, first: int) -> list[Phrase]:
    if len(phases.moves) == 1:
        return []
    if transition.label != FAILURE:
        return [Phrase(transition.guard, "", "stage ", count=Sum((name, 1)), remark=True)]
    stages = (phase for phase in range(len(phases.moves)) if phase != first)
    return [Phrase(all_of(transition.guard, equals(name, phase)), f" in stage {phase + 1}") for phase in stages]

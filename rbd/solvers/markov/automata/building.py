"""From a Behaviour to its automaton."""

from __future__ import annotations

from dataclasses import replace

from rbd.behaviour.form import Behaviour, Calendar, Component, Copies, Immediate, Join, Leave, Phrase
from rbd.behaviour.terms import Within, names_in
from rbd.solvers.markov.automata.automaton import Automaton, TooManyStates
from rbd.solvers.markov.automata.component import ComponentAutomaton, Surroundings, due, place_in
from rbd.solvers.markov.automata.counted import Counted
from rbd.solvers.markov.clocks import in_phases

MOST_COPIES_APART = 200


def automaton_of(behaviour: Behaviour, tallies: bool = False) -> ComponentAutomaton:
    """Raises NotMarkov if a clock has no phases. Without ``tallies``, every Count is left out."""
    system = behaviour.system
    around = Surroundings(system.name, system.block, _watched(system.component), frozenset(), tallies, ranked=False)
    return _Builder(behaviour).one(system.component, around, suffix="", counted=False)


def _watched(system: Component) -> frozenset[str]:
    """The variables on which an immediate transition may depend, directly or through a definition."""
    names = set[str]().union(*(one.reads for one in system.all_transitions if isinstance(one.delay, Immediate)))
    components = [system]
    for component in components:
        names |= names_in(*(term for _, term in component.definitions))
        components += (child.component for child in component.children)
    return frozenset(names)


class _Builder:
    def __init__(self, behaviour: Behaviour) -> None:
        self._arithmetic = behaviour.arithmetic

    def one(self, component: Component, around: Surroundings, suffix: str, counted: bool) -> ComponentAutomaton:
        """``counted`` says whether it stands for several copies. ``suffix`` tells apart those that are not counted."""
        component = _with_bookkeeping(component)
        around = around._replace(ranked=around.ranked or (counted and _differ_in_queues(component)))
        component = in_phases(component, self._arithmetic, around.block)
        inside = around._replace(defined=around.defined.union(name for name, _ in component.definitions))
        inside = inside._replace(ranked=around.ranked or (counted and not component.is_single))
        children = [self._copies(copies, inside, suffix, counted) for copies in component.children]
        return ComponentAutomaton(component, children, around)

    def _copies(self, copies: Copies, around: Surroundings, suffix: str, counted: bool) -> list[Automaton]:
        leading, change = copies.leading or (0, None)

        def one(component: Component, suffix: str, counted: bool) -> ComponentAutomaton:
            inside = around._replace(name=copies.name + suffix if copies.name else around.name, block=copies.block)
            return self.one(component, inside, suffix, counted)

        if copies.count > 1 and not copies.ordered:
            each = one(copies.component, "", counted=True)
            return [Counted(copies, each, [(each.start(change), leading), (each.start(), copies.count - leading)])]
        if copies.count > MOST_COPIES_APART:
            raise TooManyStates
        values = dict(copies.component.variables) | ({change.variable: change.value} if change else {})
        first = replace(copies.component, variables=tuple(values.items()))
        suffixes = [f"{suffix} #{copy + 1}" for copy in range(copies.count)] if copies.count > 1 else [suffix]
        return [one(first if copy < leading else copies.component, text, counted) for copy, text in enumerate(suffixes)]


def _with_bookkeeping(component: Component) -> Component:
    """With a variable for its place in each of its queues, and one for each calendar transition."""
    transitions = component.transitions
    places = sorted({place_in(one.queue) for each in transitions for one in each.effects if isinstance(one, Join)})
    dues = map(due, range(sum(isinstance(one.delay, Calendar) for one in transitions)))
    remarks = (Phrase(Within(place, 2), "", "no. ", count=place, remark=True) for place in places)
    variables = (*component.variables, *((name, 0) for name in (*places, *dues)))
    return replace(component, variables=variables, phrases=(*component.phrases, *remarks))


def _differ_in_queues(component: Component) -> bool:
    """Whether copies that wait in a queue may be in different states, or may leave it out of turn."""
    effects = {effect for transition in component.transitions for effect in transition.effects}
    queues = sum(isinstance(effect, Join) for effect in effects)
    return queues > 0 and (len(component.variables) > 1 + queues or any(isinstance(one, Leave) for one in effects))

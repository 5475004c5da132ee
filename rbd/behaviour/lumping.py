"""What a component's transitions say of whether its copies may be counted, and its failed states merged."""

from __future__ import annotations

from dataclasses import replace

from rbd.behaviour.draft import SOUND, Draft, Site
from rbd.behaviour.form import APPARENTLY_UP, FAILURE, UP, Calendar, Clock, Component, Immediate, Join, Rate, Transition
from rbd.behaviour.hand_written import CHANGE
from rbd.behaviour.hidden_failures import DETECTION
from rbd.behaviour.life import START
from rbd.behaviour.terms import all_of, names_in

CHANGEOVER = "changeover"
_NO_WAY_BACK = frozenset({FAILURE, DETECTION, START, CHANGE, CHANGEOVER})


def only_decays(component: Component) -> bool:
    """Whether nothing in it ever comes back. A label that is not known here is taken to bring something back."""
    return all(transition.label in _NO_WAY_BACK for transition in component.all_transitions)


def forgetful(group: Component, site: Site) -> Component:
    """A coherent group, marked as ``stays_failed`` if nothing inside or outside it can bring it back."""
    if not only_decays(group):
        return group
    harms = (transition.reads for transition in group.all_transitions if transition.label == FAILURE)
    return replace(group, stays_failed=group.shared <= names_in(site.works, site.running).union(*harms))


def queued_by(component: Component) -> frozenset[object]:
    """The outside events that put it in a queue at the same instant as others, which makes its written place count."""
    causes: set[object] = set()
    for transition in component.all_transitions:
        if any(isinstance(effect, Join) for effect in transition.effects):
            if isinstance(transition.delay, Immediate):
                causes |= transition.reads & component.shared
            elif isinstance(transition.delay, Calendar):
                causes.add(Calendar)
    return frozenset(causes)


def hides_failures(block: Component) -> bool:
    definitions = dict(block.definitions)
    return definitions[UP] != definitions[APPARENTLY_UP]


def is_new_as_spare(block: Component, site: Site) -> bool:
    """Whether all copies of a block that wait and seem sound are in one state, so that any may be the next."""
    noticed = not hides_failures(block)

    def is_harmless(transition: Transition) -> bool:
        delay = transition.delay
        if transition.label != FAILURE:
            return not isinstance(delay, Calendar) and transition.label != CHANGE
        at_work_only = isinstance(delay, Rate) and delay.speed == all_of(site.running, site.works, site.load)
        return at_work_only or (noticed and not isinstance(delay, Clock))

    plain = len(block.variables) == 1 and dict(block.definitions)[UP] == Draft.is_in(SOUND)
    return plain and all(map(is_harmless, block.transitions))

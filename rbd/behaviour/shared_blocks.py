"""A block with several places: it lives once, beside the system, and each place only shows its state.

A common bus always works. A shared spare works while one group has it on duty, and no other can call it meanwhile.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

from rbd.behaviour.draft import AT_ONCE, Context, Site
from rbd.behaviour.form import APPARENTLY_UP, UP, Component, Copies, Effect, Immediate, Set, Transition, surely
from rbd.behaviour.lumping import CHANGEOVER
from rbd.behaviour.roles import IS_ON_DUTY, ON_DUTY, READY, ROLE
from rbd.behaviour.structure import Compiled
from rbd.behaviour.terms import Term, Total, all_of, negation
from rbd.model.assembly import Unit

FEATURES = {"unit.shared", "unit.spare"}
_FOLLOWS = AT_ONCE - 3
"""A place follows the block before any group reacts."""
_HOLDS, _DRIVES, _SEEN_UP = "holds the spare", "drives the spare", "seen up"


def place_of(unit: Unit, context: Context, site: Site, compile_block: Callable[[Unit, Site], Compiled]) -> Compiled:
    """One place of a shared block. The first to be compiled declares the block itself."""
    shown = {view: f"{unit.name} is {view}" for view in (UP, APPARENTLY_UP)}
    if shown[UP] not in context.resources:
        own = Site(works=_works(unit.spare) if unit.spare else 1, running=site.running)
        block = compile_block(unit._replace(shared=False, spare=""), own).copies
        following = tuple(one for view, name in shown.items() for one in _follow(name, Total(0, view)))
        home = Copies(Component(transitions=following, children=(replace(block, names=()),)), names=block.names)
        context.resources[shown[UP]] = Component(tuple((name, 1) for name in shown.values()), children=(home,))
    place = Component(definitions=tuple(shown.items()))
    if site.on_repair:
        repaired = tuple(_follow(_SEEN_UP, APPARENTLY_UP, on_rise=site.on_repair))
        place = replace(place, variables=((_SEEN_UP, 1),), transitions=repaired)
    return Compiled(Copies(place, names=(unit.name,)), new_as_spare=False)


def as_shared_spare(item: Component, spare: str, works: Term, context: Context) -> Component:
    """An item of a standby group that other groups can call too."""
    taken = f"{spare} is taken"
    context.resources[taken] = Component(variables=((taken, 0), (_works(spare), 0)))

    def if_free(transition: Transition) -> Transition:
        call = Set(ROLE, ON_DUTY)
        outcomes = tuple(
            replace(one, effects=(*one.effects, Set(taken, 1), Set(_HOLDS, 1))) if call in one.effects else one
            for one in transition.outcomes
        )
        guard = all_of(transition.guard, negation(taken) if call in transition.effects else 1)
        return replace(transition, guard=guard, outcomes=outcomes)

    release = _at_once(all_of(_HOLDS, negation(IS_ON_DUTY)), Set(taken, 0), Set(_HOLDS, 0))
    driving = _follow(_DRIVES, works, (Set(_works(spare), 1),), (Set(_works(spare), 0),))
    return replace(
        item,
        variables=(*item.variables, (_HOLDS, 0), (_DRIVES, 0)),
        definitions=tuple(
            (name, all_of(term, negation(taken) if name == READY else 1)) for name, term in item.definitions
        ),
        transitions=(*map(if_free, item.transitions), *driving, release),
    )


def _works(spare: str) -> str:
    return f"{spare} is at work"


def _follow(
    variable: str, truth: Term, on_rise: tuple[Effect, ...] = (), on_fall: tuple[Effect, ...] = ()
) -> Iterator[Transition]:
    yield _at_once(all_of(truth, negation(variable)), Set(variable, 1), *on_rise)
    yield _at_once(all_of(negation(truth), variable), Set(variable, 0), *on_fall)


def _at_once(guard: Term, *effects: Effect) -> Transition:
    return Transition(guard, Immediate(_FOLLOWS), surely(*effects), CHANGEOVER)

"""The solvers, and the choice among them for one module."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import cache
from itertools import chain
from typing import NamedTuple

from rbd.estimates import ERROR_KINDS, ErrorKind
from rbd.laws.law import LawSpec
from rbd.model.assembly import Standby
from rbd.model.lives import life_of
from rbd.model.model import StateGraph
from rbd.solvers.contract import Budget, Kind, Module, Offer, Question, Refusal, Solver, relevant
from rbd.solvers.convolution.solver import Convolution

QUICK = 0.05
"""Seconds. An exact offer as cheap as this is taken without asking for others."""
PATIENCE = 2.0
FAR_QUICKER = 10
"""With a tolerance, an exact route that takes longer than PATIENCE gives way to one that is so many times quicker."""

_EVENTS = {f"common_cause{field}" for field in ("", ".beta_detected", ".mgl", ".alpha", ".phi")}


def solvers() -> Iterator[Solver]:
    """Those that are quick to ask come first. Each is loaded when its turn comes."""
    from rbd.solvers.closed.cycles import Cycles

    yield Cycles()
    from rbd.solvers.markov.solver import MarkovChain

    yield MarkovChain()
    from rbd.solvers.markov.periodic.solver import PeriodicChain
    from rbd.solvers.renewal.inspection.solver import Inspection

    yield from (PeriodicChain(), Inspection())
    from rbd.solvers.renewal.solver import Renewal

    yield Renewal()
    from rbd.solvers.markov.crews.product_form import ProductForm
    from rbd.solvers.markov.crews.solver import BoundedQueue
    from rbd.solvers.markov.truncation.solver import TruncatedChain

    yield from (ProductForm(), BoundedQueue(), TruncatedChain())
    yield _convolution()
    from rbd.solvers.simulation.solver import Simulation

    yield Simulation()


@cache
def _convolution() -> Convolution:
    return Convolution(life_spec)


class Choice(NamedTuple):
    solver: Solver
    offer: Offer


def choose(
    module: Module,
    question: Question,
    budget: Budget,
    errors: Collection[ErrorKind],
    hurry: bool = False,
    first: Collection[Solver] = (),
) -> Choice | Refusal:
    """The offer with the strongest of these kinds of error, and of those the cheapest; for ``hurry`` see PATIENCE."""
    features = relevant(module.features, question.kind)
    choices: list[Choice] = []
    reasons: list[str] = []
    undeclared: list[set[str]] = []
    for solver in chain(first, solvers()):
        if question.kind not in solver.questions or ("ci" not in errors if solver.samples else "exact" not in errors):
            continue
        if not features <= solver.features:
            undeclared.append(features - solver.features)
        elif isinstance(offer := solver.estimate(module, question, budget), Refusal):
            reasons.append(offer.reason)
        elif offer.error == "exact" and offer.seconds <= QUICK:
            return Choice(solver, offer)
        elif offer.error in errors:
            choices.append(Choice(solver, offer))
    if not choices:
        return Refusal(", and ".join(dict.fromkeys(filter(None, reasons))) or _undeclared(undeclared))
    choices.sort(key=lambda one: (ERROR_KINDS.index(one.offer.error), one.offer.seconds))
    slow = choices[0].offer.seconds
    if hurry and choices[0].offer.error == "exact" and slow > PATIENCE:
        quick = (one for one in choices if one.offer.seconds * FAR_QUICKER < slow or slow > budget.seconds_left)
        return next((one for one in quick if one.offer.error != "exact"), choices[0])
    return choices[0]


def _undeclared(missing: list[set[str]]) -> str:
    """Name the features that no solver has, or else those that the nearest solver lacks."""
    if not missing:
        return "no solver takes this question for it"
    nowhere = set.intersection(*missing)
    fewest = min(missing, key=len)
    names = ", ".join(f"'{name}'" for name in sorted(nowhere or fewest))
    return f"no solver for it supports {names}" + ("" if nowhere else " together with its other keys")


def life_spec(module: Module) -> LawSpec | Refusal:
    """The exact life without repair of one leaf, with its parameters still free, for formulas and derivatives."""
    leaf, features = module.leaf, relevant(module.features, Kind.LIFETIME) - _EVENTS
    assert leaf is not None
    if not isinstance(leaf, Standby) and features <= {"idle_rate", "states", "short"}:
        life = life_of(module.model, leaf, module.mode)
        if not isinstance(life, StateGraph):
            return life
        from rbd.solvers.markov.lifetimes import state_graph_life

        return state_graph_life(life)
    from rbd.solvers.markov.lifetimes import is_markov, standby_life
    from rbd.solvers.markov.solver import MarkovChain

    group = replace(module, striking=frozenset(leaf.causes)) if isinstance(leaf, Standby) else module
    features = relevant(module.features, Kind.LIFETIME) if group.striking else features
    if isinstance(leaf, Standby) and features <= MarkovChain.features and is_markov(module.model, module.values, leaf):
        return standby_life(module.model, module.values, leaf)
    if isinstance(leaf, Standby) and features <= Convolution.features:
        return _convolution().life(group)
    return Refusal(_undeclared([features - Convolution.features]))

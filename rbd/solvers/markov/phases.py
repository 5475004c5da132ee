"""Laws as walks through exponential phases: the exponential itself, Erlang, and stages and mixtures of those."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from rbd.behaviour.arithmetic import Arithmetic, Floats, Number, Symbols
from rbd.laws.family import POSITIVE, PROBABILITY, NamedSpec
from rbd.laws.law import LawSpec
from rbd.laws.mixture import MixtureSpec
from rbd.laws.stages import StagesSpec

END = -1
MOST_ERLANG_PHASES = 100

Branches = tuple[tuple[Number, int], ...]
"""Weights, each with the phase it leads to, or END."""


class Phases(NamedTuple):
    """The chances of the first phase, and the rates out of each."""

    start: Branches
    moves: tuple[Branches, ...]

    @classmethod
    def exponential(cls, rate: Number) -> Phases:
        return cls(((1, 0),), (_possible([(rate, END)]),))


def phases_of(spec: LawSpec, arithmetic: Arithmetic) -> Phases | None:
    """The phases whose walk lasts exactly as long as the law says; None if it has none."""
    if not spec.timed:
        return None
    if (rate := arithmetic.rate(spec)) is not None:
        return Phases.exponential(rate)
    if isinstance(spec, NamedSpec) and "erlang" in spec.family.names:
        shape = arithmetic.value("shape", POSITIVE, dict(spec.keys)["shape"])
        count = next((n for n in range(1, MOST_ERLANG_PHASES + 1) if shape == n), None)
        return _in_turn([Phases.exponential(count / arithmetic.mean(spec))] * count) if count else None
    if isinstance(spec, StagesSpec | MixtureSpec):
        inner = [phases for part in spec.specs if (phases := phases_of(part, arithmetic))]
        if len(inner) < len(spec.specs):
            return None
        if isinstance(spec, StagesSpec):
            return _in_turn(inner)
        weights = [arithmetic.value("weight", PROBABILITY, weight) for weight in spec.weights]
        return _one_of([weight / sum(weights) for weight in weights], inner)
    return None


def has_phases(spec: LawSpec, values: Mapping[str, float], only_one: bool = False) -> bool:
    """Whether a lifetime has phases, or with ``only_one`` is exponential. Parameters need not all have values."""
    if spec.parameters <= values.keys():
        arithmetic: Arithmetic = Floats(values)
    else:
        import sympy

        arithmetic = Symbols({name: sympy.Symbol(name) for name in spec.parameters})
    phases = phases_of(spec, arithmetic)
    return phases is not None and not (only_one and len(phases.moves) > 1)


def _possible(branches: Sequence[tuple[Number, int]]) -> Branches:
    return tuple((weight, phase) for weight, phase in branches if weight != 0)


def _moved(branches: Branches, offset: int, then: Branches = ((1, END),)) -> Branches:
    """The branches with their phases renumbered from ``offset``, and leading on to ``then`` where they ended."""
    return tuple(
        (weight * chance, target)
        for weight, phase in branches
        for chance, target in (then if phase == END else [(1, phase + offset)])
    )


def _in_turn(stages: Sequence[Phases]) -> Phases:
    offset = sum(len(stage.moves) for stage in stages)
    start: Branches = ((1, END),)
    moves: tuple[Branches, ...] = ()
    for stage in reversed(stages):
        offset -= len(stage.moves)
        moves = tuple(_moved(branches, offset, start) for branches in stage.moves) + moves
        start = _moved(stage.start, offset, start)
    return Phases(start, moves)


def _one_of(weights: Sequence[Number], choices: Sequence[Phases]) -> Phases:
    start: list[tuple[Number, int]] = []
    moves: list[Branches] = []
    for weight, choice in zip(weights, choices, strict=True):
        start += [(weight * chance, phase) for chance, phase in _moved(choice.start, len(moves))]
        moves += [_moved(branches, len(moves)) for branches in choice.moves]
    return Phases(_possible(start), tuple(moves))

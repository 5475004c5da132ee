"""Rewards earned by a symbolic chain: in the long run, until it leaves a set of states, or discounted at a rate s.

All three are one elimination. A state is removed by handing its moves and its rewards to the states that lead to it.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any

from rbd.solvers.markov.symbolic.algebra import Algebra, Fractions, Value
from rbd.solvers.markov.symbolic.process import Process

Rewards = Callable[[int], Mapping[Hashable, Value]]
"""What is earned in a state in a unit of time, by name."""

_SOURCE, _OUTSIDE, _TIME = -1, -2, "time"


def fractions_for(process: Process, *more: Value) -> Fractions:
    """The rational functions of everything in a chain."""
    rates = [rate for out in process.moves for rate in out.values()]
    return Fractions([*process.start.values(), *rates, *map(process.failure_rate, range(process.size)), *more])


def earned(
    algebra: Algebra,
    process: Process,
    inside: Iterable[int],
    rewards: Rewards,
    discount: Value = None,
    start: Mapping[Hashable, Value] | None = None,
) -> dict[Hashable, Value]:
    """The rewards until the chain leaves ``inside``; with a ``discount`` s, their Laplace transforms over time."""
    moves = _moves(algebra, process, inside)
    if discount is not None:
        for out in moves.values():
            out[_OUTSIDE] = out.get(_OUTSIDE, 0) + discount
    income: dict[int, dict[Any, Any]] = {state: dict(rewards(state)) for state in moves} | {_SOURCE: {}}
    chances = {state: algebra.of(chance) for state, chance in process.start.items()} if start is None else start
    moves[_SOURCE] = {state: chances[state] for state in moves if state in chances}
    return _eliminate(algebra, moves, income, _SOURCE)


def long_run(algebra: Algebra, process: Process, rewards: Rewards) -> dict[Hashable, Value]:
    """The rewards in a unit of time, after a long time."""
    finals = process.final_classes()
    shares = [algebra.of(1)] if len(finals) == 1 else _shares(algebra, process, finals)
    total: dict[Hashable, Value] = {}
    for final, share in zip(finals, shares, strict=True):
        income = {state: {**rewards(state), _TIME: algebra.of(1)} for state in final}
        cycle = _eliminate(algebra, _moves(algebra, process, final), income, final[0])
        length = cycle.pop(_TIME)
        for name, amount in cycle.items():
            total[name] = algebra.added(total.get(name, 0), share * amount / length)
    return total


def _shares(algebra: Algebra, process: Process, finals: list[list[int]]) -> list[Value]:
    """The chance of ending up in each final class."""
    final_of = {state: number for number, final in enumerate(finals) for state in final}

    def entering(weights: Mapping[int, Value]) -> dict[Hashable, Value]:
        total: dict[Hashable, Value] = {}
        for state in weights.keys() & final_of.keys():
            total[final_of[state]] = total.get(final_of[state], 0) + algebra.of(weights[state])
        return total

    passing = [state for state in range(process.size) if state not in final_of]
    at_once, later = entering(process.start), earned(algebra, process, passing, lambda i: entering(process.moves[i]))
    return [at_once.get(number, 0) + later.get(number, 0) for number in range(len(finals))]


def _moves(algebra: Algebra, process: Process, states: Iterable[int]) -> dict[int, dict[int, Value]]:
    moves: dict[int, dict[int, Value]] = {state: {} for state in states}
    for state, out in moves.items():
        for head, rate in process.moves[state].items():
            target = head if head in moves else _OUTSIDE
            out[target] = out.get(target, 0) + algebra.of(rate)
    return moves


def _eliminate(
    algebra: Algebra, moves: dict[int, dict[int, Value]], income: dict[int, dict[Hashable, Value]], last: int
) -> dict[Hashable, Value]:
    """Remove all states but one, those with the fewest ways through them first, and return what that one earns."""
    before: dict[int, set[int]] = {state: set() for state in (*moves, _OUTSIDE)}
    for state, out in moves.items():
        for head in out:
            before[head].add(state)
    while len(moves) > 1:
        state = min(moves.keys() - {last}, key=lambda one: (len(before[one]) * len(moves[one]), -one))
        out = moves.pop(state)
        leaving = algebra.kept(sum(out.values()))
        for tail in sorted(before[state] & moves.keys()):
            share = algebra.kept(moves[tail].pop(state) / leaving)
            for name, amount in income[state].items():
                income[tail][name] = algebra.added(income[tail].get(name, 0), share * amount)
            for head, rate in out.items():
                if head != tail and (tail, head) != (last, _OUTSIDE):
                    moves[tail][head] = algebra.added(moves[tail].get(head, 0), share * rate)
                    before[head].add(tail)
        for head in out:
            before[head].discard(state)
    return income[last]

"""The measures of a symbolic chain: one fraction while that stays short, and nested definitions where it does not."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from typing import NamedTuple

import sympy
from sympy import Expr

from rbd.solvers.markov.symbolic.algebra import Algebra, Names, TooLong, Value
from rbd.solvers.markov.symbolic.balance import Rewards, earned, fractions_for, long_run
from rbd.solvers.markov.symbolic.inversion import inverted
from rbd.solvers.markov.symbolic.process import Process

Transform = Callable[[Algebra, Value], Value]
"""Works out a Laplace transform in an algebra, at its variable s."""


class ChainFormula(NamedTuple):
    """Each definition uses only earlier ones. With ``laplace``, the expression is a transform in that symbol."""

    expression: Expr
    definitions: tuple[tuple[sympy.Symbol, Expr], ...] = ()
    laplace: sympy.Symbol | None = None


def solved(process: Process, question: Callable[[Algebra], Value], *more: Expr) -> ChainFormula:
    """The answer to a question, which may also use the expressions in ``more``."""
    try:
        fractions = fractions_for(process, *more)
        return ChainFormula(fractions.expression(question(fractions)))
    except TooLong:
        return _nested(question)


def over_time(process: Process, transform: Transform, t: Expr, s: sympy.Symbol) -> ChainFormula:
    """The function of t if its roots can be written, else its transform in s."""
    try:
        fractions = fractions_for(process)
        value = transform(fractions, fractions.of(fractions.s))
    except TooLong:
        return _nested(lambda names: transform(names, s))._replace(laplace=s)
    closed = inverted(fractions, value, t)
    if closed is not None:
        return ChainFormula(closed)
    return ChainFormula(fractions.expression(value).xreplace({fractions.s: s}), laplace=s)


def _nested(question: Callable[[Algebra], Value]) -> ChainFormula:
    names = Names()
    expression = sympy.S(question(names))
    needed, kept = set(expression.free_symbols), []
    for name, value in reversed(names.definitions):
        if name in needed:
            needed |= value.free_symbols
            kept.append((name, value))
    return ChainFormula(expression, tuple(reversed(kept)))


def rewards(algebra: Algebra, process: Process, *wanted: str) -> Rewards:
    """Any of ``up``, ``down``, ``apparently_up`` and the ``flow`` of failures."""

    def of_state(state: int) -> Mapping[Hashable, Value]:
        up = process.up[state]
        amounts = {"up": int(up), "down": int(not up), "apparently_up": int(process.apparently_up[state])}
        amounts["flow"] = process.failure_rate(state)
        return {name: algebra.of(amounts[name]) for name in wanted if amounts[name] != 0}

    return of_state


def from_new(process: Process, reward: str, until_down: bool = False) -> Transform:
    """The mean reward at a time after the start; ``until_down`` counts it only before the first failure."""

    def transform(algebra: Algebra, s: Value) -> Value:
        inside = process.up_states if until_down else range(process.size)
        return earned(algebra, process, inside, rewards(algebra, process, reward), s).get(reward, algebra.of(0))

    return transform


def readiness(process: Process) -> Transform:
    """The chance of a spell without failure, from the steady state."""

    def transform(algebra: Algebra, s: Value) -> Value:
        start = long_run(algebra, process, lambda state: {state: algebra.of(1)} if process.up[state] else {})
        total = earned(algebra, process, process.up_states, rewards(algebra, process, "up"), s, start)
        return total.get("up", algebra.of(0))

    return transform

"""Formulas for the time until a symbolic chain first leaves its up states."""

from __future__ import annotations

import sympy
from sympy import Expr

from rbd.solvers.markov.symbolic.algebra import Algebra, Fractions, Value
from rbd.solvers.markov.symbolic.balance import earned, fractions_for
from rbd.solvers.markov.symbolic.inversion import inverted, order_without_return, survival
from rbd.solvers.markov.symbolic.process import Process


def up_time(algebra: Algebra, process: Process, discount: Value = None) -> Value:
    """The mean life, or with a discount s the Laplace transform of the reliability."""
    one = algebra.of(1)
    return earned(algebra, process, process.up_states, lambda state: {"up": one}, discount).get("up", algebra.of(0))


def may_never_fail(process: Process) -> bool:
    return any(process.up[final[0]] for final in process.final_classes())


def closed_reliability(process: Process, t: Expr) -> Expr | None:
    """P(t), or None where the roots have no closed form."""
    algebra = fractions_for(process)
    if (order := order_without_return(process)) is not None:
        return survival(algebra, process, order, t)
    return inverted(algebra, up_time(algebra, process, algebra.of(algebra.s)), t)


def reliability(process: Process, t: Expr) -> Expr:
    """P(t); where the roots have no closed form, as an inverse Laplace transform that is left standing."""
    if (closed := closed_reliability(process, t)) is not None:
        return closed
    algebra = fractions_for(process)
    transform = algebra.expression(up_time(algebra, process, algebra.of(algebra.s)))
    return sympy.InverseLaplaceTransform(transform, algebra.s, t, None)


def mean_life(process: Process) -> Expr:
    """One fraction; or for a chain that never returns, the sum of the mean times in its states."""
    if may_never_fail(process):
        return sympy.oo
    algebra = fractions_for(process)
    order = order_without_return(process)
    return algebra.expression(up_time(algebra, process)) if order is None else _sum_of_stays(algebra, process, order)


def _sum_of_stays(algebra: Fractions, process: Process, order: list[int]) -> Expr:
    visits = {state: algebra.of(process.start.get(state, 0)) for state in order}
    stays = []
    for state in order:
        rates = {head: algebra.of(rate) for head, rate in process.moves[state].items()}
        stays.append(algebra.kept(visits[state] / sum(rates.values())))
        for head in rates.keys() & visits.keys():
            visits[head] = algebra.added(visits[head], stays[-1] * rates[head])
    return sympy.Add(*map(algebra.expression, stays))

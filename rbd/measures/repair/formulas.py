"""Formulas for a repaired system, from the same pieces and the same chains as its numbers."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from typing import NamedTuple

import sympy
from sympy import Expr, S

from rbd.behaviour.arithmetic import Symbols
from rbd.errors import InputError, LimitError
from rbd.measures.repair.dependence import Dependence, Piece, Pieces, as_assembly
from rbd.measures.study import Study
from rbd.model.assembly import Assembly, Gate, Standby, counted_items, units_of
from rbd.model.model import StateGraph
from rbd.routing.leaves import leaf_spec
from rbd.solvers.closed.cycles import series_of, steady_cycles
from rbd.solvers.markov.behaviours import Behaviours, NotMarkov
from rbd.solvers.markov.generator import Rules, explore
from rbd.solvers.markov.machines.machine import TooManyStates
from rbd.solvers.markov.nesting import machine_of
from rbd.solvers.markov.symbolic import lifetime
from rbd.solvers.markov.symbolic.algebra import Algebra, TooLong, Value
from rbd.solvers.markov.symbolic.balance import long_run
from rbd.solvers.markov.symbolic.measures import ChainFormula, from_new, over_time, readiness, rewards, solved
from rbd.solvers.markov.symbolic.process import MOST_SYMBOLIC_STATES, Process
from rbd.structure.plan import Plan

MOST_OPERATIONS_CANCELLED = 12

_STEADY = {
    "availability": ("up", None),
    "unavailability": ("down", None),
    "apparent_availability": ("seems", None),
    "failure_frequency": ("flow", None),
    "mean_up_time": ("up", "flow"),
    "mean_down_time": ("down", "flow"),
    "utilisation": ("up", "flow"),
}
"""The rewards that each steady measure is made of."""

_AT_A_TIME = {"point_availability": "up", "point_unavailability": "down", "failure_flow": "flow"}
_OF_THE_LIFE = ("reliability", "unreliability", "density", "hazard")


class RepairFormula(NamedTuple):
    """Each definition uses only earlier ones. With ``laplace``, the expression is a transform in that symbol."""

    expression: Expr
    definitions: tuple[tuple[sympy.Symbol, Expr], ...]
    notes: tuple[str, ...]
    laplace: sympy.Symbol | None


def independent_pieces(
    study: Study, of: str, symbols: Mapping[str, Expr]
) -> tuple[Plan, dict[int, tuple[Expr, Expr]]] | None:
    """A Plan, and the availability and failure flow of each leaf in it, where a pass over it gives the measure."""
    if of not in _STEADY and of not in _AT_A_TIME:
        return None
    solver = _Solver(study, symbols)
    solver.dependence.require_repairs()
    plan, pieces, rules = solver.dependence.for_availability()
    if not plan.steps:
        return None
    up = "point_availability" if of in _AT_A_TIME else of if of == "apparent_availability" else "availability"
    flow = None if of.endswith("availability") else "failure_flow" if of in _AT_A_TIME else "failure_frequency"
    pairs = {}
    for leaf in plan.used_leaves:
        found = [solver.of_piece(pieces[leaf], rules, one) if one else ChainFormula(S.Zero) for one in (up, flow)]
        if any(formula.definitions or formula.laplace for formula in found):
            return None
        pairs[leaf] = found[0].expression, found[1].expression
    return plan, pairs


def repair_formula(study: Study, of: str, symbols: Mapping[str, Expr], repair: bool = True) -> RepairFormula:
    """A measure of ``availability`` by its JSON key, or a measure of the first failure.

    Without ``repair`` it is the life of a system in which a common cause ties a standby group to other blocks.
    """
    solver = _Solver(study, symbols, repair)
    if of == "mttf":
        found = solver.mean_life()
    elif of in _OF_THE_LIFE:
        found = solver.life(of)
    else:
        solver.dependence.require_repairs()
        found = solver.readiness() if of == "operational_readiness" else solver.of_system(of)
    note = f"the chain's roots have no short closed form, so this is the Laplace transform, in {found.laplace}"
    return RepairFormula(found.expression, found.definitions, (note,) if found.laplace else (), found.laplace)


class _Solver:
    def __init__(self, study: Study, symbols: Mapping[str, Expr], repair: bool = True) -> None:
        self.dependence = Dependence(study, repair)
        self._study, self._symbols, self._t = study, symbols, symbols["t"]
        self._s = next(sympy.Symbol(name) for n in range(1, len(symbols) + 2) if (name := "s" * n) not in symbols)
        self._behaviours = self.dependence.behaviours(Symbols(symbols))
        planned = study.model.repair.planned_downtime
        self._planned = planned.symbolic(symbols) if planned else S.Zero
        self._processes: dict[Hashable, Process] = {}
        self._formulas: dict[tuple[int, str], ChainFormula] = {}

    def of_system(self, of: str) -> ChainFormula:
        plan, pieces, rules = self.dependence.for_availability()
        return self.of_piece(self.dependence.assembly if plan.steps else pieces[plan.root], rules, of)

    def of_piece(self, piece: Piece, rules: Rules, of: str) -> ChainFormula:
        if of in _STEADY and (counts := series_of(self._study.model, as_assembly(piece), rules.stopped)):
            up, down, flow, seems, _ = map(S, steady_cycles(self._study.model, counts, self._behaviours.arithmetic))
            amounts = {"up": up, "down": down, "flow": flow, "seems": seems}
            return ChainFormula(_cancelled(_steady_measure(of, amounts, self._planned)))
        process = self._process(piece, rules)
        if (id(process), of) not in self._formulas:
            self._formulas[id(process), of] = self._of_process(process, of)
        return self._formulas[id(process), of]

    def _of_process(self, process: Process, of: str) -> ChainFormula:
        def steady(algebra: Algebra) -> Value:
            wanted = [name for name in _STEADY[of] if name]
            found = long_run(algebra, process, rewards(algebra, process, *wanted))
            amounts = {name: found.get(name, algebra.of(0)) for name in wanted}
            return _steady_measure(of, amounts, algebra.of(self._planned))

        if of in _STEADY:
            return solved(process, steady, self._planned)
        if of == "expected_failures":
            return over_time(process, lambda algebra, s: from_new(process, "flow")(algebra, s) / s, self._t, self._s)
        transform = from_new(process, _AT_A_TIME[of]) if of in _AT_A_TIME else readiness(process)
        return over_time(process, transform, self._t, self._s)

    def readiness(self) -> ChainFormula:
        pieces = self.dependence.for_readiness(every_factor=True)

        def of_factor(piece: Piece) -> Expr | None:
            found = self.of_piece(piece, pieces.rules, "operational_readiness")
            return None if found.laplace else found.expression

        if (product := _product(pieces, of_factor)) is not None:
            return ChainFormula(product)
        return self.of_piece(self.dependence.assembly, pieces.rules, "operational_readiness")

    def life(self, of: str) -> ChainFormula:
        pieces = self.dependence.for_first_failure(every_factor=True)
        if (reliability := _product(pieces, lambda piece: self._reliability(piece, pieces.rules))) is not None:
            if of in ("reliability", "unreliability"):
                return ChainFormula(reliability if of == "reliability" else 1 - reliability)
            density = -reliability.diff(self._t)
            return ChainFormula(density if of == "density" else density / reliability)
        if of == "hazard":
            raise LimitError("the chain's roots have no short closed form; ask for the reliability and the density")
        process = self._process(self.dependence.assembly, pieces.rules)
        transform = from_new(process, "flow" if of == "density" else "up", until_down=True)
        if of == "unreliability":
            return over_time(process, lambda algebra, s: 1 / s - transform(algebra, s), self._t, self._s)
        return over_time(process, transform, self._t, self._s)

    def mean_life(self) -> ChainFormula:
        try:
            process = self._process(self.dependence.assembly, self.dependence.for_first_failure().rules)
        except (NotMarkov, TooLong):
            reliability = self.life("reliability")
            if reliability.laplace:
                raise
            return ChainFormula(sympy.Integral(reliability.expression, (self._t, 0, sympy.oo)))
        if lifetime.may_never_fail(process):
            return ChainFormula(sympy.oo)
        return solved(process, lambda algebra: lifetime.up_time(algebra, process))

    def _reliability(self, piece: Piece, rules: Rules) -> Expr | None:
        if not isinstance(piece, Assembly) and not needs_chain(piece, self._behaviours):
            return leaf_spec(self._study.model, self._study.values, piece).reliability(self._t, self._symbols)
        process = self._process(piece, rules)
        try:
            return lifetime.closed_reliability(process, self._t)
        except TooLong:
            return None

    def _process(self, piece: Piece, rules: Rules) -> Process:
        try:
            machine = machine_of(as_assembly(piece), self._behaviours, queues=rules.crews is not None)
            if (machine.key, rules) not in self._processes:
                space = explore(machine, self._behaviours, rules._replace(most_states=MOST_SYMBOLIC_STATES))
                self._processes[machine.key, rules] = Process.of(space)
        except TooManyStates:
            raise TooLong from None
        return self._processes[machine.key, rules]


def _steady_measure(of: str, amounts: Mapping[str, Value], planned: Value) -> Value:
    share, per = _STEADY[of]
    if per is None:
        return amounts[share]
    if of == "utilisation":
        return amounts[share] / (1 + amounts[per] * planned)
    if amounts[per] == 0:
        raise InputError(f"in the long run the system has no failures, and so no {of.replace('_', ' ')}")
    return amounts[share] / amounts[per]


def _cancelled(value: Expr) -> Expr:
    """As one fraction, if it is small and that is hardly longer."""
    if sympy.count_ops(value) > MOST_OPERATIONS_CANCELLED:
        return value
    fraction = sympy.together(value)
    return fraction if sympy.count_ops(fraction) <= sympy.count_ops(value) + 1 else value


def _product(pieces: Pieces, of_factor: Callable[[Piece], Expr | None]) -> Expr | None:
    """The product over a Plan that is one series; None if a factor has no closed form."""
    plan, factors = pieces.plan, []
    step = plan.steps[-1] if plan.steps else None
    for leaf, count in counted_items(step) if isinstance(step, Gate) else [(plan.root, 1)]:
        if (factor := of_factor(pieces.pieces[leaf])) is None:
            return None
        factors.append(factor**count)
    return sympy.Mul(*factors)


def needs_chain(piece: Piece, behaviours: Behaviours) -> bool:
    """Whether the first failure of a piece is anything else than its life without repair."""
    if isinstance(piece, Assembly):
        return True
    blocks = {unit.block: behaviours.model.blocks[unit.block] for unit in units_of(piece)}
    if any(behaviours.cause_of.get(block) in behaviours.striking for block in blocks):
        return True
    return (
        behaviours.repair
        and isinstance(piece, Standby)
        and any(one.repair or one.hidden or isinstance(one.life, StateGraph) for one in blocks.values())
    )

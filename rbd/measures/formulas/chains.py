"""Formulas for a repaired system, from the same modules and the same chains as its numbers."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping

import sympy
from sympy import Expr, S

from rbd.behaviour.arithmetic import Symbols
from rbd.behaviour.compiler import FEATURES, compile_behaviour
from rbd.behaviour.form import Calendar
from rbd.errors import InputError, LimitError
from rbd.measures.availability import require_repairs
from rbd.measures.study import Study
from rbd.model.assembly import Gate, Standby, counted_items, units_of
from rbd.remedies import Command
from rbd.routing.leaves import PlainBlocks, leaf_spec
from rbd.routing.modules import Partition, comes_back
from rbd.solvers.closed.cycles import Cycles, series_of, steady_cycles
from rbd.solvers.contract import Kind, Module, relevant
from rbd.solvers.markov.automata.automaton import TooManyStates
from rbd.solvers.markov.clocks import NotMarkov
from rbd.solvers.markov.statespace import explore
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
    "apparent_availability": ("apparently_up", None),
    "failure_frequency": ("flow", None),
    "mean_up_time": ("up", "flow"),
    "mean_down_time": ("down", "flow"),
    "utilisation": ("up", "flow"),
}
"""The rewards that each steady measure is made of."""

_AT_A_TIME = {"point_availability": "up", "point_unavailability": "down", "failure_flow": "flow"}
_OF_THE_LIFE = ("reliability", "unreliability", "density", "hazard")


def independent_modules(
    study: Study, of: str, symbols: Mapping[str, Expr]
) -> tuple[Plan, dict[int, tuple[Expr, Expr]]] | None:
    """A Plan, and the availability and failure flow of each leaf in it, where a pass over it gives the measure."""
    if of not in _STEADY and of not in _AT_A_TIME:
        return None
    solver = _Solver(study, symbols)
    require_repairs(study)
    partition = study.router.modules.partition(Kind.STEADY)
    plan = _plan(partition)
    if not plan.steps:
        return None
    up = "point_availability" if of in _AT_A_TIME else of if of == "apparent_availability" else "availability"
    flow = None if of.endswith("availability") else "failure_flow" if of in _AT_A_TIME else "failure_frequency"
    pairs = {}
    for leaf in plan.used_leaves:
        module = partition.module(leaf)
        found = [solver.of_module(module, one) if one else ChainFormula(S.Zero) for one in (up, flow)]
        if any(formula.definitions or formula.laplace for formula in found):
            return None
        pairs[leaf] = found[0].expression, found[1].expression
    return plan, pairs


def repair_formula(study: Study, of: str, symbols: Mapping[str, Expr], repair: bool = True) -> ChainFormula:
    """A measure of ``availability`` by its JSON key, or a measure of the first failure.

    Without ``repair`` it is the life of a system in which a common cause ties a standby group to other blocks.
    """
    solver = _Solver(study, symbols, repair)
    if of == "mttf":
        return solver.mean_life()
    if of in _OF_THE_LIFE:
        return solver.life(of)
    require_repairs(study)
    return solver.readiness() if of == "operational_readiness" else solver.of_system(of)


class _Solver:
    def __init__(self, study: Study, symbols: Mapping[str, Expr], repair: bool = True) -> None:
        self._modules, self._life = study.router.modules, Kind.FIRST_FAILURE if repair else Kind.LIFETIME
        self._symbols, self._t = symbols, symbols["t"]
        self._s = next(sympy.Symbol(name) for n in range(1, len(symbols) + 2) if (name := "s" * n) not in symbols)
        self._arithmetic = Symbols(symbols)
        planned = study.model.repair.planned_downtime
        self._planned = planned.symbolic(symbols) if planned else S.Zero
        self._processes: dict[Hashable, Process] = {}
        self._formulas: dict[tuple[int, str], ChainFormula] = {}

    def of_system(self, of: str) -> ChainFormula:
        partition = self._modules.partition(Kind.STEADY)
        plan = _plan(partition)
        return self.of_module(self._modules.whole(Kind.STEADY) if plan.steps else partition.module(plan.root), of)

    def of_module(self, module: Module, of: str) -> ChainFormula:
        model = module.model
        in_cycles = of in _STEADY and relevant(module.features, Kind.STEADY) <= Cycles.features
        if in_cycles and (counts := series_of(model, module.assembly, model.repair.stopped_while_down)):
            up, down, flow, apparent, _ = map(S, steady_cycles(model, counts, self._arithmetic))
            amounts = {"up": up, "down": down, "flow": flow, "apparently_up": apparent}
            return ChainFormula(_cancelled(_steady_measure(of, amounts, self._planned)))
        process = self._process(module, Kind.STEADY)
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
        def of_factor(module: Module) -> Expr | None:
            found = self.of_module(module, "operational_readiness")
            return None if found.laplace else found.expression

        if (product := _product(self._modules.partition(Kind.READINESS, every_factor=True), of_factor)) is not None:
            return ChainFormula(product)
        return self.of_module(self._modules.whole(Kind.READINESS), "operational_readiness")

    def life(self, of: str) -> ChainFormula:
        factors = self._modules.partition(Kind.FIRST_FAILURE, every_factor=True)
        if (reliability := _product(factors, self._reliability)) is not None:
            if of in ("reliability", "unreliability"):
                return ChainFormula(reliability if of == "reliability" else 1 - reliability)
            density = -reliability.diff(self._t)
            return ChainFormula(density if of == "density" else density / reliability)
        if of == "hazard":
            raise LimitError("the chain's roots have no short closed form; ask for the reliability and the density")
        process = self._process(self._modules.whole(self._life), self._life)
        transform = from_new(process, "flow" if of == "density" else "up", until_down=True)
        if of == "unreliability":
            return over_time(process, lambda algebra, s: 1 / s - transform(algebra, s), self._t, self._s)
        return over_time(process, transform, self._t, self._s)

    def mean_life(self) -> ChainFormula:
        """From the chain of the whole. That there is none, or none short enough, shows only when it is explored."""
        try:
            process = self._process(self._modules.whole(self._life), self._life)
        except (NotMarkov, TooLong):
            reliability = self.life("reliability")
            if reliability.laplace:
                raise
            return ChainFormula(sympy.Integral(reliability.expression, (self._t, 0, sympy.oo)))
        if lifetime.may_never_fail(process):
            return ChainFormula(sympy.oo)
        return solved(process, lambda algebra: lifetime.up_time(algebra, process))

    def _reliability(self, module: Module) -> Expr | None:
        if module.leaf and not self._needs_chain(module):
            return leaf_spec(module.model, module.values, module.leaf).reliability(self._t, self._symbols)
        process = self._process(module, self._life)
        try:
            return lifetime.closed_reliability(process, self._t)
        except TooLong:
            return None

    def _needs_chain(self, module: Module) -> bool:
        """Whether the first failure of one leaf is anything else than its life without repair."""
        if module.striking or self._life is Kind.LIFETIME:
            return bool(module.striking)
        if not isinstance(module.leaf, Standby):
            return module.leaf not in PlainBlocks(module.model, self._life)
        blocks = (module.model.blocks[unit.block] for unit in units_of(module.leaf))
        return any(block.hidden or comes_back(block) for block in blocks)

    def _process(self, module: Module, kind: Kind) -> Process:
        numbers = f"{Command('availability' if kind is Kind.STEADY else 'eval')} gives the numbers"
        if unknown := relevant(module.features, kind) - FEATURES:
            raise LimitError(f"there is no formula with {', '.join(map(repr, sorted(unknown)))}; {numbers}")
        behaviour = compile_behaviour(
            module.model,
            module.values,
            module.assembly,
            arithmetic=self._arithmetic,
            repair=kind is not Kind.LIFETIME,
            striking=module.striking,
        )
        if by_calendar := behaviour.system.component.labels(Calendar):
            raise LimitError(f"there is no such formula with a '{min(by_calendar)}' at fixed times; {numbers}")
        if (behaviour, kind) not in self._processes:
            try:
                space = explore(behaviour, until_down=kind is not Kind.STEADY, most_states=MOST_SYMBOLIC_STATES)
            except TooManyStates:
                raise TooLong from None
            except NotMarkov as error:
                raise NotMarkov(f"{error}, so there is no formula; {numbers}") from None
            self._processes[behaviour, kind] = Process.of(space)
        return self._processes[behaviour, kind]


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


def _plan(partition: Partition) -> Plan:
    if partition.plan is None:
        raise LimitError("the structure is past the memory limit, and so too large for a formula")
    return partition.plan


def _product(partition: Partition, of_factor: Callable[[Module], Expr | None]) -> Expr | None:
    """The product over a Plan that is one series; None if a factor has no closed form."""
    plan, factors = _plan(partition), []
    step = plan.steps[-1] if plan.steps else None
    for leaf, count in counted_items(step) if isinstance(step, Gate) else [(plan.root, 1)]:
        if (factor := of_factor(partition.module(leaf))) is None:
            return None
        factors.append(factor**count)
    return sympy.Mul(*factors)

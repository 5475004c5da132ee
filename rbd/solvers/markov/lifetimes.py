"""The lifetimes that come from a chain without repair: a standby group's, and a hand-written state graph's."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from rbd.behaviour.arithmetic import Arithmetic, Floats, Placeholders, Symbols
from rbd.behaviour.compiler import compile_behaviour
from rbd.behaviour.form import Behaviour
from rbd.errors import LimitError
from rbd.laws.law import Law, LawSpec
from rbd.model.assembly import Assembly, Standby, Unit, units_in
from rbd.model.model import Description, Graph, Model, StateGraph
from rbd.remedies import Command
from rbd.solvers.markov.automata.automaton import MOST_STATES, TooManyStates
from rbd.solvers.markov.passage import time_in
from rbd.solvers.markov.phases import has_phases
from rbd.solvers.markov.statespace import StateSpace, explore

if TYPE_CHECKING:
    import sympy

    from rbd.solvers.markov.symbolic.process import Process


def standby_life(model: Model, values: Mapping[str, float], group: Standby) -> ChainSpec:
    """The law of a standby group for which ``is_markov`` holds."""
    return ChainSpec(model, group)


def state_graph_life(graph: StateGraph) -> ChainSpec:
    """The law of the time until the first visit to a state outside ``up``."""
    return ChainSpec(Model(Graph({}, ()), {"": Description({}, graph)}), Unit("", ""))


def is_markov(model: Model, values: Mapping[str, float], group: Standby) -> bool:
    """Whether every block of a group has a life made of exponential phases, and any common cause a constant rate.

    Items that work one at a time, and are more than a chain has room for, are left to the sums of laws.
    """
    if group.need == 1 and sum(group.counts) >= MOST_STATES:
        return False
    for block, cause in {(unit.block, unit.cause) for unit in units_in(group)}:
        life = model.blocks[block].life
        if isinstance(life, LawSpec) and not has_phases(life, values, only_one=cause is not None):
            return False
    return True


@dataclass(frozen=True, eq=False)
class ChainSpec(LawSpec):
    """The life of one leaf. Its chain is generated anew for each set of values, in floats or in symbols."""

    model: Model
    leaf: Unit | Standby

    @cached_property
    def parameters(self) -> frozenset[str]:
        arithmetic = Placeholders()
        self.behaviour(arithmetic)
        return frozenset(arithmetic.parameters)

    def behaviour(self, arithmetic: Arithmetic) -> Behaviour:
        striking = frozenset(self.leaf.causes if isinstance(self.leaf, Standby) else ())
        alone = Assembly([self.leaf], 0)
        return compile_behaviour(self.model, {}, alone, arithmetic=arithmetic, repair=False, striking=striking)

    def space(self, arithmetic: Arithmetic, most_states: int = MOST_STATES) -> StateSpace:
        """The chain, in which nothing leaves a down state."""
        return explore(self.behaviour(arithmetic), until_down=True, most_states=most_states)

    def bind(self, values: Mapping[str, float]) -> Law:
        space = self.space(Floats(values))
        return time_in(space.chain, space.up)

    def reliability(self, t: sympy.Expr, symbols: Mapping[str, sympy.Expr]) -> sympy.Expr:
        from rbd.solvers.markov.symbolic.lifetime import reliability

        return reliability(self._process(symbols), t)

    def mean(self, symbols: Mapping[str, sympy.Expr]) -> sympy.Expr:
        from rbd.solvers.markov.symbolic.lifetime import mean_life

        return mean_life(self._process(symbols))

    def _process(self, symbols: Mapping[str, sympy.Expr]) -> Process:
        from rbd.solvers.markov.symbolic.process import MOST_SYMBOLIC_STATES, Process

        try:
            return Process.of(self.space(Symbols(symbols), MOST_SYMBOLIC_STATES))
        except TooManyStates:
            raise LimitError(
                f"'{self.leaf.name}' has over {MOST_SYMBOLIC_STATES} states, too many for a formula; "
                f"use {Command('eval')}"
            ) from None

"""The state graph of a whole system: its states in words, their probabilities, and the Kolmogorov equations."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import sympy
from numpy.typing import ArrayLike

from rbd.behaviour.arithmetic import Arithmetic, Floats, Symbols
from rbd.behaviour.compiler import FEATURES, compile_behaviour
from rbd.behaviour.form import Behaviour, Calendar
from rbd.display import Table, number, probability
from rbd.errors import LimitError
from rbd.laws.law import Array
from rbd.measures.formulas.latex import LaTeX
from rbd.measures.formulas.notation import Notation
from rbd.measures.formulas.symbols import parameter_symbols
from rbd.measures.formulas.typesetting import typeset
from rbd.measures.study import Study
from rbd.measures.times import as_times
from rbd.records import Result
from rbd.remedies import Command, Parameter
from rbd.solvers.contract import Kind, relevant
from rbd.solvers.markov.automata.automaton import TooManyStates
from rbd.solvers.markov.clocks import NotMarkov
from rbd.solvers.markov.statespace import StateSpace, explore
from rbd.solvers.markov.steady import limit
from rbd.solvers.markov.transient import Transient

MOST_LISTED_STATES = 5_000


@dataclass(frozen=True)
class State:
    """``probability`` is the steady one, and ``probabilities`` has one for each time; None if a value is missing."""

    name: str
    description: str
    up: bool
    start: float | None
    probability: float | None
    probabilities: tuple[float | None, ...]


@dataclass(frozen=True)
class StateTransition:
    from_: str
    to: str
    rate: float | None
    expression: str


@dataclass(frozen=True)
class States(Result):
    """The Markov chain of a whole system, as ``System.states`` gives it.

    Attributes
    ----------
    states : tuple of State
        Each has a ``name``, a ``description``, ``up``, and its chances: ``start``, ``probability`` in the long run, and
        ``probabilities`` at the times.
    transitions : tuple of StateTransition
        Each has ``from_``, ``to``, its ``rate``, and that as an ``expression``.
    times : tuple of float
    equations : tuple of str
        Kolmogorov's. ``latex`` has the same typeset.
    time_unit : str
    notes : tuple of str

    Examples
    --------
    >>> import rbd
    >>> pair = rbd.loads("{blocks: {pump: {mttf: 1000, mttr: 10}}, graph: parallel(2 * pump)}")
    >>> [one.rate for one in pair.states().transitions if one.from_ == "S0"]
    [0.002]
    """

    states: tuple[State, ...]
    transitions: tuple[StateTransition, ...]
    times: tuple[float, ...]
    equations: tuple[str, ...]
    latex: str
    time_unit: str
    notes: tuple[str, ...] = ()

    def table(self) -> Table:
        header = ("State", "System", "Blocks", "Long run", *(f"t = {number(t)} {self.time_unit}" for t in self.times))
        columns = [
            [state.probability for state in self.states],
            *zip(*(s.probabilities for s in self.states), strict=True),
        ]
        rows = [
            (state.name, "up" if state.up else "down", state.description, *(_share(column, i) for column in columns))
            for i, state in enumerate(self.states)
        ]
        return Table(header, rows, text_columns=3)

    def tables(self) -> list[Table | str]:
        return [self.table(), "\n".join(["Kolmogorov equations", *self.equations])]

    def records(self) -> Iterator[dict[str, object]]:
        for state in self.states:
            row = {"name": state.name, "description": state.description, "up": state.up}
            over_time = {f"t={t!r}": chance for t, chance in zip(self.times, state.probabilities, strict=True)}
            yield row | {"probability": state.probability} | over_time


def _share(column: Sequence[float | None], index: int) -> str:
    """A probability near 1 gets its digits from all the others."""
    value = column[index]
    rest = sum(other or 0.0 for i, other in enumerate(column) if i != index) if value and value > 0.5 else None
    return probability(value, rest)


def states(study: Study, times: ArrayLike = (), until_failure: bool = False) -> States:
    """One chain for the whole system, lumped. With ``until_failure`` nothing leaves a down state."""
    t = as_times(times).ravel()
    space = _space(study, until_failure)
    transitions = space.transitions()
    exact = {sympy.Symbol(name): sympy.Rational(repr(value)) for name, value in study.values.items()}
    distinct = {
        rate: sympy.S(rate).xreplace(exact)
        for rate in {*space.moves.weights, *transitions.values(), *space.start.values()}
    }
    unknown = sorted({symbol.name for value in distinct.values() for symbol in value.free_symbols})
    values = {rate: None if value.free_symbols else float(value) for rate, value in distinct.items()}
    if unknown:
        table = [[None] * (1 + len(t))] * space.size
    else:
        _behaviour(study, Floats(study.values))  # refuses values that make no law
        table = _probabilities(space, values, t).tolist()
    texts = {rate: typeset(sympy.S(rate), Notation()) for rate in set(transitions.values())}
    return States(
        states=tuple(
            State(
                f"S{i}",
                _description(space, i),
                bool(space.up[i]),
                values.get(space.start.get(i), 0.0),
                row[0],
                tuple(row[1:]),
            )
            for i, row in enumerate(table)
        ),
        transitions=tuple(
            StateTransition(f"S{tail}", f"S{head}", values[rate], texts[rate])
            for (tail, head), rate in transitions.items()
        ),
        times=tuple(t.tolist()),
        equations=tuple(f"dP{i}/dt = {side}" for i, side in enumerate(_right_sides(space, Notation(), "P{}"))),
        latex=_aligned(_right_sides(space, LaTeX(), "P_{{{}}}")),
        time_unit=study.model.time_unit,
        notes=(f"probabilities need a value for {', '.join(unknown)}; give {Parameter(unknown[0])}",)
        if unknown
        else (),
    )


def _behaviour(study: Study, arithmetic: Arithmetic) -> Behaviour:
    whole = study.router.modules.whole(Kind.STEADY)
    if unknown := relevant(whole.features, Kind.STEADY) - FEATURES:
        raise LimitError(f"a state graph cannot show {', '.join(map(repr, sorted(unknown)))}")
    return compile_behaviour(whole.model, whole.values, whole.assembly, arithmetic=arithmetic, striking=whole.striking)


def _space(study: Study, until_failure: bool) -> StateSpace:
    def generated(numeric: bool) -> StateSpace:
        behaviour = _behaviour(study, Symbols(parameter_symbols(study.model, numeric)))
        if by_calendar := behaviour.system.component.labels(Calendar):
            raise LimitError(
                f"a state graph has constant rates, and cannot show a '{min(by_calendar)}' at fixed times; "
                f"{Command('availability')} gives the measures"
            )
        return explore(behaviour, until_down=until_failure, most_states=MOST_LISTED_STATES)

    try:
        try:
            return generated(numeric=False)
        except NotMarkov:  # the number of an Erlang law's stages may be a parameter
            return generated(numeric=True)
    except NotMarkov as error:
        raise LimitError(f"{error}, so there is no state graph; {Command('availability')} gives the measures") from None
    except TooManyStates:
        raise LimitError(
            f"the system has over {MOST_LISTED_STATES:,} states, too many to list; "
            f"{Command('availability')} needs no list"
        ) from None


def _description(space: StateSpace, index: int) -> str:
    return "; ".join(space.words(index)) or "all sound"


def _probabilities(space: StateSpace, values: Mapping[object, float | None], t: Array) -> Array:
    """State x (steady, then each time)."""
    rates = np.array([values[rate] for rate in space.moves.weights], dtype=float)
    chain = space.chain_with(rates, {state: values[chance] or 0.0 for state, chance in space.start.items()})
    transient = Transient(chain).at(t)[0].T if len(t) else np.empty((chain.size, 0))
    return np.column_stack([limit(chain), transient])


def _right_sides(space: StateSpace, notation: Notation, chance: str) -> list[str]:
    """What flows out of each state and into it."""
    leaving = [sympy.S.Zero] * space.size
    arriving: list[list[tuple[int, sympy.Expr]]] = [[] for _ in range(space.size)]
    for (tail, head), rate in space.transitions().items():
        leaving[tail] += rate
        arriving[head].append((tail, sympy.S(rate)))
    written: dict[sympy.Expr, str] = {}

    def term(rate: sympy.Expr, state: int) -> str:
        if rate not in written:
            written[rate] = notation.brackets(typeset(rate, notation)) if rate.is_Add else typeset(rate, notation)
        return chance.format(state) if rate == 1 else notation.product([written[rate], chance.format(state)])

    sides = []
    for state, (out, inward) in enumerate(zip(leaving, arriving, strict=True)):
        terms = [(True, term(out, state))] * (out != 0) + [(False, term(rate, tail)) for tail, rate in inward]
        sides.append(notation.sum(terms) if terms else "0")
    return sides


def _aligned(sides: list[str]) -> str:
    rows = [rf"\frac{{dP_{{{state}}}}}{{dt}} &= {side}" for state, side in enumerate(sides)]
    return "\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}"

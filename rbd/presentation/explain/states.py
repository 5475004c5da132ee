"""The solution by enumeration: every state in which a small system works, and the sum of their chances."""

from __future__ import annotations

import numpy as np
from sympy import Add, Mul

from rbd.errors import LimitError
from rbd.measures.study import Study
from rbd.presentation.explain.naming import Naming
from rbd.presentation.explain.quantities import SYSTEM, QuasiElement, State
from rbd.presentation.explain.steps import SYSTEM_SYMBOL
from rbd.remedies import Option
from rbd.structure.enumeration import truth_table

MOST_ELEMENTS = 12
MOST_TERMS = 32


def check_size(study: Study) -> None:
    """Refuse a table that nobody could read. The study must have its copies expanded."""
    if (elements := len(study.assembly.leaves)) > MOST_ELEMENTS:
        raise LimitError(
            f"a table of states is for up to {MOST_ELEMENTS} elements, and this system has {elements:,}; "
            f"leave out {Option('method', 'enumerate')} to see it solved group by group"
        )


def working_states(study: Study, naming: Naming) -> tuple[QuasiElement, tuple[State, ...]]:
    """The one step of an enumeration, and its states with the fewest failures first."""
    elements = range(len(study.plan.leaves))
    table = truth_table(study.assembly)
    rows = [tuple(bool(state >> element & 1) for element in elements) for state in np.flatnonzero(table).tolist()]
    rows.sort(key=lambda works: (-sum(works), works))
    chances = np.array([naming.numbers(element) for element in elements])
    states = tuple(
        State(works, tuple(np.prod([chances[at][int(not up)] for at, up in enumerate(works)], axis=0).tolist()))
        for works in rows
    )
    symbols = [naming.symbol(element) for element in elements]
    terms = (Mul(*(symbol if up else 1 - symbol for symbol, up in zip(symbols, row, strict=True))) for row in rows)
    formula = Add(*terms)
    step = QuasiElement(
        SYSTEM,
        SYSTEM_SYMBOL,
        formula if len(Add.make_args(formula)) <= MOST_TERMS else None,
        *naming.numbers(study.plan.root),
        rule="enumerate",
        members=tuple(map(naming.name, elements)),
        counts=(1,) * len(elements),
        index=study.plan.root,
        sentence=f"It works in {len(rows):,} of the {len(table):,} states of its elements. These exclude one another, "
        "so their probabilities add up.",
    )
    return step, states

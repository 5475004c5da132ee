"""The lifetime law of each leaf of a Plan."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence

from rbd.errors import InputError, Mistakes
from rbd.laws.constant import NEVER_FAILS
from rbd.laws.law import Law, LawSpec
from rbd.model.assembly import Leaf, Standby
from rbd.model.lives import block_of, law_key, life_of
from rbd.model.model import Model, StateGraph


def leaf_spec(model: Model, values: Mapping[str, float], leaf: Leaf, mode: str = "open") -> LawSpec:
    """The law of any leaf, with its parameters still free."""
    if isinstance(leaf, Standby):
        from rbd.measures.standby import standby_spec

        if mode == "short":
            raise InputError(f"standby group '{leaf.name}' has no short mode", "ask for --mode open")
        return standby_spec(model, values, leaf)
    life = life_of(model, leaf, mode)
    if isinstance(life, StateGraph):
        from rbd.solvers.markov.lifetimes import state_graph_life

        return state_graph_life(life)
    return life


def leaf_laws(model: Model, values: Mapping[str, float], leaves: Sequence[Leaf], mode: str = "open") -> list[Law]:
    """A law for each leaf. Leaves with one description get one object, and all mistakes are told at once."""
    mistakes = Mistakes(model.file)
    known: dict[Hashable, Law] = {}
    laws = []
    for leaf in leaves:
        key = law_key(model, leaf)
        law = known.get(key)
        if law is None:
            try:
                law = leaf_spec(model, values, leaf, mode).bind(values)
            except InputError as error:
                mistakes.absorb(error, *_place(model, leaf))
                law = NEVER_FAILS
            known[key] = law
        laws.append(law)
    mistakes.raise_if_any()
    return laws


def _place(model: Model, leaf: Leaf) -> tuple[int | None, str]:
    if isinstance(leaf, Standby):
        return model.graph.line, f"standby group '{leaf.name}'"
    block = block_of(model, leaf)
    return model.blocks[block].line, f"block '{block}'"

"""The exact lifetime law of each leaf of a Plan."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence

import numpy as np

from rbd.errors import InputError, LimitError, Mistakes
from rbd.laws.batch import LawBatch
from rbd.laws.constant import NEVER_FAILS
from rbd.laws.law import Law, LawSpec
from rbd.model.assembly import Assembly, CommonCauseEvent, Leaf, Standby, Unit
from rbd.model.block_table import tabled_rows
from rbd.model.features import block_features, model_features
from rbd.model.lives import block_of, law_key, life_of
from rbd.model.model import Description, Model
from rbd.remedies import Command, Option
from rbd.routing.solvers import life_spec
from rbd.solvers.closed import blocks
from rbd.solvers.contract import Kind, Module, Refusal, relevant


class PlainBlocks:
    """Tells the blocks whose features the closed forms declare. Those with the same keys are looked at once."""

    def __init__(self, model: Model, kind: Kind) -> None:
        self._model, self._kind = model, kind
        self._allowed = not relevant(model_features(model), kind)
        self._known: dict[tuple[str, ...], bool] = {}

    def __contains__(self, leaf: object) -> bool:
        if not (self._allowed and isinstance(leaf, (Unit, CommonCauseEvent))):
            return False
        description = self._model.blocks[block_of(self._model, leaf)]
        plain = self._known.get(keys := tuple(description.keys))
        if plain is None:
            plain = self._known[keys] = self._is_plain(description)
        return plain

    def tabled(self, leaves: Sequence[object]) -> list[int]:
        """For each leaf its row in a table of blocks, if that gives its closed form, and else -1; or nothing."""
        found = self._allowed and self._kind in (Kind.LIFETIME, Kind.STEADY) and tabled_rows(self._model, leaves)
        if not found:
            return []
        table, rows = found
        return list(np.where((self._kind is Kind.STEADY) & np.isnan(table.repair_rates[rows]), -1, rows).tolist())

    def _is_plain(self, description: Description) -> bool:
        return relevant(set(block_features(description)), self._kind) <= blocks.FEATURES


def leaf_spec(model: Model, values: Mapping[str, float], leaf: Leaf, mode: str = "open") -> LawSpec:
    """The law of any leaf, with its parameters still free."""
    spec = life_spec(Module(model, values, Assembly([leaf], 0), leaf.name, mode))
    if isinstance(spec, Refusal):
        advice = Command("eval", Option("tolerance", "1%"))
        raise LimitError(f"'{leaf.name}' has no exact law, because {spec.reason}; {advice} gives its numbers")
    return spec


def leaf_laws(model: Model, values: Mapping[str, float], leaves: Sequence[Leaf], mode: str = "open") -> list[Law]:
    """A law for each leaf. Leaves with one description get one object, and all mistakes are told at once."""
    mistakes, plain = Mistakes(model.file), PlainBlocks(model, Kind.LIFETIME)
    known: dict[Hashable, Law] = {}
    laws = []
    for leaf in leaves:
        key = law_key(model, leaf)
        law = known.get(key)
        if law is None:
            try:
                if not isinstance(leaf, Standby) and leaf in plain:
                    spec = life_of(model, leaf, mode)
                else:
                    spec = leaf_spec(model, values, leaf, mode)
                assert isinstance(spec, LawSpec)
                law = spec.bind(values)
            except InputError as error:
                mistakes.absorb(error, *place_of(model, leaf))
                law = NEVER_FAILS
            known[key] = law
        laws.append(law)
    mistakes.raise_if_any()
    return laws


def leaf_batch(model: Model, values: Mapping[str, float], leaves: Sequence[Leaf], mode: str = "open") -> LawBatch:
    """The same as columns. Blocks that were read as a table never get a law of their own."""
    found = mode == "open" and not relevant(model_features(model), Kind.LIFETIME) and tabled_rows(model, leaves)
    if not found:
        return LawBatch(leaf_laws(model, values, leaves, mode))
    table, rows = found[0].laws, found[1]
    others = np.flatnonzero(rows < 0)
    rows[others] = len(table) + np.arange(len(others))
    return (table + LawBatch(leaf_laws(model, values, [leaves[one] for one in others.tolist()], mode))).taken(rows)


def place_of(model: Model, leaf: Leaf) -> tuple[int | None, str]:
    """The line and the words for a mistake in a leaf."""
    if not isinstance(leaf, Unit | CommonCauseEvent):
        return model.graph.line, f"standby group '{leaf.name}'"
    block = block_of(model, leaf)
    return model.blocks[block].line, f"block '{block}'"

"""The derivatives of the system's reliability by each block's failure rate, or by a factor on its hazard."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from rbd.expressions import Expression, Scope, parse_value
from rbd.laws import Exponential
from rbd.laws.factors import FactorsSpec
from rbd.laws.family import NamedSpec
from rbd.laws.law import Array, Curves, LawSpec
from rbd.measures.study import Study
from rbd.model.assembly import Unit, units_of
from rbd.model.common_cause import STAND_IN
from rbd.model.model import Model
from rbd.studies.derivatives.by_parameters import Doubts, ParameterDerivatives
from rbd.studies.derivatives.closed_forms import hazard_slope


class BlockDerivatives:
    """``rates`` has each block in use, with its constant failure rate or None.

    A block that is a leaf by itself needs nothing but its curves. One in a standby group or under a common cause gets
    a dial: a parameter for its rate or its factor. The event of a common cause moves with the mean of its members.
    """

    def __init__(self, study: Study, t: float) -> None:
        model, leaves = study.model, study.assembly.leaves
        alone = {
            leaf: part.block
            for leaf, part in enumerate(leaves)
            if isinstance(part, Unit) and (part.cause is None or study.mode == "short")
        }
        tied = [leaf for leaf in range(len(leaves)) if leaf not in alone]
        inside = dict.fromkeys(unit.block for leaf in tied for unit in units_of(leaves[leaf]))
        rates = {block: study.laws[leaf].constant_rate for leaf, block in alone.items()}
        for block in inside.keys() - rates.keys():
            life = model.blocks[block].life
            rates[block] = life.bind(study.values).constant_rate if isinstance(life, LawSpec) else None
        self.rates = {block: rates[block] for block in model.blocks if block in rates}
        row_of = {block: row for row, block in enumerate(self.rates)}
        self._alone, self._rows = list(alone), [row_of[block] for block in alone.values()]
        self._has_rate = np.array([rates[block] is not None for block in alone.values()], bool)[:, None]

        dialled, moves = _with_dials(model, {block: rates[block] for block in inside})
        self._dials = ParameterDerivatives(study, dialled, list(moves), tied, t)
        self._moves = [[row_of[block] for block in blocks] for blocks in moves.values()]
        self.doubts = _by_block(self._dials.doubts, moves)
        for block in inside.keys() - {block for blocks in moves.values() for block in blocks}:
            self.doubts.refusals[block] = "a state graph in a standby group has no hazard of its own to scale"
        self._refused = [row_of[block] for block in self.doubts.refusals]

    def carried(self, weights: Array, t: Array, curves: Curves) -> Array:
        """The system's derivatives (block x time), given those of the system by each leaf, and the leaves' curves."""
        total = np.zeros((len(self.rates), len(t)))
        own = Curves(*(curve[self._alone] for curve in curves))
        np.add.at(total, self._rows, weights[self._alone] * np.where(self._has_rate, -t * own.r, hazard_slope(own)))
        for rows, derivatives in zip(self._moves, self._dials.carried(weights, t), strict=True):
            total[rows] += derivatives / len(rows)
        total[self._refused] = math.nan
        return total


def _with_dials(model: Model, rates: dict[str, float | None]) -> tuple[Model, dict[str, list[str]]]:
    """The model with a dial on these blocks and on their common causes, and the blocks that move each dial.

    An event follows the first member of its group, so it gets a first member of its own, which stands nowhere.
    """
    blocks, parameters, causes = dict(model.blocks), dict(model.parameters), list(model.common_causes)
    owners = {block: [block] for block in rates}
    for index, cause in enumerate(causes):
        if members := [block for block in cause.blocks if block in rates]:
            owners[STAND_IN + cause.name] = members
            causes[index] = replace(cause, blocks=(STAND_IN + cause.name, *cause.blocks))
    moves = {}
    for name, members in owners.items():
        description, rate = model.blocks[members[0]], rates[members[0]]
        if isinstance(description.life, LawSpec):
            dial = Expression.symbol(f"the hazard of {name}")
            by_rate = NamedSpec(Exponential, (("rate", dial),))
            blocks[name] = replace(
                description, life=FactorsSpec(description.life, (dial,)) if rate is None else by_rate
            )
            parameters[dial.text] = parse_value(1 if rate is None else rate, Scope())
            moves[dial.text] = members
    return replace(model, blocks=blocks, parameters=parameters, common_causes=tuple(causes)), moves


def _by_block(doubts: Doubts, moves: dict[str, list[str]]) -> Doubts:
    errors = sorted(doubts.errors.items(), key=lambda entry: entry[1])
    return Doubts(
        {block: error for dial, error in errors for block in moves[dial]},
        {block: reason for dial, reason in doubts.refusals.items() for block in moves[dial]},
    )

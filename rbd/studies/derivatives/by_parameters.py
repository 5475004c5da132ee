"""How the leaves of a study move with each variable, gathered into the derivatives of the system's reliability."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from rbd.errors import RBDError
from rbd.laws.law import Array, Law, LawSpec
from rbd.measures.study import Study
from rbd.model.assembly import Leaf, Standby
from rbd.model.lives import law_key
from rbd.model.model import Model
from rbd.model.parameters import parameter_values, with_values
from rbd.routing.leaves import leaf_spec
from rbd.studies.derivatives.closed_forms import Term, closed_terms
from rbd.studies.derivatives.differences import Stencil, law_samples, stencil_at
from rbd.studies.variables import Variables

_PROBED_SHARES = np.array([1e-3, 0.1, 0.5, 0.9])


@dataclass
class Doubts:
    """What is less than exact in the derivatives, by the name of the variable."""

    errors: dict[str, float] = field(default_factory=dict)
    """The relative error of each that was found by differences."""
    refusals: dict[str, str] = field(default_factory=dict)
    """Why each that is missing could not be had."""
    moved_breaks: set[str] = field(default_factory=set)
    """Those that move a jump or a kink of a law, so that the mean life's derivative is no integral of R's."""


class ParameterDerivatives:
    """The derivatives of some leaves by the parameters ``names`` of a model, which has the study's structure.

    Leaves with one law are taken together. ``t`` is a time at which differences have to be good.
    """

    def __init__(self, study: Study, model: Model, names: Sequence[str], leaves: Sequence[int], t: float) -> None:
        self.names, self.doubts = names, Doubts()
        self._rows = {name: row for row, name in enumerate(names)}
        self._bare = replace(model, blocks={})
        self._variables, self._t = Variables(model, parameter_values(self._bare), self._rows), t
        parts = study.assembly.leaves
        groups: dict[Hashable, list[int]] = defaultdict(list)
        for leaf in leaves if names else ():
            groups[law_key(model, parts[leaf])].append(leaf)
        self._terms: list[tuple[list[int], list[Term]]] = []
        for members in groups.values():
            spec = leaf_spec(model, self._variables.values, parts[members[0]], study.mode)
            terms = closed_terms(spec, self._variables)
            if terms is None:
                respec = partial(leaf_spec, model, leaf=parts[members[0]], mode=study.mode)
                terms = self._by_differences(
                    self._variables.moving(_parameters(model, spec, parts[members[0]])), respec
                )
            self._terms += [(members, terms)] if terms else []
            singular = (name for partials, _ in terms for name, one in partials.items() if math.isnan(one))
            self.doubts.refusals |= dict.fromkeys(singular, "an expression in it has none at this value")

    def carried(self, weights: Array, t: Array) -> Array:
        """The system's derivatives (variable x time), given those of the system by each leaf (leaf x time)."""
        total = np.zeros((len(self.names), len(t)))
        for members, terms in self._terms:
            weight = weights[members].sum(axis=0)
            for partials, slope in terms:
                with np.errstate(all="ignore"):
                    share = np.where(weight != 0, weight * slope(t), 0.0)
                    total[[self._rows[name] for name in partials]] += np.outer(list(partials.values()), share)
        total[[self._rows[name] for name in self.doubts.refusals]] = np.nan
        return total

    def _by_differences(self, names: list[str], spec_at: Callable[[Mapping[str, float]], LawSpec]) -> list[Term]:
        values, doubts = self._variables.values, self.doubts
        if not names:
            return []
        law = spec_at(values).bind(values)
        times = law.quantile(_PROBED_SHARES) if law.timed else np.zeros(1)
        times = np.array([self._t, *times[np.isfinite(times)]])
        times = times[~np.isin(times, law.breaks()) | (times == self._t)]

        def law_at(name: str, value: float) -> Law:
            if value == values[name]:
                return law
            moved = parameter_values(with_values(self._bare, {name: value}))
            return spec_at(moved).bind(moved)

        def probe(laws: list[Law]) -> Array:
            samples = law_samples(laws, times)
            return np.asarray(samples / np.maximum(np.abs(samples).max(axis=0), 1e-300))

        terms: list[Term] = []
        for name in names:
            try:
                stencil = stencil_at(values[name], partial(law_at, name), probe)
            except RBDError as error:
                doubts.refusals[name] = str(error)
                continue
            doubts.errors[name] = max(doubts.errors.get(name, 0.0), stencil.error)
            if len({one.breaks() for one in stencil.things}) > 1:
                doubts.moved_breaks.add(name)
            terms.append(({name: 1.0}, partial(_differenced, stencil)))
        return terms


def _differenced(stencil: Stencil[Law], t: Array) -> Array:
    return stencil.derivative(law_samples(stencil.things, t))


def _parameters(model: Model, spec: LawSpec, leaf: Leaf) -> frozenset[str]:
    """Those of a leaf's law, with those of the common causes inside a standby group."""
    causes = leaf.causes if isinstance(leaf, Standby) else ()
    lives = (model.blocks[model.common_causes[cause].blocks[0]].life for cause in causes)
    return spec.parameters.union(*(life.parameters for life in lives if isinstance(life, LawSpec)))

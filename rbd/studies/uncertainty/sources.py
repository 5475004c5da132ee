"""What is uncertain in a model, and quasi-random draws of it: parameters that are laws, and laws fitted to data.

The draws are scrambled Sobol' points, in several independent replicates whose spread gives the error of the sampling.
See Owen, "Scrambled net variance for integrals of smooth functions", Annals of Statistics 25, 1997.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from rbd.display import brief, percent
from rbd.errors import InputError, LimitError, Unanswerable
from rbd.expressions import Expression, Scope, parse_value
from rbd.expressions.samples import parameters_in
from rbd.io.documents.fitted_laws import Fitted
from rbd.laws.law import Array
from rbd.lifedata.estimators import estimator_named
from rbd.lifedata.results import Fit
from rbd.measures.study import Study
from rbd.model.blocks import read_block
from rbd.model.model import Description, Model
from rbd.model.uncertain import ParameterSampler
from rbd.numerics.sobol import BITS, MOST_DIMENSIONS, sobol
from rbd.studies.variables import whole_parameters

REPLICATES = 8
_UNSEEN = 1e-6
"""A tail that is smaller than this is cut off without a note."""


class Source(NamedTuple):
    """One parameter, or the ``parameters`` that move one fit. It takes these ``dimensions`` of the points."""

    name: str
    law: str
    parameters: tuple[str, ...]
    dimensions: slice
    root: Array | None = None
    """For a fit: times independent standard normal scores, this gives its parameters."""
    independent: bool = True
    """False if the keys of its law are uncertain themselves."""


@dataclass(frozen=True, eq=False)
class Draws:
    """The standard normal ``scores`` (dimension x draw), and the parameters that follow. Replicates take turns."""

    scores: Array
    columns: Mapping[str, Array]

    def __len__(self) -> int:
        return int(self.scores.shape[1])

    def __add__(self, more: Draws) -> Draws:
        columns = {name: np.append(column, more.columns[name]) for name, column in self.columns.items()}
        return Draws(np.hstack([self.scores, more.scores]), columns)


class Sources:
    """``study`` is the one that was given, with parameters that move each fitted law."""

    def __init__(self, study: Study) -> None:
        self._sampler, self.notes = ParameterSampler(study.model), list[str]()
        used = set(self._sampler.upstream(parameters_in(replace(study.model, parameters={}))))
        laws = {name: law for name, law in self._sampler.laws.items() if name in used}
        if idle := tuple(name for name in self._sampler.laws if name not in used):
            self.notes.append(f"nothing in the model uses {brief(idle)}")
        if count := next(iter(sorted(whole_parameters(study.model) & laws.keys())), None):
            raise InputError(f"the uncertain parameter '{count}' gives a count", "a count is a whole number; sweep it")
        self._reaches = self._sampler.reaches()
        self.all: list[Source] = []
        for at, (name, law) in enumerate(laws.items()):
            alone = laws.keys().isdisjoint(self._sampler.upstream(law.all_parameters))
            self.all.append(Source(name, law.described, (name,), slice(at, at + 1), independent=alone))
        model = self._with_fits(study.model)
        self.study = study if model is study.model else study.with_model(model)
        if not self.all:
            remedy = "give a parameter a law, as in lam: {law: lognormal, median: 1e-4, error_factor: 3}"
            raise Unanswerable("nothing in this model is uncertain", f"{remedy}, or a block its 'data'")
        self.dimensions = self.all[-1].dimensions.stop
        if self.dimensions > MOST_DIMENSIONS:
            raise LimitError(f"{self.dimensions:,} uncertain parameters are more than {MOST_DIMENSIONS:,}")
        seeds = np.random.SeedSequence(study.seed).spawn(REPLICATES)
        self._sequences = [sobol(self.dimensions, one) for one in seeds]
        if cut := {name: share for name, (low, high) in self._reaches.items() if (share := low + 1 - high) > _UNSEEN}:
            self.notes.append(
                f"up to {percent(max(cut.values()), 2)} of the law of {brief(tuple(cut))} lies out of range, "
                "and counts as the limit"
            )

    def more(self, count: int) -> Draws:
        """The next draws. Their number is a multiple of REPLICATES."""
        from scipy.special import ndtri

        points = np.stack([more(count // REPLICATES) for more in self._sequences], axis=-1)
        levels = points.reshape(self.dimensions, count) + 2.0 ** -(BITS + 1)
        scores, own = ndtri(levels), {one.name: levels[one.dimensions.start] for one in self.all if one.root is None}
        own |= {name: np.clip(own[name], low, high) for name, (low, high) in self._reaches.items() if name in own}
        drawn = self._sampler.samples(own).columns
        columns = {name: drawn[name] for name in own}
        for one in self.all:
            if one.root is not None:
                columns |= zip(one.parameters, one.root @ scores[one.dimensions], strict=True)
        return Draws(scores, columns)

    def _with_fits(self, model: Model) -> Model:
        """Blocks that name the same table in the same way move together."""
        sources: dict[int, Source] = {}
        moved: dict[Description, Description] = {}
        scope = Scope(frozenset(model.parameters), model.time_unit)
        for name, description in model.blocks.items():
            if isinstance(description.keys, Fitted) and description not in moved:
                keys: Any = description.keys
                for way, fitted in description.keys.laws.items():
                    if id(fitted) not in sources:
                        sources[id(fitted)] = self._added(".".join([name, *map(str, way)]), fitted.fit)
                    keys = _moved(keys, way, fitted.fit, sources[id(fitted)], scope)
                moved[description] = read_block(name, keys, scope)
        if not moved:
            return model
        self.notes.append("a fitted law is drawn from the normal approximation to its likelihood, as its bounds are")
        still = {name: Expression.whole(0) for source in sources.values() for name in source.parameters}
        blocks = {name: moved.get(description, description) for name, description in model.blocks.items()}
        return replace(model, blocks=blocks, parameters={**model.parameters, **still})

    def _added(self, name: str, fit: Fit) -> Source:
        free = [place for place, key in enumerate(fit.parameters) if key not in fit.fixed]
        variances, directions = np.linalg.eigh(np.array(fit.covariance)[np.ix_(free, free)])
        start = self.all[-1].dimensions.stop if self.all else 0
        parameters = tuple(f"{name}: shift of {key}" for key in fit.parameters if key not in fit.fixed)
        root = directions * np.sqrt(np.maximum(variances, 0.0))
        self.all.append(Source(f"fit of {name}", fit.line[6:-1], parameters, slice(start, start + len(free)), root))
        return self.all[-1]


def _moved(keys: Any, way: tuple[str | int, ...], fit: Fit, source: Source, scope: Scope) -> Any:
    """The keys with a shift on the scale of the covariance in each fitted value. It holds in any unit of time."""
    if way:
        copy: Any = list(keys) if isinstance(keys, list) else dict(keys)
        copy[way[0]] = _moved(keys[way[0]], way[1:], fit, source, scope)
        return copy
    values = {key: parse_value(parse_value(keys[key], scope, "any").evaluate({}), scope) for key in fit.parameters}
    moved, location = dict(keys), estimator_named(fit.law).location
    for key, name in zip((key for key in values if key not in fit.fixed), source.parameters, strict=True):
        text = "value * exp(shift)" if key != location else "value + shift"
        if key == location == "mean":  # a normal law's, which cannot be negative
            text = f"max(value + shift * {float(values['sd'].text) / fit.parameters['sd']!r}, 0)"
        formula = parse_value(text, Scope(frozenset({"value", "shift"})))
        moved[key] = formula.with_names({"value": values[key], "shift": Expression.symbol(name)})
    return moved

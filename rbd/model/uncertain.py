"""The uncertain parameters of a model: drawing them, and whether their laws stay in the range of what they stand for.

A lognormal law has no upper end, yet is the usual one for a small probability. So a tail may reach out of range beyond
three standard deviations, as in SCRAM, and the few draws that fall there are set at the limit.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from graphlib import CycleError, TopologicalSorter

import numpy as np

from rbd.display import brief, percent
from rbd.errors import InputError, Mistake, Mistakes, placed
from rbd.expressions import Expression
from rbd.expressions.samples import Array, Samples
from rbd.laws.uncertain import LAWS, Uncertain
from rbd.model.connectivity import postorder
from rbd.model.lives import written_laws
from rbd.model.model import Call, Model
from rbd.model.parameters import settings_in
from rbd.model.ranges import value_in_range
from rbd.remedies import Command

FARTHEST = 6.2
"""In standard deviations. No draw lies further out."""
LEAST_REACH = 3.0
_MOST_NAMED = 3
_AS_MEANS = ("counts as its mean", "count as their means")

Use = tuple[str, frozenset[str], Callable[[Mapping[str, float]], object]]
"""Where parameters are used, which they are, and what raises an InputError if their values are out of range there."""


def uncertain_parameters(model: Model) -> dict[str, Uncertain]:
    return {name: value for name, value in model.parameters.items() if isinstance(value, Uncertain)}


def mean_warnings(model: Model) -> list[Mistake]:
    """That uncertain parameters count as their means, unless the file's reader has said so."""
    laws = uncertain_parameters(model)
    if not laws or any(is_about_means(warning.cause) for warning in model.warnings):
        return []
    names = brief([f"'{name}'" for name in laws], _MOST_NAMED)
    cause = f"the uncertain parameter{'s' * (len(laws) > 1)} {names} {_AS_MEANS[len(laws) > 1]}"
    return [Mistake(cause, f"{Command('uncertainty')} gives the spread", next(iter(laws.values())).line, model.file)]


def is_about_means(warning: str) -> bool:
    """Whether a warning says that uncertain parameters count as their means."""
    return any(words in warning for words in _AS_MEANS)


class ParameterSampler:
    """Works out all parameters from a probability for each uncertain one. The keys of a law may be uncertain too."""

    def __init__(self, model: Model) -> None:
        self.model, self.laws = model, uncertain_parameters(model)
        self._given = {name: value for name, value in model.parameters.items() if value}
        self._uses = {name: _needs(value) for name, value in self._given.items()}
        try:
            order = TopologicalSorter({name: sorted(uses) for name, uses in self._uses.items()}).static_order()
            self._places = {name: place for place, name in enumerate(order)}
        except CycleError as error:
            name = error.args[1][0]
            mistake = Mistake(f"the law of '{name}' is defined by itself", "", self._given[name].line, model.file)
            raise InputError([mistake]) from None

    def upstream(self, names: frozenset[str] | set[str]) -> list[str]:
        """These parameters and all that they are worked out from, each after those that it needs."""
        found = postorder(names, lambda name: self._uses.get(name, ()))
        return sorted(found, key=lambda name: self._places.get(name, -1))

    def samples(self, levels: Mapping[str, Array], names: list[str] | None = None) -> Samples:
        """Of all parameters, or of some and their ``upstream``. An uncertain one without ``levels`` is at its mean."""
        fixed, columns = dict[str, float](), dict[str, Array]()
        samples = Samples(fixed, columns, max(map(len, levels.values()), default=1))
        for name in self._places if names is None else names:
            value = self._given.get(name)
            if value is None or not (name in levels or samples.has(value.parameters)):
                continue
            with placed(self.model.file, value.line, f"parameter '{name}'"):
                if name in levels:
                    columns[name] = self.laws[name].quantiles(levels[name], samples)
                elif samples.varies(value.parameters):
                    columns[name] = samples.evaluate(value)
                else:
                    fixed[name] = value.evaluate(fixed)
        return samples

    def reaches(self) -> dict[str, list[float]]:
        """For each law that leaves a range, the lowest and highest probabilities at which it is inside.

        Each is moved by itself. Raises InputError if it leaves the range too early.
        """
        mistakes, reaches = Mistakes(self.model.file), dict[str, list[float]]()
        for place, parameters, check in _uses(self.model) if self.laws else ():
            names = self.upstream(parameters)
            for name in (name for name in names if name in self.laws and all(map(self._given.get, names))):
                ends = np.array([0.0, 1.0]) if LAWS[self.laws[name].law].bounded else _levels([-FARTHEST, FARTHEST])
                samples = self.samples({name: ends}, names)
                for side in (side for side in (0, 1) if _objection(check, samples, side)):
                    level, objection = self._limit(name, names, check, side)
                    if objection:
                        mistakes.found.append(self._too_far(name, place, objection, level, side))
                    own = reaches.setdefault(name, [0.0, 1.0])
                    own[side] = (max, min)[side](own[side], level)
        mistakes.raise_if_any()
        return reaches

    def _limit(
        self, name: str, names: list[str], check: Callable[[Mapping[str, float]], object], side: int
    ) -> tuple[float, str]:
        """The last level inside the range on one side, by bisection, and why it is refused if that comes too early."""
        sign, inside, outside = 2 * side - 1, -FARTHEST, FARTHEST

        def objection(level: Array) -> str:
            return _objection(check, self.samples({name: level}, names), 0)

        if not objection(_levels([0.0])):
            inside = 0.0
        for _ in range(24):
            middle = (inside + outside) / 2
            inside, outside = (inside, middle) if objection(_levels([sign * middle])) else (middle, outside)
        level = float(_levels([sign * inside])[0])
        if not LAWS[self.laws[name].law].bounded:
            return level, objection(_levels([sign * LEAST_REACH])) if inside < LEAST_REACH else ""
        return level, objection(np.array([abs(side - 1e-12)]))  # to touch an open end, as at 0, is harmless

    def _too_far(self, name: str, place: str, objection: str, level: float, side: int) -> Mistake:
        law, share = self.laws[name], abs(side - level)
        cause = f"{percent(share, 2)} of its {law.law} law is too {('low', 'high')[side]} for {place}: {objection}"
        remedy = "narrow it, or take a law that stays inside: beta for a probability, lognormal for a rate or a time"
        return Mistake(cause, remedy, law.line, self.model.file, f"parameter '{name}'")


def _needs(value: Expression) -> frozenset[str]:
    return value.all_parameters if isinstance(value, Uncertain) else value.parameters


def _levels(scores: list[float]) -> Array:
    return np.array([math.erfc(-score / math.sqrt(2)) / 2 for score in scores])


def _objection(check: Callable[[Mapping[str, float]], object], samples: Samples, sample: int) -> str:
    try:
        check(samples.row(sample))
    except InputError as error:
        first = error.mistakes[0]
        return first.cause + (f", but {first.remedy.partition(';')[0]}" if first.remedy.startswith("it must") else "")
    return ""


def _uses(model: Model) -> Iterator[Use]:
    for name, spec in written_laws(model):
        if spec.parameters:
            yield f"block '{name}'", spec.parameters, spec.bind
    calls = (item for graph in model.graphs for item in graph.items if isinstance(item, Call))
    switches = (("a standby group", "switch", call.switch) for call in calls if call.switch)
    for place, key, expression in (*settings_in(model), *switches):
        if expression.parameters:
            yield place, expression.parameters, partial(value_in_range, key, expression)

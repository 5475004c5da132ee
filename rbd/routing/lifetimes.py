"""The values of a lifetime that a Question asks for: from its law, or from the worst and the best that it can have."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from rbd.estimates import Band
from rbd.laws.batch import curves_of
from rbd.laws.law import Array, Curves, Law
from rbd.laws.survey import UNDERFLOW
from rbd.solvers.contract import Answer, Question

MOST_CASES = 4


def after_age(law: Law, age: float | None) -> Law:
    if age is None:
        return law
    from rbd.laws.residual import Residual

    return Residual(law, age)


def curves_and_hazard(law: Law, times: Array, age: float = 0.0) -> tuple[Curves, Array]:
    """At times that count from zero, for a law that starts at an age. One pass, unless R underflows."""
    since = np.maximum(times - age, 0.0)
    curves = law.curves(since)
    curves = curves._replace(f=np.where(times < age, 0.0, curves.f))
    faint = curves.r <= UNDERFLOW
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        hazard = np.array(curves.f / curves.r)
    if faint.any():
        hazard[faint] = law.hazard(since[faint])
    return curves, hazard


def exact_values(law: Law, question: Question) -> dict[str, Band]:
    age, law, names = question.given or 0.0, after_age(law, question.given), question.wanted | question.also
    times, values = np.array(question.times, float), dict[str, Array | float]()
    if question.times and law.timed and not names.isdisjoint({"density", "hazard"}):
        (r, q, values["density"]), values["hazard"] = curves_and_hazard(law, times, age)
        values |= {"reliability": r, "unreliability": q}
    elif question.times:
        values["reliability"], values["unreliability"], _ = law.curves(np.maximum(times - age, 0.0))
    if question.levels:
        values["life"] = age + law.life(np.array(question.levels))
    if law.timed and "mttf" in names:
        values["mttf"] = age + law.mean()
    if law.timed and "sd" in names:
        values["sd"] = math.sqrt(law.variance())
    return {name: Band.exact(value) for name, value in values.items()}


def bounded_values(worst: Law, best: Law, question: Question) -> dict[str, Band]:
    """Bounds on R give none on its slope, so there is no density and no hazard."""
    age, names, laws = question.given or 0.0, question.wanted | question.also, (worst, best)
    alive = np.ones(2) if question.given is None else np.array([law.curves(np.array([age])).r[0] for law in laws])
    values = {}
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        if question.times:
            low, high = (law.curves(np.maximum(question.times, age)) for law in laws)
            values["reliability"] = Band.between(low.r / alive[1], np.minimum(high.r / alive[0], 1.0))
            lost = (0.0, 0.0) if question.given is None else [law.curves(np.array([age])).q[0] for law in laws]
            ends = np.maximum(high.q - lost[0], 0.0) / alive[1], np.minimum((low.q - lost[1]) / alive[0], 1.0)
            values["unreliability"] = Band.between(
                *(np.where(np.array(question.times) < age, 0.0, end) for end in ends)
            )
        if question.levels:
            lives = tuple(
                law.life(np.array(question.levels) * other) for law, other in zip(laws, alive[::-1], strict=True)
            )
            values["life"] = Band.between(*np.maximum(lives, age))
        if worst.timed and not names.isdisjoint({"mttf", "sd"}):
            rests = [after_age(law, question.given) for law in laws]
            means = np.array([law.mean() for law in rests])
            values["mttf"] = Band.between(*(age + means * alive / alive[::-1]))
            if "sd" in names:
                squares = (np.array([law.variance() for law in rests]) + means**2) * alive / alive[::-1]
                values["sd"] = Band.between(
                    *np.sqrt(np.maximum(squares - (means * alive / alive[::-1])[::-1] ** 2, 0.0))
                )
    return values


def chances_at(laws: Sequence[Law], answers: Sequence[Answer], t: float) -> Array:
    """R and Q of some laws, and then of some modules: end x (R, Q) x row, with the ends that a Combination has."""
    at = np.array([t])
    table = np.empty((3, 2, len(laws) + len(answers)))
    if laws:
        table[:, :, : len(laws)] = np.array(curves_of(laws, at))[:2, :, 0]
    for row, answer in enumerate(answers, len(laws)):
        if answer.law or answer.bounds:
            ends = np.array([law.curves(at)[:2] for law in answer.bounds or [answer.law] if isinstance(law, Law)])[
                ..., 0
            ]
            table[:, :, row] = ends.mean(axis=0), ends.min(axis=0), ends.max(axis=0)
        else:
            bands = [Band.of(answer.values[name])[:3] for name in ("reliability", "unreliability")]
            table[:, :, row] = np.array(bands)[..., 0].T
    return table if any(answer.error != "exact" for answer in answers) else table[:1]


def typical_chances(laws: Sequence[Law], question: Question) -> Array:
    """The leaves' unreliabilities (leaf x case) at a few of the times that matter to a question."""
    times = sorted({*question.times, question.given or 0.0} - {0.0})
    if question.levels or not times:
        middle = next((law for law in laws[len(laws) // 2 :] if law.timed), None) or max(
            laws, key=lambda law: law.timed
        )
        times += middle.quantile(np.array([0.02, 0.1, 0.3])).tolist() if middle.timed else [0.0]
    picked = np.unique(np.linspace(0, len(times) - 1, MOST_CASES).round().astype(int))
    return curves_of(laws, np.array(times)[picked]).q

"""The long run of a block that is replaced by age or repaired imperfectly, by the renewal-reward theorem.

See Barlow and Proschan, "Mathematical Theory of Reliability", 1965, chapter 4, and for the virtual age Kijima, "Some
results for repairable systems with general repair", 1989.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from rbd.errors import LimitError
from rbd.laws.law import Array
from rbd.solvers.renewal.cells import Delay, gauss, nodes_between
from rbd.solvers.renewal.upkeep import Upkeep

_HAZARDS = np.concatenate([[0.0], 8.0 ** np.arange(-9, 0), [0.4, 1, 2, 4, 7, 11, 17, 26, 40]])
_AGREEMENT = 1e-7


class Cycle(NamedTuple):
    """Mean times and counts from one renewal or repair to the next, or those of a unit of time."""

    up: float
    unnoticed: float
    known_down: float
    failures: float
    replacements: float
    outages: float


def long_run(block: Upkeep) -> Cycle:
    """For a unit of time."""
    if block.found_by_age:
        cycle = _with_untended_failures(block)
    else:
        spell = _as_new if not block.age_left else _as_old if block.age_left == 1 else _between
        up, failures, replacements = spell(block)
        unnoticed = failures * block.hidden * block.detection.mean() if failures and block.hidden else 0.0
        known = (failures * block.repair.mean() if failures else 0.0) + replacements * block.duration
        cycle = Cycle(up, unnoticed, known, failures, replacements, failures + replacements * (block.duration > 0))
    if not 0 < (length := sum(cycle[:3])) < math.inf:
        raise LimitError(f"its cycle of work and repair has the mean length {length:g}")
    return Cycle(*(float(value / length) for value in cycle))


def _as_new(block: Upkeep) -> tuple[float, float, float]:
    """The time up, the failures and the replacements."""
    if block.age == math.inf:
        return block.life.mean(), 1.0, 0.0
    before = block.life.curves(np.array([np.nextafter(block.age, 0)]))
    return Delay(block.life, block.age).mean(), float(before.q[0]), float(before.r[0])


def _as_old(block: Upkeep) -> tuple[float, float, float]:
    """Never replaced, the block ends up with the hazard of a very great age."""
    if block.age < math.inf:
        return block.age, -float(block.life.log_reliability(np.array([block.age]))[0]), 1.0
    early, late = block.life.hazard(np.array([1e50, 1e100])).tolist()
    if math.isclose(early, late, rel_tol=1e-9) and late < math.inf:
        return 1.0, late, 0.0
    return (1.0, 0.0, 0.0) if late < early else (0.0, 1.0, 0.0)


def _between(block: Upkeep) -> tuple[float, float, float]:
    rough, fine = (_over_virtual_ages(block, order) for order in (8, 12))
    if not np.allclose(rough, fine, rtol=_AGREEMENT, atol=[0, 0, 1e-14]):
        raise LimitError("the law of its age after imperfect repairs does not settle")
    return fine[0], fine[1], max(fine[2], 0.0)


def _over_virtual_ages(block: Upkeep, order: int) -> Array:
    """The age after each repair is a Markov chain. Its equations are met at Gauss nodes, and interpolated."""
    life, share = block.life, block.age_left
    middle = float(life.life(np.array([0.5]))[0])
    ladder = middle * 2.0 ** np.arange(200)
    with np.errstate(invalid="ignore"):
        out_of_reach = ~(life.log_reliability(share * ladder) - life.log_reliability(ladder) < _HAZARDS[-1])
    oldest = min(block.age, ladder[out_of_reach].min(initial=math.inf))
    if not 0 < middle < math.inf or oldest == math.inf or life.breaks():
        raise LimitError("its life is bounded, or has too long a tail, for the theory of imperfect repair")
    halvings = max(math.ceil(math.log2(oldest / middle)), 0)
    powers = np.concatenate([-halvings - np.arange(30.0, 4, -2), np.arange(-halvings - 4, 0.1, 0.5)])
    edges = np.append(0.0, share * oldest * 2.0**powers)
    ages = np.append(0.0, nodes_between(edges, order)[0])
    spent = -life.log_reliability(ages)
    left = -life.log_reliability(np.array([block.age])) - spent if block.age < math.inf else np.full(len(ages), np.inf)
    hazards, weights = (x.reshape(len(ages), -1) for x in nodes_between(np.minimum(_HAZARDS, left[:, None]), order))
    chances, ends = weights * np.exp(-hazards), life.time_at_hazard(spent[:, None] + hazards)
    up = (chances * (ends - ages[:, None])).sum(axis=1) + np.exp(-left) * (min(block.age, 1e300) - ages)
    steps = np.column_stack([np.exp(-left), _spread(np.minimum(share * ends, edges[-1]), chances, edges, order)])
    balance = steps.T - np.eye(len(ages))
    balance[-1] = 1.0
    settled = np.linalg.solve(balance, np.eye(len(ages))[-1])
    return np.asarray(np.array([up, -np.expm1(-left), np.exp(-left)]) @ settled)


def _spread(ages: Array, chances: Array, edges: Array, order: int) -> Array:
    """Each row's chances of these ages, shared out among the nodes of their pieces."""
    pieces = np.clip(np.searchsorted(edges, ages) - 1, 0, len(edges) - 2)
    positions = 2 * (ages - edges[pieces]) / np.diff(edges)[pieces] - 1
    to_nodes = np.linalg.inv(legendre.legvander(2 * gauss(order)[0] - 1, order - 1))
    shares = legendre.legvander(positions, order - 1) @ to_nodes * chances[..., None]
    width = (len(edges) - 1) * order
    places = (np.arange(len(ages))[:, None] * width + pieces * order)[..., None] + np.arange(order)
    return np.bincount(places.ravel(), shares.ravel(), len(ages) * width).reshape(len(ages), width).astype(float)


def _with_untended_failures(block: Upkeep) -> Cycle:
    """A hidden failure lasts until it is detected, or until the replacement."""
    up, failures, sound = _as_new(block)
    wait = Delay(block.detection, block.age)
    edges = block.age - Delay(block.life).edges(block.age, np.zeros(0))

    def failed_before(times: Array, weights: Array) -> float:
        return float(block.life.curves(np.maximum(block.age - times, 0.0)).q @ weights)

    density, survival = wait.quadrature(block.age, edges)
    unnoticed = block.hidden * failed_before(*survival)
    repairs = block.noticed * failures + block.hidden * (failed_before(*density) + failed_before(*wait.atoms))
    replacements = sound + max(failures - repairs, 0.0)
    known = repairs * block.repair.mean() + replacements * block.duration
    return Cycle(up, unnoticed, known, failures, replacements, failures + sound * (block.duration > 0))

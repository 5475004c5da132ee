"""A block that every repair leaves as old as it was.

In its own age its failures are a Poisson process (Barlow and Hunter, "Optimum preventive maintenance policies", 1960).
By the calendar, the n-th comes n - 1 repairs later than that.
"""

from __future__ import annotations

import math

import numpy as np

from rbd.errors import LimitError
from rbd.solvers.renewal.cells import TERMS, Delay, Grid, Masses, delayed, nodes_between, scaled_to
from rbd.solvers.renewal.equations import CURVES, DOWN, FAILURES, KNOWN_DOWN, UP, Solution

MOST_FAILURES = 500


def minimal_solution(life: Delay, repair: Delay, grid: Grid) -> Solution:
    """All of the CURVES but the first failure's density and the chance of none, which follow from the start."""
    edges = life.edges(grid.end, grid.edges())
    ages, weights = nodes_between(edges)
    at_edges = -life.law.log_reliability(edges)
    if not at_edges[-1] <= MOST_FAILURES:
        raise LimitError(f"its minimal repairs come to more than {MOST_FAILURES}")
    hazards = scaled_to(np.diff(at_edges), life.law.hazard(ages) * weights).ravel()
    cumulative = -life.law.log_reliability(ages).ravel()
    density, survival = repair.quadrature(grid.end, grid.edges(repair.end))
    kernel = grid.kernel(density, repair.atoms)
    failures, up = np.zeros((2, grid.size, TERMS))
    with np.errstate(divide="ignore"):
        logs = np.log(cumulative)
    for count in range(math.ceil(at_edges[-1] + 8 * math.sqrt(at_edges[-1]) + 10), 0, -1):
        chances = np.exp(count * logs - cumulative - math.lgamma(count + 1))
        failures = delayed(failures + grid.density_of(Masses(ages.ravel(), chances * hazards)), kernel)
        up = delayed(up + grid.density_of(Masses(ages.ravel(), chances * weights.ravel())), kernel)
    first = grid.density_of(Masses(ages.ravel(), np.exp(-cumulative) * hazards))
    curves = np.zeros((len(CURVES), grid.size, TERMS))
    curves[UP], curves[FAILURES] = up, failures
    curves[[DOWN, KNOWN_DOWN]] = delayed(failures + first, grid.kernel(survival))
    return Solution(grid, curves)

"""The numbers of a diagram, in NumPy and compiled, against exact sums over all states."""

import itertools
import math
import random
import runpy
from fractions import Fraction

import numpy as np
import pytest

from rbd.laws.law import Curves
from rbd.model.assembly import Gate
from rbd.structure import compiling
from rbd.structure.bdd import kernels as bdd_kernels
from rbd.structure.bdd import numbers as bdd_numbers
from rbd.structure.bdd.numbers import evaluate_bdd
from tests.structure.cores.bdd_checks import all_states, bdd_of, core_of, grid, holds, random_gate, units

BRIDGE = core_of([(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)], 0, 3)


def use_kernel(monkeypatch, answer):
    monkeypatch.setattr(bdd_numbers, "worth_compiling", lambda seconds: answer)


@pytest.fixture(params=["numpy", "compiled"])
def either_way(request, monkeypatch):
    use_kernel(monkeypatch, request.param == "compiled")


def evaluated(diagram, r, q, f):
    return evaluate_bdd(diagram, Curves(*(np.array(rows, float)[list(diagram.items)] for rows in (r, q, f))))


def exact(parts, q, f):
    """R, Q and the flow in rational arithmetic."""
    table = holds(parts, all_states(len(q)))

    def chance(q):
        weights = itertools.product(*[(one, 1 - one) for one in reversed(q)])
        return sum(math.prod(factors) for factors in itertools.compress(weights, table))

    flow = sum(f[i] * (chance([*q[:i], 0, *q[i + 1 :]]) - chance([*q[:i], 1, *q[i + 1 :]])) for i in range(len(q)))
    return [float(value) for value in (chance(q), 1 - chance(q), flow)]


@pytest.mark.parametrize("scale", [Fraction(1, 10), Fraction(1, 10**40)])
@pytest.mark.parametrize("tail", ["q", "r"])
def test_both_tails_and_the_flow_keep_their_digits(scale, tail, either_way):
    chance = random.Random(10)
    circuit = [*units(7), *(random_gate(chance, range(7)) for _ in range(5)), Gate(3, (7, 8, 9, 10, 11), (1,) * 5)]
    for parts in (BRIDGE, grid(2, 3), circuit):
        count = min(len(parts) - 1, 7)
        small = [chance.randint(1, 9) * scale for _ in range(count)]
        q = small if tail == "q" else [1 - one for one in small]
        found = evaluated(bdd_of(parts), *([[one] for one in row] for row in ([1 - x for x in q], q, small)))
        assert np.ravel(found) == pytest.approx(exact(parts, q, small), rel=1e-13, abs=0)


def test_an_infinite_density_counts_only_where_its_block_is_critical(either_way):
    q = np.zeros((5, 3))
    q[1, 1] = 0.5  # at the second time, link 0 is critical if link 1 has failed
    f = np.ones((5, 3))
    f[0, :2] = np.inf
    assert list(evaluated(bdd_of(BRIDGE), 1 - q, q, f).f) == [0, np.inf, 0]


@pytest.mark.parametrize("times", [0, 1, 3, 22])
@pytest.mark.parametrize("workspace", [1, 2**29])
def test_the_kernel_gives_the_very_same_numbers(times, workspace, monkeypatch):
    monkeypatch.setattr(bdd_kernels, "JOB", 500)
    monkeypatch.setattr(bdd_kernels, "WORKSPACE", workspace)
    monkeypatch.setattr(bdd_numbers, "WORKSPACE", workspace)
    chance = random.Random(11)
    circuit = [*units(40), *(random_gate(chance, range(40)) for _ in range(12)), Gate(5, (*range(40, 52),), (1,) * 12)]
    r, f = np.random.default_rng(0).random((2, 40, times))
    for diagram in (bdd_of(grid(5, 5)), bdd_of(circuit)):
        results = []
        for answer in (False, True):
            use_kernel(monkeypatch, answer)
            results.append(evaluated(diagram, r, 1 - r, f))
        assert np.shape(results) == (2, 3, times)
        assert np.array_equal(*results)


def test_kernels_are_used_once_numpy_has_cost_as_much_as_loading_them():
    worth_compiling = runpy.run_path(compiling.__file__)["worth_compiling"]  # as in a new process
    answers = [worth_compiling(0.4 * compiling.LOADING_SECONDS) for _ in range(4)]
    assert answers == [False, False, True, True]

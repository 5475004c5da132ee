"""The numeric pass against exact fractions and 50-digit arithmetic."""

import itertools
import math
import random
from fractions import Fraction

import mpmath
import numpy as np
import pytest

import rbd
from rbd.io.reading import parse_model
from rbd.laws.law import Curves
from rbd.measures.study import Study
from rbd.structure.numbers import evaluate, evaluate_all
from rbd.structure.voting import at_least


def column(*values):
    return np.array(values, float)[:, None]


def by_fractions(need, q, f):
    """R, Q and the flow of a k-of-n group, from all its states."""
    r = flow = Fraction(0)
    for state in itertools.product((0, 1), repeat=len(q)):
        chances = [1 - Fraction(one) if up else Fraction(one) for one, up in zip(q, state, strict=True)]
        r += math.prod(chances) * (sum(state) >= need)
        if sum(state) == need:
            flow += sum(math.prod(chances) / chances[item] * Fraction(f[item]) for item in range(len(q)) if state[item])
    return float(r), float(1 - r), float(flow)


def test_k_of_n_with_counts_against_fractions():
    draw = random.Random(1)
    for _ in range(40):
        counts = [draw.randint(1, 3) for _ in range(draw.randint(2, 3))]
        q, f = [10 ** -draw.uniform(0, 9) for _ in counts], [draw.random() for _ in counts]
        need = draw.randint(1, sum(counts))
        found = at_least(need, Curves(1 - column(*q), column(*q), column(*f)), counts)
        expected = by_fractions(need, np.repeat(q, counts).tolist(), np.repeat(f, counts).tolist())
        assert np.ravel(found) == pytest.approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("need", "total", "q"),
    [(500, 1000, 0.5), (900, 1000, 1e-3), (40, 100, 0.999), (10**6 - 3, 10**6, 1e-9), (10**9 - 200, 10**9, 1e-7)],
)
def test_many_copies_against_the_binomial_sum(need, total, q):
    with mpmath.workdps(400):
        terms = [
            mpmath.binomial(total, failed) * mpmath.mpf(q) ** failed * (1 - mpmath.mpf(q)) ** (total - failed)
            for failed in range(total - need + 1)
        ]
        expected = [float(value) for value in (sum(terms), 1 - sum(terms), terms[-1] * need / (1 - mpmath.mpf(q)))]
    found = at_least(need, Curves(1 - column(q), column(q), column(1)), [total])
    assert np.ravel(found) == pytest.approx(expected, rel=1e-10, abs=0)


def test_a_billion_copies_in_series_keep_their_digits():
    system = rbd.loads("blocks: {e: {q: 3e-9}}\ngraph: series(1000000000 * e)")
    assert system.reliability() == pytest.approx(math.exp(1e9 * math.log1p(-3e-9)), rel=1e-13)


def test_unequal_items_too_many_to_count_are_refused():
    with pytest.raises(rbd.LimitError, match="tolerance"):
        rbd.loads("blocks: {a: {p: 0.5}, b: {p: 0.6}}\ngraph: k_of_n(1000000, 1000000 * a, 1000000 * b)").reliability()


def test_every_value_of_a_plan_and_shared_rows():
    plan = Study(parse_model("blocks: {A: , B: , C: }\ngraph: series(parallel(A, B), C)")).plan
    leaves = Curves(column(0.9, 0.5), column(0.1, 0.5), column(0, 1))
    assert evaluate_all(plan, leaves, [0, 0, 1]).r[:, 0] == pytest.approx([0.9, 0.9, 0.5, 0.99, 0.495])
    assert np.ravel(evaluate(plan, leaves, [0, 0, 1])) == pytest.approx([0.495, 0.505, 0.99])


def test_times_are_taken_in_groups_without_a_seam():
    rates = np.linspace(1, 2, 300)
    pairs = [rbd.parallel(2 * rbd.Block(number, rate=rate)) for number, rate in enumerate(rates)]
    t = np.linspace(0, 0.1, 1500)
    expected = np.prod(1 - np.expm1(-np.outer(rates, t)) ** 2, axis=0)
    assert rbd.System(rbd.series(*pairs)).reliability(t) == pytest.approx(expected, rel=1e-12)

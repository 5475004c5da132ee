"""The formulas of chains in each of their shapes, at numbers, against plain matrices."""

import json

import numpy as np
import pytest
import sympy
from scipy.linalg import expm

import rbd
from tests.solvers.markov.plain_chain import PlainChain
from tests.solvers.markov.plants import Group, Plant


def written(up, *transitions):
    chain = f"{{up: [{up}], start: a, transitions: {list(transitions)}}}"
    return rbd.loads(f"{{blocks: {{x: {{states: {chain}}}}}, graph: x}}")


def value(form, **numbers):
    known = {}
    for name, expression in (*form.definitions, (None, form.expression)):
        known[name] = expression.xreplace(
            known | {one: numbers[one.name] for one in expression.free_symbols - {*known}}
        )
    return float(known[None])


@pytest.mark.parametrize("last", [2, 9], ids=["waves", "decays"])
def test_a_ring_of_three_has_a_pair_of_roots(last):
    form = written("a, b", "a -> b: 1", "b -> c: 3", f"c -> a: {last}").closed_form("point-availability")
    generator = np.array([[-1, 1, 0], [0, -3, 3], [last, 0, -last]])
    assert form.expression.has(sympy.cos) == (last == 2)
    assert value(form, t=0.7) == pytest.approx(expm(0.7 * generator)[0, :2].sum(), rel=1e-12)


def test_a_life_whose_roots_cannot_be_written_keeps_its_transform():
    system = written("a, b, c", "a -> b: 1", "b -> a: 5", "b -> c: 2", "c -> b: 7", "c -> d: 4")
    inside = np.array([[-1, 1, 0], [5, -7, 2], [0, 7, -11]])
    transform, s, *_ = system.formula().args
    assert float(transform.subs(s, 2)) == pytest.approx(np.linalg.inv(2 * np.eye(3) - inside)[0].sum())
    assert float(system.formula("mttf")) == pytest.approx(np.linalg.inv(-inside)[0].sum())


def test_a_life_that_may_never_end_has_no_mean():
    assert written("a, b", "a -> b: 1", "a -> c: 3").formula("mttf") == sympy.oo


@pytest.mark.parametrize("measure", ["availability", "point-availability"])
def test_a_long_formula_names_its_steps(measure):
    numbers = {"l0": 0.3, "l1": 0.5, "l2": 0.7, "m0": 2.0, "m1": 3.0, "m2": 5.0}

    def plant(number):
        blocks = {f"b{i}": {"rate": number(f"l{i}"), "repair_rate": number(f"m{i}")} for i in range(3)}
        return Plant(blocks, Group("k_of_n", tuple(blocks), need=2), {"crews": 1})

    form = rbd.loads(json.dumps(json.loads(plant(str).text) | {"parameters": numbers})).closed_form(measure)
    plain = PlainChain(plant(numbers.get))
    weights = plain.limit() if measure == "availability" else plain.start @ np.linalg.inv(np.eye(16) - plain.generator)
    assert form.definitions
    assert value(form, s=1, **numbers) == pytest.approx(weights @ plain.up, rel=1e-10)

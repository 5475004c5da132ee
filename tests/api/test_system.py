"""The library as a program meets it."""

import math
import pickle

import numpy as np
import pytest

import rbd
from rbd.api.system import study_of

PAIR = "parameters: {lam: 1e-3, n: 2}\nblocks: {e: {rate: lam}}\ngraph: parallel(n * e)"


def test_a_float_gives_a_float_and_an_array_its_shape():
    system = rbd.loads(PAIR)
    t = np.array([[0, 100], [1000, 5000]])
    assert type(system.reliability(1000)) is float
    assert system.unreliability(t) == pytest.approx(np.expm1(-1e-3 * t) ** 2)
    assert system.reliability([]).shape == (0,)
    assert system.life([0.75]) == pytest.approx([1000 * math.log(2)])


def test_other_parameters_give_a_new_system_with_the_same_plan():
    system = rbd.loads(PAIR)
    assert system.mttf() == pytest.approx(1500)
    faster = system.with_parameters(lam=2e-3)
    assert (faster.mttf(), system.mttf()) == pytest.approx((750, 1500))
    assert study_of(faster).plan is study_of(system).plan
    assert system.with_parameters(n=3).mttf() == pytest.approx(1000 * 11 / 6)
    assert system.with_parameters({"lam": "1/d"}).parameters == {"lam": pytest.approx(1 / 24), "n": 2}


@pytest.mark.parametrize(
    ("ask", "words"),
    [
        (lambda system: system.reliability(), "give a time"),
        (lambda system: system.reliability(-1), "zero or more"),
        (lambda system: system.reliability(math.nan), "zero or more"),
        (lambda system: system.reliability("soon"), "no time"),
        (lambda system: system.life(90), "between 0 and 1"),
        (lambda system: system.with_parameters(lamb=1), "did you mean 'lam'"),
        (lambda system: system.with_parameters(lam=None).mttf(), "lam"),
        (lambda system: system.with_options(method="guess"), "choose one of"),
        (lambda system: system.eval(method="guess"), "choose one of"),
        (lambda system: system.with_options(mode="closed"), "open or short"),
    ],
)
def test_a_wrong_question_is_an_input_error(ask, words):
    with pytest.raises(rbd.InputError, match=words):
        ask(rbd.loads(PAIR))


@pytest.mark.parametrize("example", rbd.examples(), ids=lambda example: example.name)
def test_a_system_can_be_pickled(example):
    system = rbd.loads(example.text)
    assert pickle.loads(pickle.dumps(system)).dumps() == system.dumps()


def test_a_deeply_nested_system_can_be_pickled():
    system = rbd.loads("blocks: {A: {p: 0.9}}\ngraph: " + "series(" * 2000 + "2 * A" + ")" * 2000)
    assert pickle.loads(pickle.dumps(system)).reliability() == pytest.approx(0.81)


def test_an_error_can_be_pickled():
    error = rbd.InputError("it is wrong", "mend it", 3)
    assert pickle.loads(pickle.dumps(error)).mistakes == error.mistakes


def test_a_system_with_a_law_that_no_file_holds_can_be_pickled():
    from scipy.stats import fisk

    system = rbd.System(rbd.Block("A", law=fisk(3, scale=100)))
    assert pickle.loads(pickle.dumps(system)).reliability(50) == pytest.approx(8 / 9)

"""Formulas of repaired systems, against the textbook and against the numbers."""

import pytest
import sympy

import rbd
from tests.solvers.markov.plain_chain import PlainChain
from tests.solvers.markov.plants import random_plant

lam, mu, s, t = sympy.symbols("lam mu s t")


def system(graph, repair="{}"):
    blocks = "blocks: {e: {rate: lam, repair_rate: mu}}"
    return rbd.loads(f"parameters: {{lam: 0.5, mu: 2}}\n{blocks}\ngraph: {graph}\nrepair: {repair}")


def value(form, **at):
    """Of a formula as it is printed: one definition after another."""
    known = {sympy.Symbol(name): sympy.Float(number, 40) for name, number in at.items()}
    for name, expression in form.nested.definitions:
        known[name] = expression.xreplace(known).evalf(40)
    return complex(form.nested.expression.xreplace(known).evalf(40))


@pytest.mark.parametrize(
    ("graph", "repair", "of", "expected"),
    [
        ("e", "{}", "point-availability", (mu + lam * sympy.exp(-(lam + mu) * t)) / (lam + mu)),
        ("e", "{planned_downtime: 3}", "utilisation", 1 / (1 + lam / mu + 3 * lam)),
        ("standby(2 * e)", "{crews: 1}", "availability", mu * (lam + mu) / (lam**2 + lam * mu + mu**2)),
        ("series(3 * e)", "{while_down: stopped}", "availability", mu / (3 * lam + mu)),
        ("parallel(2 * e)", "{}", "mean-down-time", 1 / (2 * mu)),
        ("parallel(2 * e)", "{crews: 1}", "mean-up-time", (2 * lam + mu) / (2 * lam**2)),
        ("k_of_n(2, 3 * e)", "{}", "mttf", (5 * lam + mu) / (6 * lam**2)),
    ],
)
def test_the_textbook_formulas(graph, repair, of, expected):
    found = system(graph, repair).formula(of, with_repair=of == "mttf")
    assert sympy.simplify(found - expected) == 0
    assert sympy.count_ops(found) <= sympy.count_ops(expected) + 2


def test_roots_without_a_closed_form_give_the_transform_and_say_so():
    triple = system("standby(3 * e)", "{crews: 1}")
    form = triple.closed_form("reliability", with_repair=True)
    assert "Laplace" in form.notes[0]
    assert value(form, lam=0.5, mu=2, s=0) == pytest.approx(triple.mttf(with_repair=True))


@pytest.mark.parametrize("seed", range(12))
def test_steady_formulas_agree_with_the_unlumped_chain(seed):
    plant = random_plant(seed, size=3)
    plain, model = PlainChain(plant), rbd.loads(plant.text)
    limit = plain.limit()
    assert value(model.closed_form("availability")) == pytest.approx(limit @ plain.up, rel=1e-9)
    assert value(model.closed_form("failure-frequency")) == pytest.approx(limit @ plain.flow, rel=1e-9)
    assert value(model.closed_form("apparent-availability")) == pytest.approx(limit @ plain.seems, rel=1e-9)


@pytest.mark.parametrize("graph", ["standby(2 * e)", "parallel(2 * e)", "series(2 * e)"])
@pytest.mark.parametrize("repair", ["{}", "{crews: 1}"])
def test_formulas_over_time_agree_with_the_numbers(graph, repair):
    model = system(graph, repair)
    point, life = model.availability(0.8).points[0], model.eval(0.8, with_repair=True).points[0]
    numbers = {
        "point-availability": point.availability,
        "operational-readiness": point.operational_readiness,
        "expected-failures": point.expected_failures,
        "reliability": life.reliability,
        "hazard": life.hazard,
    }
    for of, expected in numbers.items():
        assert value(model.closed_form(of, with_repair=True), lam=0.5, mu=2, t=0.8) == pytest.approx(
            expected, rel=1e-10
        )


def test_a_long_formula_stays_nested():
    model = system("k_of_n(20, 40 * e)", "{crews: 3}")
    expected = model.availability().unavailability
    assert value(model.closed_form("unavailability"), lam=0.5, mu=2) == pytest.approx(expected, rel=1e-10)

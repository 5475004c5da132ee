import itertools
import math

import mpmath
import pytest
import sympy
from sympy import erfc, exp, log, sqrt

import rbd
from rbd.studies.derivatives import mean_life
from tests.random_models import exponential, random_model

t, x, y = sympy.symbols("t x y", positive=True)


@pytest.mark.parametrize("seed", range(18))
def test_derivatives_by_rates_match_sympy(seed):
    model = random_model(seed, size=6, law=exponential)
    names = list(model.blocks)
    rates = dict(zip(sympy.symbols(names), (model.blocks[name]["rate"] for name in names), strict=True))
    _, *chances = sympy.ring(names, sympy.ZZ)
    polynomial = sum(
        math.prod(chance if up else 1 - chance for chance, up in zip(chances, state, strict=True))
        for state in itertools.product((False, True), repeat=len(names))
        if model.works(set(itertools.compress(names, state)))
    )
    terms = [(factor, sum(itertools.compress(rates, powers))) for powers, factor in polynomial.terms()]
    measures = {"reliability": sum(c * exp(-rate / 2) for c, rate in terms), "mttf": sum(c / rate for c, rate in terms)}
    found = rbd.loads(model.text).sensitivity(0.5).blocks
    for (rate, value), (key, formula) in itertools.product(rates.items(), measures.items()):
        slope = float(formula.diff(rate).xreplace(rates))
        assert getattr(found[rate.name], key) == pytest.approx(slope, rel=1e-9, abs=1e-13)
        expected = slope * value / float(formula.xreplace(rates))
        assert getattr(found[rate.name], f"{key}_log") == pytest.approx(expected, rel=1e-9, abs=1e-13)


def tail(z):
    return erfc(z / sqrt(2)) / 2


CLOSED = {
    "rate: x^y + sqrt(x) * log(y) - exp(-x)": exp(-(x**y + sqrt(x) * log(y) - exp(-x)) * t),
    "mttf: twice / y": exp(-t * y / (2 * x)),
    "p: x, at: y": x ** (t / y),
    "q: x, at: y": (1 - x) ** (t / y),
    "p: x, factors: [y, x]": x ** (x * y),
    "q: x / y": 1 - x / y,
    "law: weibull, shape: y, scale: x": exp(-((t / x) ** y)),
    "law: weibull, shape: x, rate: y": exp(-((t * y) ** x)),
    "law: weibull, shape: y, coefficient: x, factors: y": exp(-x * y * t**y),
    "law: rayleigh, sigma: x * y": exp(-(t**2) / (2 * (x * y) ** 2)),
    "law: normal, mean: y, sd: x": tail((t - y) / x),
    "law: lognormal, mu: x, sigma: y": tail((log(t) - x) / y),
    "law: gamma, shape: 2, rate: x / y": (1 + x * t / y) * exp(-x * t / y),
    "mixture: [{weight: 0.25, rate: x}, {weight: 0.75, rate: y}]": (exp(-x * t) + 3 * exp(-y * t)) / 4,
}
DIFFERENCED = {
    "law: truncated_normal, mean: y, sd: x": tail((t - y) / x) / tail(-y / x),
    "hazard: x + y * t": exp(-x * t - y * t**2 / 2),
    "stages: [{rate: x}, {rate: y}]": (y * exp(-x * t) - x * exp(-y * t)) / (y - x),
    "mixture: [{weight: x, rate: 1}, {weight: 1 - x, rate: y}]": x * exp(-t) + (1 - x) * exp(-y * t),
}


def check(row, formula, symbol, values, tolerance=1e-9):
    """Both derivatives of a reliability in t, the first at t = 0.7."""
    slope = sympy.lambdify(t, formula.diff(symbol).xreplace(values), "mpmath")
    assert row.reliability == pytest.approx(float(slope(0.7)), rel=tolerance, abs=1e-14)
    assert row.mttf == pytest.approx(float(mpmath.fp.quad(slope, [0, 0.1, 1, 3, 10, 60])), rel=tolerance, abs=1e-12)


@pytest.mark.parametrize("keys", [*CLOSED, *DIFFERENCED])
def test_derivatives_by_parameters_match_sympy(keys):
    blocks = f"{{e: {{{keys}}}, A: {{rate: 1}}}}"
    text = f"parameters: {{x: 0.6, y: 1.9, twice: 2 * x}}\nblocks: {blocks}\ngraph: A -> parallel(2 * e)"
    result, law = rbd.loads(text).sensitivity(0.7), (CLOSED | DIFFERENCED)[keys]
    for symbol in (x, y):
        check(result.parameters[symbol.name], exp(-t) * (1 - (1 - law) ** 2), symbol, {x: 0.6, y: 1.9})
    assert any("differences" in note for note in result.notes) == (keys in DIFFERENCED)
    own = float(law.xreplace({x: 0.6, y: 1.9, t: 0.7}))
    assert result.blocks["e"].reliability_log == pytest.approx(2 * (1 - own) * math.log(own) / (2 - own))


def test_a_law_without_a_rate_has_only_logarithmic_derivatives():
    row = rbd.loads("blocks: {e: {law: weibull, shape: 2.5, scale: 3}}\ngraph: e").sensitivity(1).blocks["e"]
    assert (row.value, row.reliability, row.mttf) == (None, None, None)
    assert row.mttf_log == pytest.approx(-1 / 2.5, rel=1e-10)


@pytest.mark.parametrize(("idle", "switch"), [(0.2, 0.9), (0, 1), (1e-12, 0.9999999)])
def test_a_warm_standby_pair_also_at_the_edges_of_its_parameters(idle, switch):
    s = sympy.Symbol("s")
    text = f"parameters: {{y: {idle}, s: {switch}}}\nblocks: {{e: {{rate: 0.8, idle_rate: y}}}}\n"
    result = rbd.loads(text + "graph: standby(2 * e, switch=s)").sensitivity(0.7)
    waited = (1 - exp(-y * t)) / y if idle > 0.1 else t - y * t**2 / 2
    for symbol, row in ((x, result.blocks["e"]), (y, result.parameters["y"]), (s, result.parameters["s"])):
        check(row, exp(-x * t) * (1 + s * x * waited), symbol, {x: 0.8, y: idle, s: switch}, 1e-8)


def test_a_common_cause_moves_with_the_mean_of_its_members():
    beta = sympy.Symbol("beta")
    text = "parameters: {beta: 0.2}\nblocks:\n  A, B: {rate: 0.8}\ncommon_cause: [{blocks: [A, B], beta: beta}]\n"
    own, other, shock = exp(-(1 - beta) * x * t), exp(-(1 - beta) * y * t), exp(-beta * (x + y) / 2 * t)
    result, values = rbd.loads(text + "graph: parallel(A, B)").sensitivity(0.7), {x: 0.8, y: 0.8, beta: 0.2}
    check(result.blocks["A"], shock * (own + other - own * other), x, values)
    check(result.parameters["beta"], shock * (own + other - own * other), beta, values)


@pytest.mark.parametrize(
    "rest",
    [
        "graph: standby(A, B, C)\ncommon_cause: [{blocks: [A, B], beta: 0.3}]",
        "graph: series(A, k_of_n(2, 3 * standby(2 * series(B, C))))",
        "graph: bridge(A, B, parallel(2 * C), B, standby(2 * A))",
    ],
)
def test_all_rates_together_scale_the_mean_life(rest):
    result = rbd.loads(f"parameters: {{x: 2}}\nblocks:\n  A, B: {{rate: x}}\n  C: {{rate: 3 * x}}\n{rest}").sensitivity(
        1
    )
    assert sum(row.mttf_log for row in result.blocks.values()) == pytest.approx(-1, rel=1e-8)
    assert result.parameters["x"].mttf_log == pytest.approx(-1, rel=1e-8)


@pytest.mark.parametrize(("keys", "slope"), [("law: fixed, time: x", 1), ("law: uniform, low: 0, high: x", 0.75)])
def test_a_parameter_that_moves_a_jump_or_a_kink(keys, slope):
    result = rbd.loads(f"parameters: {{x: 5}}\nblocks: {{e: {{{keys}}}}}\ngraph: parallel(3 * e)").sensitivity(1)
    assert result.parameters["x"].mttf == pytest.approx(slope, rel=1e-8)


def test_no_derivative_is_given_at_a_jump():
    result = rbd.loads("parameters: {x: 5}\nblocks: {e: {law: fixed, time: x}}\ngraph: e").sensitivity(5)
    assert result.parameters["x"].reliability is None and "did not settle" in result.notes[0]


@pytest.mark.parametrize("steering", [400, 1])
def test_rates_nine_decades_apart_keep_their_digits(steering, monkeypatch):
    monkeypatch.setattr(mean_life, "MOST_STEERING_ROWS", steering)
    result = rbd.loads("blocks: {slow: {rate: 1e-6}, fast: {rate: 1e3}}\ngraph: parallel(slow, fast)").sensitivity(1e-9)
    assert result.blocks["fast"].mttf == pytest.approx(-2e-15, rel=1e-8, abs=0)
    assert result.blocks["slow"].unreliability_log == pytest.approx(1, rel=1e-10)


def test_a_rate_of_zero_and_an_endless_life():
    result = rbd.loads("blocks: {A: {rate: 0}, B: {rate: 2}}\ngraph: A -> B").sensitivity(1)
    assert (result.blocks["A"].reliability, result.blocks["A"].mttf) == pytest.approx((-math.exp(-2), -0.25))
    endless = rbd.loads("blocks: {A: {p: 0.9}, B: {rate: 2}}\ngraph: parallel(A, B)").sensitivity(1)
    assert endless.blocks["B"].mttf is None and "infinite" in endless.notes[0]


def test_short_mode_and_counts():
    text = "parameters: {n: 2, x: 0.1}\nblocks: {e: {rate: 5, short: {rate: x}}}\ngraph: parallel(n * e)"
    result = rbd.loads(text).with_options(mode="short").sensitivity(3)
    assert result.blocks["e"].reliability_log == result.parameters["x"].reliability_log == pytest.approx(-0.6)
    assert "n" not in result.parameters and "count" in result.notes[0]


def test_a_mean_life_too_costly_to_differentiate_is_left_out(monkeypatch):
    monkeypatch.setattr(mean_life, "MOST_WORK", 1)
    result = rbd.loads("blocks: {e: {rate: 1}}\ngraph: e").sensitivity(1)
    assert (result.blocks["e"].reliability_log, result.blocks["e"].mttf) == (-1, None) and "left out" in result.notes[0]


def test_a_common_cause_of_constant_probabilities():
    text = "{parameters: {q: 0.2, b: 0.3}, blocks: {A: {q: q}}, common_cause: [{blocks: [A], beta: b}], graph: %s}"
    found = rbd.loads(text % "'parallel(2 * A)'").sensitivity().parameters
    works = (1 - x * y) * (1 - (x * (1 - y)) ** 2)
    expected = [float(works.diff(symbol).xreplace({x: 0.2, y: 0.3})) for symbol in (x, y)]
    assert [found["q"].reliability, found["b"].reliability] == pytest.approx(expected, rel=1e-12)


def test_a_parameter_that_is_all_but_zero_and_one_without_a_derivative():
    warm = rbd.loads("{parameters: {w: 1e-30}, blocks: {A: {rate: 0.1, idle_rate: w}}, graph: standby(2 * A)}")
    assert warm.sensitivity(7).parameters["w"].reliability == pytest.approx(-0.1 * 49 / 2 * math.exp(-0.7))
    root = rbd.loads("{parameters: {w: 0}, blocks: {A: {rate: 0.1 + sqrt(w)}}, graph: A}").sensitivity(7)
    assert root.parameters["w"].reliability is None and "no derivative by 'w'" in root.notes[0]


def test_differences_of_a_probability_near_one_keep_their_digits():
    triple = rbd.loads("{blocks: {A: {rate: 1e-5, repair_rate: 1}}, graph: 'parallel(3 * A)'}")
    assert triple.sensitivity(of="availability").blocks["A"].elasticity == pytest.approx(-3e-15 / 1.00001**4, 1e-6, 0)
    doomed = rbd.loads("{blocks: {A: {rate: 1}}, phases: [{duration: 10, graph: A}, {duration: 30, graph: A}]}")
    assert doomed.sensitivity().blocks["A"].reliability_log == pytest.approx(-40, rel=1e-4)

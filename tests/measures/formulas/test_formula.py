"""Formulas against textbook closed forms, against brute force, and against the numeric engine."""

import json
import math

import pytest
import sympy

import rbd
from tests.random_models import exponential, random_model, repaired

PAIR = "{parameters: {a: 0.001, m: 0.1}, blocks: {e: {rate: a, repair_rate: m}}, graph: '%s'}"


def value(form, **point):
    """A formula's value, read from its JSON text as an outside program would."""
    answer = form if isinstance(form, dict) else form.to_dict()
    known = {sympy.Symbol(name): sympy.Float(number, 40) for name, number in point.items()}
    for definition in answer["definitions"]:
        known[sympy.Symbol(definition["name"])] = sympy.sympify(definition["expression"]).xreplace(known).evalf(40)
    return float(sympy.sympify(answer["expression"]).xreplace(known).evalf(30))


def model(blocks, graph, **more):
    return rbd.loads(json.dumps({"blocks": blocks, "graph": graph, **more}))


@pytest.mark.parametrize(
    ("graph", "of", "printed"),
    [
        ("bridge(5 * e)", "reliability", "P(t) = 2*exp(-2*a*t) + 2*exp(-3*a*t) - 5*exp(-4*a*t) + 2*exp(-5*a*t)"),
        ("bridge(5 * e)", "mttf", "MTTF = 49/(60*a)"),
        ("k_of_n(2, 3 * e)", "reliability", "P(t) = 3*exp(-2*a*t) - 2*exp(-3*a*t)"),
        ("parallel(3 * e)", "unreliability", "Q(t) = (1 - exp(-a*t))**3"),
        ("series(1000 * e)", "hazard", "h(t) = 1000*a"),
        ("standby(2 * e)", "reliability", "P(t) = exp(-a*t)*(1 + a*t)"),
        ("standby(2 * e)", "density", "f(t) = a**2*t*exp(-a*t)"),
        ("e", "availability", "A = m/(a + m)"),
        ("parallel(2 * e)", "mean-down-time", "MDT = 1/(2*m)"),
    ],
)
def test_a_small_formula_reads_as_in_a_textbook(graph, of, printed):
    assert str(rbd.loads(PAIR % graph).closed_form(of)) == printed


def test_decimals_stay_decimals():
    system = model(
        {"fan": {"rate": 1e-4}, "pump": {"rate": 3e-5}}, "series(parallel(2 * pump), standby(2 * fan, switch=0.98))"
    )
    assert str(system.closed_form()) == "P(t) = exp(-0.00013*t)*(1 + 9.8e-5*t)*(2 - exp(-3e-5*t))"


@pytest.mark.parametrize("seed", range(24))
def test_the_formula_in_blocks_agrees_with_brute_force(seed):
    drawn = random_model(seed)
    chances = {name: keys["p"] for name, keys in drawn.blocks.items()}
    system = rbd.loads(drawn.text).with_options(method="enumerate" if seed % 5 == 0 else "auto")
    point = {f"p_{name}": chance for name, chance in chances.items()}
    expected = drawn.reliability(chances)
    assert value(system.closed_form(terms="blocks"), **point) == pytest.approx(expected, rel=1e-12)
    assert value(system.closed_form("unreliability", terms="blocks"), **point) == pytest.approx(1 - expected, rel=1e-9)


def aging(draw):
    scale = round(draw.uniform(0.5, 2), 2)
    laws = [
        {"law": "weibull", "shape": 1.7, "scale": scale},
        {"law": "weibull", "shape": 0.6, "coefficient": scale},
        {"law": "rayleigh", "sigma": scale},
        {"law": "lognormal", "mu": 0.1, "sigma": scale},
        {"law": "gamma", "shape": 2, "rate": scale},
        {"law": "uniform", "low": 0.1, "high": 1 + scale},
        {"p": 0.8},
    ]
    return draw.choice(laws)


@pytest.mark.parametrize("seed", range(12))
def test_curves_in_time_agree_with_the_numbers(seed):
    system = rbd.loads(random_model(seed, size=6, law=aging if seed % 2 else exponential).text)
    for of in ("reliability", "unreliability", "density", "hazard"):
        assert value(system.closed_form(of), t=0.7) == pytest.approx(getattr(system, of)(0.7), rel=1e-9)


@pytest.mark.parametrize("seed", range(8))
def test_the_mean_life_agrees_with_the_numbers(seed):
    system = rbd.loads(random_model(seed, law=exponential).text)
    assert float(system.formula("mttf")) == pytest.approx(system.mttf(), rel=1e-9)


@pytest.mark.parametrize("seed", range(6))
def test_measures_with_repair_agree_with_the_numbers(seed):
    system = rbd.loads(random_model(seed, size=5, law=repaired).text)
    result = system.availability(0.3)
    for of in ("availability", "unavailability", "mean_up_time", "mean_down_time", "failure_frequency"):
        assert value(system.closed_form(of)) == pytest.approx(getattr(result, of), rel=1e-9)
    assert value(system.closed_form("point-availability"), t=0.3) == pytest.approx(result.points[0].availability)
    assert value(system.closed_form("failure-flow"), t=0.3) == pytest.approx(result.points[0].failure_flow)


def test_a_shock_on_part_of_a_standby_group_and_a_block_outside():
    causes = [{"blocks": ["A", "C"], "beta": 0.2}]
    system = model({"A, B, C": {"rate": 1}}, "parallel(standby(A, B), C)", common_cause=causes)
    assert value(system.closed_form(), t=0.8) == pytest.approx(system.reliability(0.8), rel=1e-9)


def test_the_short_mode_is_the_dual():
    system = model({"d": {"q": 0.1, "short": {"q": 0.2}}}, "series(2 * d)").with_options(mode="short")
    assert system.formula() == 1 - sympy.Rational(1, 25)


def test_the_mean_of_a_weibull_pair():
    system = model({"w": {"law": "weibull", "shape": 1.5, "scale": 10}}, "parallel(2 * w)")
    assert float(system.formula("mttf")) == pytest.approx(10 * math.gamma(5 / 3) * (2 - 2 ** (-2 / 3)))


def test_an_integral_without_a_closed_form_stands_and_says_so():
    form = model({"a": {"law": "weibull", "shape": 1.5, "scale": 1}, "b": {"rate": 1}}, "series(a, b)").closed_form(
        "mttf"
    )
    assert isinstance(form.expression, sympy.Integral)
    assert "no short closed form" in form.notes[0]


def test_many_different_blocks_stay_nested():
    rates = [(number + 1) / 1000 for number in range(200)]
    pairs = ", ".join(f"parallel(b{number}, b{number + 1})" for number in range(0, 200, 2))
    form = model({f"b{number}": {"rate": rate} for number, rate in enumerate(rates)}, f"series({pairs})").closed_form()
    expected = math.prod(
        1 - math.expm1(-one) * math.expm1(-other) for one, other in zip(rates[::2], rates[1::2], strict=True)
    )
    assert value(form, t=1) == pytest.approx(expected, rel=1e-12)
    assert len(str(form)) < 80 * len(rates)


def test_a_huge_vote_is_one_sum():
    assert "Sum(binomial(100000, i)" in str(rbd.loads(PAIR % "k_of_n(50000, 100000 * e)").closed_form())


def test_a_long_binomial_sum_has_the_right_density():
    system = model({"e": {"rate": 1}}, "k_of_n(60, 120 * e)")
    assert value(system.closed_form("density"), t=0.7) == pytest.approx(system.density(0.7), rel=1e-9)


def test_a_formula_too_deep_for_one_expression_points_to_definitions():
    graph = "b0"
    for number in range(1, 330):
        graph = f"{'series' if number % 2 else 'parallel'}(b{number}, {graph})"
    system = model({f"b{number}": {} for number in range(330)}, graph)
    with pytest.raises(rbd.LimitError, match="closed_form"):
        system.formula()
    assert system.closed_form().definitions


@pytest.mark.parametrize("name", ["lambda", "E", "N", "S", "gamma", "λ", "P1", "i", "beta"])
def test_any_parameter_name_is_read_back_as_a_symbol(name):
    form = model({"e": {"rate": name}}, "k_of_n(6, 12 * e)", parameters={name: None}).closed_form()
    up = math.exp(-0.5)
    expected = sum(math.comb(12, count) * up**count * (1 - up) ** (12 - count) for count in range(6, 13))
    assert value(form, t=1, **{name: 0.5}) == pytest.approx(expected)


def test_a_name_that_is_code_stays_a_name():
    name = "x') or exit(3) or ('"
    answer = rbd.System(rbd.series(rbd.Block(name), rbd.Block("pump-1"))).closed_form(terms="blocks").to_dict()
    assert sympy.sympify(answer["expression"]) == sympy.Symbol(f"p_{name}") * sympy.Symbol("p_pump-1")


def test_the_command(run):
    text = PAIR % "parallel(2 * e)"
    assert run("formula model.yaml --of mttf --numeric", text).out == "MTTF = 1500\n"
    assert run("formula model.yaml --of mttf --latex").out == "\\mathit{MTTF} = \\frac{3}{2 \\, a}\n"
    assert run("formula model.yaml --in blocks").out == "P = p_e*(2 - p_e)\n"
    assert value(run("formula model.yaml --of mttf --with-repair --json").json, a=1, m=7) == 5
    assert "repair is ignored" in run("formula model.yaml").err


@pytest.mark.parametrize(
    ("flags", "text", "words"),
    [
        ("--of hazzard", PAIR % "e", "did you mean 'hazard'"),
        ("--of mttf --in blocks", PAIR % "e", "--in time"),
        ("--of mttf", "{blocks: {e: {p: 0.9}}, graph: e}", "no time"),
        ("--set a=-1", PAIR % "e", "rate"),
    ],
)
def test_bad_questions_are_refused(run, flags, text, words):
    outcome = run(f"formula model.yaml {flags}", text)
    assert (outcome.status, outcome.out) == (2, "")
    assert words in outcome.err


@pytest.mark.parametrize(
    ("graph", "expected"),
    [
        ("A -> wearing", 15 * math.sqrt(math.pi) * math.exp(0.15**2) * math.erfc(0.15)),
        ("k_of_n(3, 40 * A)", 100 * math.fsum(1 / n for n in range(3, 41))),
        ("parallel(A, coin)", math.inf),
        ("parallel(A, coin) -> B", 0.3 / 0.02 + 0.7 / 0.03),
        ("standby(3 * A) -> B", (1 - (1 / 3) ** 3) / 0.02),
    ],
)
def test_mean_lives_that_are_integrated_term_by_term(graph, expected):
    blocks = "{A: {rate: a}, B: {rate: b}, coin: {p: p}, wearing: {law: weibull, shape: 2, scale: s}}"
    system = rbd.loads(f"parameters: {{a: 0.01, b: 0.02, p: 0.3, s: 30}}\nblocks: {blocks}\ngraph: {graph}")
    formula = system.formula("mttf")
    assert not formula.has(sympy.Integral)
    assert float(formula.subs(system.parameters)) == pytest.approx(expected, rel=1e-12)


def test_a_huge_power_is_written_out_as_a_decimal():
    formula = rbd.loads("{blocks: {A: {p: 0.99999}}, graph: 'series(200000 * A)'}").formula()
    assert float(formula) == pytest.approx(math.exp(200000 * math.log1p(-1e-5)), rel=1e-12)


def test_a_law_in_pieces_is_set_as_cases():
    form = rbd.loads("{blocks: {A: {law: uniform, low: 2, high: 50}}, graph: A}").closed_form()
    assert float(sympy.sympify(form.to_dict()["expression"]).subs("t", 14)) == 0.75
    assert r"\begin{cases} 1 & t < 2 \\" in form.latex()
    assert form._repr_html_().count("<mtr>") == 3

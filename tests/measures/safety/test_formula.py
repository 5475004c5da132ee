"""The formulas of PFDavg and PFH, against the textbook's and against the numbers."""

import pytest
import sympy

import rbd
from tests.measures.safety.test_exact_routes import close, system

lam, T, b, c, m, d = sympy.symbols("lam T b c m d")
PARAMETERS = "parameters: {lam: 0.1, T: 2, b: 0.2, c: 0.6, m: 1e-4, d: 0.3}\n"
CAUSE = "common_cause: [{blocks: [v], beta: b}]"
PLAIN, STAGGERED = "v: {rate: lam, test: T}", "v: {rate: lam, test: {every: T, stagger: true}}"


@pytest.mark.parametrize(
    ("blocks", "graph", "rest", "leading"),
    [
        (PLAIN, "v", "", lam * T / 2),
        (PLAIN, "parallel(2 * v)", "", (lam * T) ** 2 / 3),
        (PLAIN, "k_of_n(2, 3 * v)", "", (lam * T) ** 2),
        (PLAIN, "parallel(3 * v)", "", (lam * T) ** 3 / 4),
        (PLAIN, "bridge(5 * v)", "", 2 * (lam * T) ** 2 / 3),
        (PLAIN, "parallel(2 * v)", CAUSE, ((1 - b) * lam * T) ** 2 / 3 + b * lam * T / 2),
        (STAGGERED, "parallel(2 * v)", "", 5 * (lam * T) ** 2 / 24),
        (STAGGERED, "parallel(2 * v)", CAUSE, 5 * ((1 - b) * lam * T) ** 2 / 24 + b * lam * T / 4),
        ("v: {rate: lam, test: [{every: T / 4, coverage: c}, T]}", "v", "", lam * T * (c / 8 + (1 - c) / 2)),
        ("v: {lambda_du: lam, lambda_dd: d, mttr: m, test: T}", "v", "", lam * T / 2 + d * m),
        (f"{PLAIN}, plc: {{q: c}}, w: {{rate: d, test: m}}", "v -> plc -> w", "", lam * T / 2 + c + d * m / 2),
    ],
)
def test_the_leading_term_is_the_textbooks(blocks, graph, rest, leading):
    assert sympy.expand(system(blocks, graph, PARAMETERS + rest).closed_form("pfd_avg").leading_term - leading) == 0


@pytest.mark.parametrize("measure", ["pfd_avg", "pfh"])
@pytest.mark.parametrize(
    ("blocks", "graph", "rest"),
    [
        (PLAIN, "k_of_n(2, 3 * v)", CAUSE),
        (PLAIN, "k_of_n(2, 3 * v)", "common_cause: [{blocks: [v], mgl: [b, c]}]"),
        (STAGGERED, "parallel(2 * v)", CAUSE),
        (
            f"{PLAIN}, plc: {{q: 0.01}}, w: {{rate: d, test: {{every: 2 * T, first: T / 2}}}}",
            "parallel(v, w) -> plc",
            "",
        ),
    ],
)
def test_the_closed_form_gives_the_numbers(blocks, graph, rest, measure):
    function = system(blocks, graph, PARAMETERS + rest)
    assert float(function.formula(measure).subs(function.parameters)) == close(getattr(function.safety(), measure))


@pytest.mark.parametrize("measure", ["pfd_avg", "pfh"])
def test_without_a_closed_form_the_leading_term_stands_alone(run, measure):
    model = rbd.example("pressure-trip").text
    found = run(f"formula model.yaml --of {measure} --numeric --json", model).json
    assert found["expression"] is None and "no short closed form" in found["notes"][-1]
    assert float(sympy.sympify(found["leading_term"])) == pytest.approx(
        run("safety model.yaml --json").json[measure], 0.02
    )
    assert " = " not in run(f"formula model.yaml --of {measure}").out


def test_a_key_that_the_formula_has_no_term_for_is_named():
    with pytest.raises(rbd.LimitError, match="duration"):
        system("v: {rate: 1e-6, test: {every: 1y, duration: 4}}", "v").formula("pfd_avg")

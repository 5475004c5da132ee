import itertools
import math
import pickle
import random

import numpy as np
import pytest
from scipy import stats

import rbd

PAIR = """
parameters:
  lam: {law: lognormal, median: 1e-4, error_factor: 3}
blocks: {p: {rate: lam}}
graph: parallel(2 * p)
"""
SIGMA = math.log(3) / stats.norm.ppf(0.95)
KEYS = ("mean", "median", "lower", "upper")


def figures(law):
    return [law.mean(), *law.ppf([0.5, 0.05, 0.95])]


def of(result):
    return [getattr(result, key) for key in KEYS]


def alone(law, block="mttf: x", more=""):
    return f"parameters:\n  x: {{{law}}}\n{more}blocks: {{A: {{{block}}}}}\ngraph: A\n"


@pytest.mark.parametrize(
    ("law", "same"),
    [
        ("law: lognormal, median: 2 d, error_factor: 3", stats.lognorm(SIGMA, scale=48)),
        ("law: lognormal, mean: 5, error_factor: 3", stats.lognorm(SIGMA, scale=5 * math.exp(-(SIGMA**2) / 2))),
        ("law: lognormal, mean: 2, sd: 2", stats.lognorm(math.log(2) ** 0.5, scale=2**0.5)),
        ("law: lognormal, mu: 1, sigma: 0.5", stats.lognorm(0.5, scale=math.e)),
        ("law: normal, mean: 10, sd: 1", stats.norm(10, 1)),
        ("law: gamma, shape: 3, rate: 2", stats.gamma(3, scale=0.5)),
        ("law: gamma, mean: 8, sd: 4", stats.gamma(4, scale=2)),
        ("law: beta, alpha: 2, beta: 5", stats.beta(2, 5)),
        ("law: beta, mean: 0.5, sd: 0.1", stats.beta(12, 12)),
        ("law: weibull, shape: 2, scale: 7", stats.weibull_min(2, scale=7)),
        ("law: weibull, mean: 3, sd: 3", stats.expon(scale=3)),
        ("law: exponential, rate: 4", stats.expon(scale=0.25)),
        ("law: uniform, low: 0, high: 3", stats.uniform(0, 3)),
        ("law: log-uniform, low: 1, high: 50", stats.loguniform(1, 50)),
        ("law: triangular, low: 1, mode: 2, high: 5", stats.triang(0.25, 1, 4)),
        (
            "law: histogram, edges: [1, 2, 3, 7], weights: [2, 0, 1]",
            stats.rv_histogram(([2, 0, 1], [1, 2, 3, 7]), density=False),
        ),
    ],
)
def test_each_law_has_its_mean_and_its_quantiles(law, same):
    system = rbd.loads(alone(law))
    assert system.mttf() == pytest.approx(same.mean(), rel=1e-9)
    in_days = rbd.loads(system.dumps()).with_time_unit("d")
    assert 24 * np.array(of(in_days.uncertainty("mttf", draws=2048))) == pytest.approx(figures(same), rel=0.02)


def test_one_draw_serves_all_copies(run):
    found = run("uncertainty model.yaml --of 'unreliability(1000)' --json", PAIR)
    law, pair = stats.lognorm(SIGMA, scale=1e-4), lambda rate: np.expm1(-1000 * rate) ** 2
    mean = stats.norm.expect(lambda z: pair(1e-4 * math.exp(SIGMA * min(z, 30))))
    expected = [mean, *pair(law.ppf([0.5, 0.05, 0.95]))]
    assert [found.json[key] for key in KEYS] == pytest.approx(expected, rel=3e-3)
    assert found.json["mean_ci"][0] < mean < found.json["mean_ci"][1]
    assert found.json["nominal"] == pytest.approx(pair(law.mean())) and not found.err
    assert "'lam' counts as its mean; 'rbd uncertainty'" in run("eval model.yaml").err
    assert not run("eval model.yaml --set lam=1e-4").err


@pytest.mark.parametrize("seed", range(6))
def test_the_mean_and_the_shares_are_those_of_enumeration(seed):
    """The reliability is linear in each block's own probability, so two points for each give its exact moments."""
    chance, names = random.Random(seed), "ABCDE"
    cuts = [chance.sample(names, chance.randint(1, 3)) for _ in range(3)] + [list(names)]
    laws = {name: (chance.uniform(1, 4), chance.uniform(3, 9)) for name in names}
    system = rbd.loads(
        f"parameters: {{{', '.join(f'q{n}: {{law: beta, alpha: {a}, beta: {b}}}' for n, (a, b) in laws.items())}}}\n"
        f"blocks: {{{', '.join(f'{name}: {{q: q{name}}}' for name in names)}}}\n"
        f"graph: {' -> '.join('parallel(' + ', '.join(cut) + ')' for cut in cuts)}"
    )
    points = [stats.beta(*law).mean() + stats.beta(*law).std() * np.array([-1, 1]) for law in laws.values()]
    grid, down = np.meshgrid(*points, indexing="ij"), 0
    for failed in itertools.product([False, True], repeat=5):
        if any(all(failed[names.index(name)] for name in cut) for cut in cuts):
            down = down + math.prod(q if one else 1 - q for q, one in zip(grid, failed, strict=True))
    found = system.with_options(seed=seed).uncertainty("unreliability")
    assert (found.mean, found.sd) == pytest.approx((down.mean(), down.std()), rel=0.01)
    shares = [np.moveaxis(down, axis, 0).reshape(2, -1).mean(axis=1).var() / down.var() for axis in range(5)]
    assert [found.parameters[f"q{name}"].share for name in names] == pytest.approx(shares, abs=0.01)


def test_the_stated_error_holds():
    system = rbd.loads(
        alone("law: gamma, shape: 4, scale: 1", "rate: x + y", "  y: {law: gamma, shape: 2, scale: 1}\n")
    )
    results = [system.with_options(seed=seed).uncertainty("hazard(1)", draws=256) for seed in range(40)]
    for key, truth in zip(KEYS, figures(stats.gamma(6)), strict=True):
        assert sum(low <= truth <= high for low, high in (getattr(one, f"{key}_ci") for one in results)) >= 34


def test_many_parameters_share_a_sum_by_their_variances():
    widths = {f"x{number}": 1 + 9 * (number < 2) for number in range(100)}
    blocks = [rbd.Block(f"b{name}", rate=name) for name in widths]
    laws = {name: {"law": "uniform", "low": 0, "high": width} for name, width in widths.items()}
    found = rbd.System(rbd.series(blocks), parameters=laws).uncertainty("hazard(0.001)", draws=2048)
    assert {name: one.share for name, one in found.parameters.items()} == pytest.approx(
        {name: width**2 / 298 for name, width in widths.items()}, abs=0.02
    )


def test_a_probability_near_one_keeps_its_digits():
    found = rbd.loads(alone("law: uniform, low: 1e-20, high: 3e-20", "q: x")).uncertainty("reliability")
    assert [found.estimate(key).complement.value for key in ("lower", "upper")] == pytest.approx(
        [2.9e-20, 1.1e-20], rel=1e-3, abs=0
    )


def test_the_keys_of_a_law_may_be_uncertain():
    found = rbd.loads(alone("law: normal, mean: y, sd: 3", "rate: x", "  y: {law: normal, mean: 100, sd: 4}\n"))
    result = found.uncertainty("hazard(0.01)")
    assert of(result) == pytest.approx(figures(stats.norm(100, 5)), rel=2e-3)
    assert result.parameters["y"].share == pytest.approx(0.64, abs=0.01)


def test_a_measure_that_is_solved_for_each_draw():
    system = rbd.loads(alone("law: uniform, low: 1e-7, high: 1e-6", "lambda_du: x, test: 1y"))
    found = system.uncertainty("pfd_avg", draws=64)
    exposure = 8760 * np.array([5.5e-7, 9.55e-7])
    assert [found.median, found.upper] == pytest.approx(1 + np.expm1(-exposure) / exposure, rel=0.05)


def test_a_fitted_law_moves_as_one_for_all_its_blocks(run, tmp_path):
    (tmp_path / "lives.csv").write_text("time\n" + "50\n150\n" * 4)
    model = "blocks: {A: {data: lives.csv, law: exponential}, B: {data: lives.csv, law: exponential}}\ngraph: A -> B"
    expected = figures(stats.lognorm(8**-0.5, scale=50))
    found = run("uncertainty model.yaml --json", model).json
    assert [found[key] for key in KEYS] == pytest.approx(expected, rel=3e-3) and list(found["parameters"]) == [
        "fit of A"
    ]
    in_minutes = pickle.loads(pickle.dumps(rbd.load("model.yaml").with_time_unit("min")))
    assert of(in_minutes.uncertainty(draws=1024)) == pytest.approx(60 * np.array(expected), rel=0.01)


@pytest.mark.parametrize(("law", "key"), [("weibull", "scale"), ("lognormal", "mu"), ("normal", "mean")])
def test_the_draws_of_a_fit_give_its_bounds(tmp_path, law, key):
    lives = [410, 520, 590, 640, 700, 780, 850, 990]
    (tmp_path / "lives.csv").write_text("\n".join(map(str, ["time", *lives])))
    (tmp_path / "model.yaml").write_text(f"blocks: {{A: {{data: lives.csv, law: {law}}}}}\ngraph: A")
    level = math.exp(-1) if key == "scale" else 0.5
    found = rbd.load(tmp_path / "model.yaml").uncertainty(f"life({level})", level=0.95, draws=1024)
    bounds = rbd.fit(lives, law).fits[0].bounds[key]
    assert (found.lower, found.upper) == pytest.approx(np.exp(bounds) if key == "mu" else bounds, rel=0.01)


@pytest.mark.parametrize(
    ("tag", "values", "law"),
    [
        ("uniform", (0.1, 0.3), stats.uniform(0.1, 0.2)),
        ("normal", (0.2, 0.01), stats.norm(0.2, 0.01)),
        ("lognormal", (1e-3, math.exp(0.5 * 2.3263479), 0.99), stats.lognorm(0.5, scale=1e-3 * math.exp(-0.125))),
        ("gamma", (2, 0.01), stats.gamma(2, scale=0.01)),
        ("beta", (2, 98), stats.beta(2, 98)),
    ],
)
def test_the_deviates_of_a_fault_tree(tag, values, law):
    deviate = f"<{tag}-deviate>" + "".join(f'<float value="{one}"/>' for one in values) + f"</{tag}-deviate>"
    tree = rbd.loads(
        '<opsa-mef><define-fault-tree name="t"><define-gate name="top"><or><basic-event name="e"/></or></define-gate>'
        f'<define-basic-event name="e">{deviate}</define-basic-event></define-fault-tree></opsa-mef>'
    )
    for system in (tree, rbd.loads(tree.dumps("json")), rbd.loads(tree.dumps("dot")), rbd.loads(tree.dumps("graphml"))):
        found = system.uncertainty("unreliability", draws=2048)
        assert of(found) == pytest.approx(figures(law), rel=0.01) and list(found.parameters) == ["e_deviate"]


def test_a_far_tail_counts_as_the_limit():
    found = rbd.loads(alone("law: lognormal, median: 0.01, sigma: 1.5", "q: x")).uncertainty("unreliability")
    law = stats.lognorm(1.5, scale=0.01)
    assert found.mean == pytest.approx(law.expect(lambda q: q, ub=1) + law.sf(1), rel=2e-3)
    assert "0.11% of the law of x lies out of range" in found.notes[0]


def test_a_tolerance_adds_draws():
    found = rbd.loads(PAIR).with_options(tolerance=5e-4).uncertainty("unreliability(1000)")
    assert found.draws > 8192 and all(found.estimate(key).relative_error <= 5e-4 for key in KEYS)


def test_the_band_and_the_pictures(run, tmp_path):
    model = alone("law: uniform, low: 0.01, high: 0.03", "rate: x, factors: y", "  y: 1\n")
    points = run("uncertainty model.yaml -t 0:100:50 --json --plot a.svg", model).json["points"]
    assert [point["lower"] for point in points] == pytest.approx(np.exp([0, -1.45, -2.9]), rel=1e-3)
    assert "90% of draws" in (tmp_path / "a.svg").read_text()
    two = rbd.loads(model).with_parameters(y={"law": "uniform", "low": 1, "high": 1.1})
    ranking = two.plot_uncertainty("reliability(10)", panels="ranking").panels[0]
    assert [curve.label for curve in ranking.curves] == ["x", "y"]


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (alone("law: uniform, low: 0.9, high: 1.001", "p: x"), "is too high for block 'A': p is x = 1.001"),
        (alone("law: lognormal, median: 0.1, error_factor: 10", "q: x"), "5% of its lognormal law is too high"),
        (alone("law: normal, mean: 8, sd: 4", "rate: 1, mttr: y", "  y: 2 * x\n"), "2.3% of its normal law is too low"),
        (alone("law: lognormal, median: 1"), "takes median and error_factor"),
        (alone("law: lognormel, mu: 1, sigma: 1"), "did you mean 'lognormal'"),
        (alone("median: 1"), "its law has no name"),
        (alone("law: uniform, low: 2, high: 1"), "high must be above low"),
        (alone("law: beta, mean: 0.5, sd: 0.6"), "sd must be below"),
        (alone("law: histogram, edges: [1, 2], weights: [1, 2]"), "one edge more"),
        (alone("law: normal, mean: 9, sd: x / 9"), "defined by itself"),
        (alone("law: uniform, low: 1, high: 3", "p: 0.9").replace("h: A", "h: parallel(x * A)"), "gives a count"),
        ("{blocks: {A: {p: 0.9}}, graph: A}", "nothing in this model is uncertain"),
    ],
)
def test_bad_input(run, model, words):
    outcome = run("uncertainty model.yaml", model)
    assert outcome.status == 2 and words in outcome.err

import pytest

import rbd


def block(keys, graph="v", more=""):
    return rbd.loads(f"blocks: {{v: {{{keys}}}}}\ngraph: {graph}\n{more}")


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("rate: 1e-6, test: {every: 1y, coverage: 90}", "coverage is 90; .* did you mean 90%"),
        ("rate: 1e-6, test: {every: 10, duration: 1 d}", "24, is not shorter than its period, 10"),
        ("rate: 1e-6, test: {every: 1y, first: 10, stagger: true}", "'first' and 'stagger'"),
        ("rate: 1e-6, test: {every: 1y, stagger: 2}", "true or false"),
        ("rate: 1e-6, test: {every: 1y, available: true}", "without 'duration'"),
        ("rate: 1e-6, test: {coverage: 0.5}", "'every' is missing"),
        ("rate: 1e-6, test: {every: 1y, covrage: 0.5}", "did you mean 'coverage'"),
        ("rate: 1e-6, test: 0", "every is 0"),
        ("rate: 1e-6, test: 2/y", "a time is needed"),
        ("rate: 1e-6, test: []", "no period"),
        ("p: 0.9, test: 1y", "constant probability"),
        ("test: 1y", "no law"),
        ("rate: 1e-6, lambda_du: 1e-7", "'lambda_du' and 'rate'"),
        ("lambda_dd: 1e-6, hidden: 0.1, test: 1y", "'lambda_dd' and 'hidden'"),
        ("lambda_du: -1e-6", "lambda_du is -1e-6"),
    ],
)
def test_mistakes_are_named(keys, words):
    with pytest.raises(rbd.InputError, match=words):
        block(keys)


def test_a_duration_is_checked_once_the_period_is_known():
    system = block("rate: 1e-6, test: {every: T, duration: 4}", more="parameters: {T: 100}")
    with pytest.raises(rbd.InputError, match="not shorter"):
        system.with_parameters(T=3).reliability(1)


def test_the_dangerous_rates_add_up_and_safe_failures_stay_out():
    system = block("lambda_du: 1e-4, lambda_dd: 3e-4, lambda_s: 1, test: 10, mttr: 1")
    assert system.mttf() == pytest.approx(2500)


@pytest.mark.parametrize("format", ["yaml", "json", "graphml", "dot"])
def test_the_keys_survive_saving(format, tmp_path):
    system = block(
        "lambda_du: 1e-4, lambda_s: 1e-5, test: [{every: 3 months, coverage: 60%, stagger: true}, 4y]",
        "parallel(3 * v)",
        "common_cause: [{blocks: [v], mgl: [10%, 0.3], beta_detected: 5%}]",
    )
    system.save(tmp_path / f"model.{format}")
    text = rbd.load(tmp_path / f"model.{format}").dumps()
    assert all(word in text for word in ("lambda_s", "3 months", "60%", "stagger", "4y", "mgl", "0.3", "beta_detected"))


def test_each_test_finds_its_share_in_whatever_order_they_are_written():
    tests = "[{every: 100, coverage: 0.9}, {every: 10, coverage: 0.5}, 1000]"
    system = rbd.loads(f"blocks: {{B: {{lambda_du: 1e-6, test: {tests}}}}}\ngraph: B")
    assert system.safety().pfd_avg == pytest.approx(1e-6 / 2 * (0.5 * 10 + 0.4 * 100 + 0.1 * 1000), rel=1e-3)

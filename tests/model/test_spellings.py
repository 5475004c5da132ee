import pytest

import rbd

BLOCKS = "blocks:\n  a, b, c, d: {p: 0.9}\ngraph: "


@pytest.mark.parametrize(
    ("graph", "reliability"),
    [
        ("parallel(a -> b, c -> d)", 1 - 0.19**2),
        ("parallel(a -- b, c) -> d", (1 - 0.19 * 0.1) * 0.9),
        ("k_of_n(2, a -> b, c, d)", 0.81 + 2 * 0.09 * 0.81),
        ("parallel(a -> parallel(b, c), d)", 1 - (1 - 0.9 * 0.99) * 0.1),
        ("parallel(3 * (a -> b))", 1 - 0.19**3),
        ("parallel(a -> b, a -> c)", 0.9 * 0.99),
    ],
)
def test_a_chain_is_an_item_of_a_function(graph, reliability):
    assert rbd.loads(BLOCKS + graph).reliability() == pytest.approx(reliability)


def test_copies_in_a_chain_have_two_readings():
    with pytest.raises(rbd.InputError, match=r"write 2 \* \(a -> b\)"):
        rbd.loads(BLOCKS + "parallel(2 * a -> b)")


@pytest.mark.parametrize("format", ["yaml", "json", "dot", "graphml"])
def test_availability_is_a_constant_probability(format):
    text = "blocks: {a: {availability: 99.95%}, b: {unavailability: 1e-3}}\ngraph: a -> b"
    assert rbd.loads(rbd.loads(text).dumps(format)).reliability() == pytest.approx(0.9995 * 0.999)


@pytest.mark.parametrize("law", ["lognormal", "gamma", "weibull"])
@pytest.mark.parametrize("sd", [8, 400, 800, 2000])
def test_a_law_by_its_moments(law, sd):
    system = rbd.System(rbd.Block("a", law=law, mean="m", sd=sd), parameters={"m": 800})
    assert (system.mttf(), system.sd()) == pytest.approx((800, sd), rel=1e-8)


def test_the_error_factor_is_the_95th_percentile_over_the_median():
    system = rbd.System(rbd.Block("a", law="lognormal", median="1 d", error_factor=3))
    assert system.life([0.5, 0.05]) == pytest.approx([24, 72])
    system = rbd.System(rbd.Block("a", law="lognormal", mean=10, error_factor=3))
    assert (system.mttf(), system.life(0.05) / system.life(0.5)) == pytest.approx((10, 3))


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"law": "lognormal", "median": 1, "error_factor": 0.5}, "must be above 1"),
        ({"law": "gamma", "mean": 1, "sd": "-x"}, "has no value"),
        ({"mean": 8}, "need the name of their law"),
        ({"rate": "n/a"}, "the value is missing"),
    ],
)
def test_a_refusal_names_its_cause(keys, said):
    with pytest.raises(rbd.InputError, match=said):
        rbd.System(rbd.Block("a", **keys), parameters={"x": 1}).mttf()

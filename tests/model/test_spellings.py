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

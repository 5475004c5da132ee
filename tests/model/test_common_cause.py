import math
from itertools import combinations, product

import pytest

import rbd


def group(factors, graph="parallel(3 * d)", law="q: 0.01", more=""):
    return rbd.loads(f"blocks: {{d: {{{law}}}}}\ngraph: {graph}\ncommon_cause: [{{blocks: [d], {factors}}}]\n{more}")


def enumerated(chances, total, need):
    """The unreliability of a vote, where each set of k members fails together with the chance ``chances[k - 1]``."""
    events = [(set(hit), q) for size, q in enumerate(chances, 1) for hit in combinations(range(total), size)]
    return math.fsum(
        math.prod(q if on else 1 - q for (_, q), on in zip(events, state, strict=True))
        for state in product((0, 1), repeat=len(events))
        if total - len(set().union(*(hit for (hit, _), on in zip(events, state, strict=True) if on))) < need
    )


SHARES = {
    "mgl: [0.1, 0.3]": [0.9, 0.1 * 0.7 / 2, 0.1 * 0.3],
    "mgl: [0.1]": [0.9, 0.1 / 2],
    "alpha: [0.95, 0.04, 0.01]": [0.95 / 1.06, 0.04 / 1.06, 0.03 / 1.06],
    "phi: [0.7, 0.2, 0.1]": [0.7, 0.2, 0.1],
}


@pytest.mark.parametrize("need", [1, 2])
@pytest.mark.parametrize("factors", SHARES)
def test_factors_give_an_event_for_each_set_of_members(factors, need):
    graph = f"k_of_n({need}, 3 * d)"
    expected = enumerated([0.01 * share for share in SHARES[factors]], 3, need)
    assert group(factors, graph).unreliability() == pytest.approx(expected, rel=1e-12)
    expected = enumerated([-math.expm1(-0.5 * share) for share in SHARES[factors]], 3, need)
    assert group(factors, graph, "rate: 1e-3").unreliability(500) == pytest.approx(expected, rel=1e-12)


def test_without_repair_the_two_betas_are_weighed_by_their_rates():
    system = group("beta: 10%, beta_detected: 5%", law="lambda_du: 1e-4, lambda_dd: 3e-4")
    assert system.unreliability(100) == pytest.approx(group("beta: 6.25%", law="rate: 4e-4").unreliability(100))


def test_a_subsystem_stands_for_each_of_its_blocks():
    text = """
    blocks: {pump: {rate: 1e-3}, valve: {rate: 2e-4}}
    subsystems: {train: pump -> valve}
    graph: parallel(2 * train)
    common_cause: [{blocks: [train], beta: 0.1}]
    """
    own, common = math.exp(-0.9 * 0.12), math.exp(-0.1 * 0.12)
    assert rbd.loads(text).reliability(100) == pytest.approx(common * (1 - (1 - own) ** 2))
    with pytest.raises(rbd.InputError, match="'valve' stands in train and also elsewhere"):
        rbd.loads(text.replace("2 * train)", "2 * train) -> valve"))
    with pytest.raises(rbd.InputError, match="write 'train', which takes in all its copies"):
        rbd.loads(text.replace("[train]", "['train[1]', 'train[2]']"))


@pytest.mark.parametrize(
    ("factors", "words"),
    [
        ("beta: 0.1, mgl: [0.1, 0.3]", "'beta' and 'mgl' are both given"),
        ("alpha: [0.9, 0.1], beta_detected: 0.1", "goes with beta or mgl"),
        ("alpha: [0.04, 0.01]", "add up to 0.05"),
        ("alpha: [1]", "too few"),
        ("mgl: [10, 30]", "did you mean 10%"),
        ("mgl: [0.1, 0.3, 0.5]", "factors for 4 members, but .* has 3"),
        ("name: x", "'beta' is missing"),
    ],
)
def test_mistakes_are_named(factors, words):
    with pytest.raises(rbd.InputError, match=words):
        group(factors).reliability()


def test_too_many_events_are_refused_at_once():
    with pytest.raises(rbd.LimitError, match="events of the 200 members"):
        group("mgl: [0.1, 0.3]", "parallel(200 * d)").reliability()

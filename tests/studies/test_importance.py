import itertools
import math
import random
from fractions import Fraction

import networkx as nx
import pytest

import rbd
from rbd.structure.bdd import gradient as bdd_gradient
from rbd.studies import importance
from tests.random_models import random_model


def by_definition(model):
    """All seven measures in exact fractions, from the list of failed states."""
    names = list(model.blocks)
    q = {name: Fraction(keys["q"]) for name, keys in model.blocks.items()}
    states = (frozenset(itertools.compress(names, bits)) for bits in itertools.product((0, 1), repeat=len(names)))
    down = {
        failed: math.prod(q[name] if name in failed else 1 - q[name] for name in names)
        for failed in states
        if not model.works(set(names) - failed)
    }
    cuts = [failed for failed in down if not any(failed - {name} in down for name in failed)]
    total = sum(down.values())
    for name in names:
        both = sum(chance for failed, chance in down.items() if name in failed)
        failed_q, sound_q = both / q[name], (total - both) / (1 - q[name])
        own = [cut for cut in cuts if name in cut]
        yield (
            name,
            {
                "birnbaum": failed_q - sound_q,
                "criticality": (failed_q - sound_q) * q[name] / total,
                "fussell_vesely": sum(down[failed] for failed in down if any(cut <= failed for cut in own)) / total,
                "diagnostic": both / total,
                "raw": failed_q / total,
                "rrw": total / sound_q if sound_q else math.inf,
                "structural": Fraction(
                    sum(name in one and one - {name} not in down for one in down), 2 ** (len(names) - 1)
                ),
            },
        )


def far_apart(draw):
    return {"q": draw.choice([0.999, 0.5, 0.1, 1e-3, 1e-9, 1e-15, 1e-25])}


@pytest.mark.parametrize("seed", range(60))
def test_measures_match_their_definitions_to_full_digits(seed, monkeypatch):
    monkeypatch.setattr(bdd_gradient, "worth_compiling", lambda seconds: seed % 4 == 0)
    model = random_model(seed, size=8, law=far_apart)
    result = rbd.loads(model.text).with_options(method="enumerate" if seed % 5 == 0 else "auto").importance()
    for name, expected in by_definition(model):
        if name in result.blocks or expected["structural"]:
            found = {measure: getattr(result.blocks[name], measure) for measure in expected}
            assert found == pytest.approx({key: float(value) for key, value in expected.items()}, rel=1e-10, abs=0)
    ranks = [round(row.criticality, 9) for row in result.blocks.values()]
    assert ranks == sorted(ranks, reverse=True)


@pytest.mark.parametrize(
    "graph",
    [
        "k_of_n(3, 2 * a, 3 * series(a, 2 * b), b)",
        "k_of_n(5, 2 * a, 3 * parallel(a, b), b)",
        "series(2 * k_of_n(2, 4 * a), 3 * b)",
        "parallel(2 * series(k_of_n(2, 3 * a, b), parallel(b, a)))",
    ],
)
def test_counted_copies_agree_with_all_states_of_the_expanded_model(graph):
    system = rbd.loads(f"blocks: {{a: {{q: 1e-7}}, b: {{q: 0.2}}}}\ngraph: {graph}")
    counted, expanded = system.importance().blocks, system.with_options(method="enumerate").importance().blocks
    assert counted.keys() == expanded.keys()
    for name, measure in itertools.product(counted, importance.MEASURES):
        assert getattr(counted[name], measure) == pytest.approx(getattr(expanded[name], measure), rel=1e-11, abs=0)


def test_half_of_a_thousand():
    row = rbd.loads("blocks: {e: {p: 0.5}}\ngraph: k_of_n(500, 1000 * e)").importance().blocks["e[1000]"]
    assert row.birnbaum == pytest.approx(math.comb(999, 499) / 2**999, rel=1e-11)


def test_a_billion_copies_are_given_once():
    result = rbd.loads("blocks: {e: {q: 1e-12}}\ngraph: series(1000000000 * e)").importance()
    assert result.blocks["e[1]"].birnbaum == pytest.approx(math.exp(-1e-3))
    assert len(result.blocks) == 1 and "1,000,000,000 blocks" in result.notes[0]


def test_symbolic_blocks_have_structural_importance():
    result = rbd.loads("blocks: {A: , B: , C: }\ngraph: parallel(series(B, C), A)").importance()
    assert [(name, row.structural, row.birnbaum) for name, row in result.blocks.items()] == [
        ("A", 0.75, None),
        ("B", 0.25, None),
        ("C", 0.25, None),
    ]


def test_ratios_to_zero():
    row = rbd.loads("blocks: {e: {rate: 1}}\ngraph: e").importance(0).blocks["e"]
    assert (row.birnbaum, row.criticality, row.raw, row.rrw) == (1, None, math.inf, None)


def random_grid():
    graph, draw = nx.grid_2d_graph(4, 4), random.Random(1)
    nx.set_edge_attributes(graph, {edge: {"q": draw.uniform(0.01, 0.3)} for edge in graph.edges})
    return rbd.from_networkx(graph, source=(0, 0), sink=(3, 3))


def test_a_costly_fussell_vesely_is_left_out_with_a_note(monkeypatch):
    whole = random_grid().importance()
    assert all(row.criticality < row.fussell_vesely < row.diagnostic for row in whole.blocks.values())
    monkeypatch.setattr(importance, "BRIEF", importance.BRIEF._replace(steps=50))
    hasty = random_grid().importance()
    assert all(row.fussell_vesely is None for row in hasty.blocks.values())
    assert [row.birnbaum for row in hasty.blocks.values()] == pytest.approx(
        [row.birnbaum for row in whole.blocks.values()]
    )
    assert "Fussell-Vesely" in hasty.notes[0]
    assert None not in [row.fussell_vesely for row in random_grid().importance(fussell_vesely=True).blocks.values()]


REPAIRED = "blocks: {A: {rate: 1, repair_rate: 9}, B: {rate: 1, repair_rate: 4}}\ngraph: parallel(A, B)\n"


def test_importance_for_downtime():
    result = rbd.loads(REPAIRED).importance(availability=True)
    assert (result.unreliability, result.blocks["A"].birnbaum) == pytest.approx((0.02, 0.2))
    assert result.exact


def test_a_standby_group_is_one_unit_and_a_time_is_chosen():
    text = "blocks: {A: {rate: 1e-4}, e: {rate: 1e-3}}\nsubsystems: {pumps: standby(2 * e)}\ngraph: A -> pumps"
    result = rbd.loads(text).importance()
    assert result.blocks["A"].birnbaum == pytest.approx((1 + result.t / 1000) * math.exp(-result.t / 1000))
    assert set(result.blocks) == {"A", "pumps"} and "t=" in result.notes[0]

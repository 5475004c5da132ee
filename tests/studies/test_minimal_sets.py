import itertools
import math

import pytest

import rbd
from rbd.io.reading import parse_model
from rbd.measures.study import Study
from rbd.structure.sets import store, zbdd
from rbd.studies import minimal_sets
from tests.random_models import random_model


def minimal(names, enough):
    found = []
    for size in range(len(names) + 1):
        found += [
            set(some)
            for some in itertools.combinations(names, size)
            if enough(set(some)) and not any(smaller <= set(some) for smaller in found)
        ]
    return found


def check(result, expected, chances):
    assert result.count == len(expected)
    assert sorted(map(sorted, result.sets)) == sorted(map(sorted, expected))
    assert result.probabilities == pytest.approx([math.prod(chances[name] for name in one) for one in result.sets])
    ranks = [
        (len(one), -round(math.log(chance), 9)) for one, chance in zip(result.sets, result.probabilities, strict=True)
    ]
    assert ranks == sorted(ranks)
    assert result.by_order == {size: len(list(group)) for size, group in itertools.groupby(expected, len)}


@pytest.mark.parametrize("seed", range(48))
def test_sets_match_brute_force(seed):
    model = random_model(seed, size=9)
    names = set(model.blocks)
    system = rbd.loads(model.text).with_options(method="enumerate" if seed % 5 == 0 else "auto")
    works = {name: keys["p"] for name, keys in model.blocks.items()}
    cuts, paths = minimal(names, lambda failed: not model.works(names - failed)), minimal(names, model.works)
    for order in (None, 1, 2, 3):
        within = [one for one in cuts if len(one) <= (order or 9)]
        check(system.cuts(max_order=order), within, {name: 1 - p for name, p in works.items()})
        check(system.paths(max_order=order), [one for one in paths if len(one) <= (order or 9)], works)
    assert set(system.cuts(limit=0).single_points) == {name for one in cuts if len(one) == 1 for name in one}


@pytest.mark.parametrize(
    "graph",
    [
        "series(2 * parallel(2 * a, b), 2 * a)",
        "k_of_n(2, 2 * series(a, 2 * b), a, 2 * train)",
        "parallel(2 * series(train, 2 * train, a), 2 * a)",
        "series(2 * bridge(2 * a, b, parallel(2 * a), train))",
        "parallel(2 * series(k_of_n(2, 3 * a, b), parallel(b, a)))",
        "series(2 * standby(2 * a, b), 2 * standby(2 * train), 2 * spare, parallel(2 * a))",
        "parallel(2 * series(2 * standby(series(a, b), standby(2 * b)), 2 * b))",
        "parallel(2 * sharing(1, a, b), 2 * standby(sharing(1, 2 * a), b))",
    ],
)
def test_copies_have_the_names_and_sets_of_the_expanded_model(graph):
    text = f"""
blocks: {{a: {{rate: 1}}, b: {{rate: 2}}, c: {{rate: 3}}}}
subsystems:
  train: series(c, parallel(2 * c))
  spare: standby(2 * c)
graph: {graph}
"""
    study = Study(parse_model(text))
    for find in (minimal_sets.cuts, minimal_sets.paths):
        counted, expanded = (find(study.varied(expand=expand), 0.1, limit=10**4) for expand in (False, True))
        assert counted.count == expanded.count == len(counted.sets)
        assert set(map(frozenset, counted.sets)) == set(map(frozenset, expanded.sets))


def system_of(graph):
    return rbd.loads(f"blocks: {{e: {{p: 0.9}}}}\ngraph: {graph}")


@pytest.mark.parametrize(
    ("graph", "cuts", "paths"),
    [
        ("series(60 * parallel(2 * e))", 60, 2**60),
        ("k_of_n(500, 1000 * e)", math.comb(1000, 501), math.comb(1000, 500)),
        ("k_of_n(3, 4 * series(2 * e), 5 * e)", 6 * 2**2 + 4 * 2**3 * 5 + 2**4 * 10, math.comb(9, 3)),
        ("parallel(1000000000 * series(1 * e))", 1, 10**9),
        ("series(200 * bridge(5 * e))", 800, 4**200),
    ],
)
def test_counts_are_exact_without_listing(graph, cuts, paths):
    assert system_of(graph).cuts(limit=2).count == cuts
    assert system_of(graph).paths(limit=2).count == paths


def test_a_billion_copies_are_named_but_never_expanded():
    system = system_of("series(1000000000 * parallel(2 * e))")
    assert system.cuts(limit=2).sets == (("e[1]", "e[2]"), ("e[3]", "e[4]"))
    assert system.paths(max_order=5).count == 0
    with pytest.raises(rbd.LimitError, match="max_order"):
        system.paths()


def test_a_set_too_long_to_print_is_counted_and_noted():
    result = system_of("parallel(1000000000 * e)").cuts()
    assert (result.count, result.sets) == (1, ())
    assert "too long" in result.notes[0]


def test_symbolic_blocks_have_sets_without_probabilities():
    result = rbd.loads("blocks: {A: , B: }\ngraph: parallel(A, B)").paths()
    assert (result.sets, result.probabilities) == ((("A",), ("B",)), None)
    assert "with_parameters(p_A=" in result.notes[0]


def test_a_common_cause_is_a_single_point_of_failure():
    text = "blocks: {e: {q: 0.1}}\ngraph: parallel(2 * e)\ncommon_cause: [{blocks: [e], beta: 0.2, name: fire}]"
    result = rbd.loads(text).cuts()
    assert result.sets == (("fire",), ("e[1]", "e[2]"))
    assert result.single_points == ("fire",)
    assert result.probabilities == pytest.approx([0.02, 0.08**2])


def test_a_system_that_cannot_fail_has_one_empty_path():
    system = rbd.loads("blocks: {A: {p: 0.9}}\ngraph: [source -> A -> sink, source -> sink]")
    assert (system.cuts().count, system.paths().sets) == (0, ((),))


def grid(side):
    import networkx as nx

    return rbd.from_networkx(nx.grid_2d_graph(side, side), source=(0, 0), sink=(side - 1, side - 1), links="p=0.9")


def test_paths_of_a_grid_are_its_self_avoiding_walks():
    """OEIS A007764. The table of nodes has to grow on the way."""
    assert grid(7).paths(limit=0).count == 575_780_564
    assert grid(6).paths(limit=1, max_order=10).count == math.comb(10, 5)


def test_too_many_nodes_are_a_limit_with_advice(monkeypatch):
    monkeypatch.setattr(store, "FIRST_ROOM", 16)
    monkeypatch.setattr(zbdd, "MOST_NODES", 16)
    with pytest.raises(rbd.LimitError, match="max_order"):
        grid(4).cuts()


@pytest.mark.parametrize("options", [{"max_order": 0}, {"limit": -1}, {"t": -1}, {"t": [1, 2]}])
def test_bad_options_are_refused(options):
    with pytest.raises(rbd.InputError):
        system_of("e").cuts(**options)


def test_a_block_that_several_leaves_share_can_be_a_single_point():
    system = rbd.loads("{blocks: {'A, B, P': {rate: 0.1}}, graph: 'parallel(standby(A -> P, B -> P), P)'}")
    assert system.cuts(1).single_points == ("P",)

"""Every method against the truth table, and the truth table against a brute force of the tests' own."""

import itertools
import math

import numpy as np
import pytest

import rbd
from rbd.io.reading import parse_model
from rbd.measures.reliability import numbers_of
from rbd.measures.study import Study
from rbd.model.assembly import Gate
from rbd.structure import pivoting
from rbd.structure.plan import Pivot
from tests.random_models import KINDS, exponential, random_model

BRIDGE = "blocks: {A: {p: 0.9}, B: {p: 0.8}, C: {p: 0.7}, D: {p: 0.6}, E: {p: 0.5}}\n"


def reliability_of(study):
    return numbers_of(study, "reliability", None, with_repair=False)


def plan_of(text, **settings):
    return Study(parse_model(text)).varied(**settings).plan


def supports(plan):
    found = [{leaf} for leaf in range(len(plan.leaves))]
    for step in plan.steps:
        found.append(set().union(*(found[item] for item in step.items)))
    return found


@pytest.mark.parametrize("kind", KINDS)
def test_enumeration_agrees_with_brute_force(kind):
    for seed in range(25):
        model = random_model(seed, kind, size=6)
        expected = model.reliability({name: keys["p"] for name, keys in model.blocks.items()})
        found = rbd.loads(model.text).with_options(method="enumerate").reliability()
        assert found == pytest.approx(expected, rel=1e-12), model.text


@pytest.mark.parametrize("kind", KINDS)
def test_the_plan_agrees_with_enumeration(kind, monkeypatch):
    def curves(model, method):
        return np.array(Study(model, method).lifetime.curves(np.array([1e-4, 0.3, 9])))

    for seed in range(60):
        model = parse_model(text := random_model(seed, kind, size=11, law=exponential).text)
        expected = pytest.approx(curves(model, "enumerate"), rel=1e-9, abs=0)
        assert curves(model, "auto") == expected, text
        with monkeypatch.context() as without_pivots:
            without_pivots.setattr(pivoting.Core, "special_element", lambda core: None)
            assert curves(model, "auto") == expected, text


@pytest.mark.parametrize("kind", KINDS)
def test_the_items_of_a_step_are_independent(kind):
    for seed in range(40):
        plan = plan_of(random_model(seed, kind, size=10).text)
        leaves = supports(plan)
        for step in plan.steps:
            apart = [(step.on, step.works), (step.on, step.fails)] if isinstance(step, Pivot) else None
            for one, other in apart or itertools.combinations(step.items, 2):
                assert leaves[one].isdisjoint(leaves[other])


@pytest.mark.parametrize("kind", KINDS)
def test_any_choice_of_pivots_gives_the_same_answer(kind):
    for seed in range(20):
        study = Study(parse_model(random_model(seed, kind).text))
        names = [study.plan.leaves[leaf].name for leaf in study.plan.used_leaves][::-2]
        assert reliability_of(study.varied(pivots=tuple(names))) == pytest.approx(reliability_of(study), rel=1e-12)


def test_a_bridge_pivots_on_its_middle_unless_another_is_chosen():
    for pivots, name in (((), "C"), (("A",), "A")):
        plan = plan_of(BRIDGE + "graph: bridge(A, B, C, D, E)", pivots=pivots)
        assert plan.leaves[plan.step(plan.root).on].name == name


def test_a_pivot_on_one_copy_leaves_the_others_free():
    study = Study(parse_model("blocks: {e: {p: 0.9}}\ngraph: k_of_n(2, 3 * e)")).varied(pivots=("e[1]",))
    assert reliability_of(study) == pytest.approx(0.972)


def test_an_unknown_pivot_is_refused_with_a_hint():
    with pytest.raises(rbd.InputError, match="did you mean 'pump'"):
        plan_of("blocks: {pump: , valve: }\ngraph: pump -> valve", pivots=("pmup",))


@pytest.mark.parametrize("graph", ["bridge(A, B, C, D, E)", "parallel(series(A, B), series(A, C), D, E)"])
def test_decompose_stops_at_a_core(graph):
    with pytest.raises(rbd.LimitError, match="method='pivot'"):
        plan_of(f"{BRIDGE}graph: {graph}", method="decompose")


def test_copies_stay_a_count_beside_a_shared_block():
    text = "blocks: {A: {p: 0.5}, B: {p: 0.5}, e: {p: 0.5}}\ngraph: parallel(k_of_n(3, A, 4 * e), series(A, B))"
    assert len(plan_of(text).leaves) == 3
    assert rbd.loads(text).reliability() == pytest.approx(0.5 * (1 - 0.5 * 5 / 16) + 0.5 * 5 / 16)


def test_groups_that_share_only_among_themselves_are_solved_apart():
    names = [f"{letter}{number}" for number in range(300) for letter in "abc"]
    pairs = ", ".join(f"parallel(a{n}, b{n}), parallel(a{n}, c{n})" for n in range(300))
    system = rbd.loads(f"blocks:\n  ? {', '.join(names)}\n  : {{p: 0.9}}\ngraph: series({pairs})")
    assert system.reliability() == pytest.approx((0.9 + 0.1 * 0.81) ** 300)
    assert system.eval().method == "pivot"


def test_nesting_deeper_than_the_call_stack():
    structure, expected = rbd.Block("first", p=0.5), 0.5
    for level in range(3000):
        group = rbd.series if level % 2 else rbd.parallel
        structure = group(structure, rbd.Block(level, p=0.5))
        expected = expected / 2 if level % 2 else (1 + expected) / 2
    assert rbd.System(structure).reliability() == pytest.approx(expected)


def test_a_perfect_wire_always_works():
    plan = plan_of("blocks: {A: {p: 0.5}}\ngraph: [source -> A -> sink, source -> sink]")
    assert plan.steps == (Gate(0, (), ()),)


def test_voters_that_wait_for_each_other_never_work():
    text = """
        blocks: {A: {p: 0.5}, B: {p: 0.5}}
        junctions: {u: {need: 2}, v: {need: 2}}
        graph: [source -> A -> u -> v -> sink, source -> B -> v -> u]
    """
    for method in ("auto", "enumerate"):
        assert rbd.loads(text).with_options(method=method).reliability() == 0


def test_enumeration_past_one_batch_of_states_and_past_its_limit():
    text = "parameters: {n: 20}\nblocks: {e: {p: 0.5}}\ngraph: k_of_n(10, n * e)"
    system = rbd.loads(text).with_options(method="enumerate")
    assert system.reliability() == pytest.approx(0.5 + math.comb(20, 10) / 2**21)
    with pytest.raises(rbd.LimitError, match="method='auto'"):
        system.with_parameters(n=100).reliability()

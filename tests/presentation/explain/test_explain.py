"""Every step of an explanation can be checked by hand, and the last gives the right answer."""

import json
import math

import pytest
import sympy

import rbd
from tests.random_models import random_model

BRIDGE = "{blocks: {'A, B, C, D, E': {p: 0.9}}, graph: 'bridge(A, B, C, D, E)'}"
TRAINS = """
parameters: {lam: 0.001}
blocks: {pump: {rate: lam}, valve: {rate: 0.002}, fan: {rate: 0.003}}
subsystems: {train: 'series(pump, valve)'}
graph: series(parallel(2 * train), standby(2 * fan))
"""


@pytest.mark.parametrize("seed", range(30))
def test_each_formula_gives_its_value_from_earlier_ones(seed):
    drawn = random_model(seed)
    answer = rbd.loads(drawn.text).explain().to_dict()
    known = {sympy.Symbol(element["symbol"]): element["values"][0] for element in answer["elements"]}
    for step in answer["steps"]:
        if step["formula"] is not None:
            assert float(sympy.sympify(step["formula"]).xreplace(known)) == pytest.approx(step["values"][0], rel=1e-12)
        known[sympy.Symbol(step["symbol"])] = step["values"][0]
    expected = drawn.reliability({name: keys["p"] for name, keys in drawn.blocks.items()})
    assert answer["steps"][-1]["values"] == [pytest.approx(expected, rel=1e-12)]


@pytest.mark.parametrize(("flags", "special"), [("", "C"), ("--pivot A", "A"), ("--pivot E --pivot B", "E")])
def test_a_bridge_pivots_on_its_diagonal_or_where_asked(run, flags, special):
    last = run(f"explain model.yaml {flags} --json", BRIDGE).json["steps"][-1]
    assert (last["rule"], last["members"][0]) == ("pivot", special)
    assert last["values"] == [pytest.approx(0.97848)]


def test_the_text_shows_both_simpler_systems_and_the_sum(run):
    text = " ".join(run("explain model.yaml", BRIDGE).out.split())
    assert "series(parallel(A, B), parallel(D, E))" in text
    assert "parallel(series(A, D), series(B, E))" in text
    assert "= 0.9*0.9801 + (1 - 0.9)*0.9639 = 0.97848" in text


def test_enumeration_lists_the_working_states(run):
    states = run("explain model.yaml --method enumerate --json", BRIDGE).json["states"]
    assert len(states) == 16
    assert states[0] == {"working": list("ABCDE"), "values": [pytest.approx(0.9**5)]}
    assert math.fsum(state["values"][0] for state in states) == pytest.approx(0.97848)


def test_a_table_of_states_has_a_limit(run):
    outcome = run("explain model.yaml --method enumerate", "{blocks: {e: {p: 0.9}}, graph: series(13 * e)}")
    assert outcome.status == 3
    assert "12 elements" in outcome.err


def test_subsystems_keep_their_names_and_the_table_runs_down_to_a_tenth():
    solution = rbd.loads(TRAINS).explain()
    rules = {step.symbol.name: step.rule for step in solution.steps}
    assert rules == {"p_train": "series", "p_A": "standby", "p_B": "parallel", "P": "series"}
    assert solution.steps[-1].values[-1] <= 0.1 < solution.steps[-1].values[-2]
    for t, found in zip(solution.times, solution.steps[-1].values, strict=True):
        one = math.exp(-0.003 * t)
        assert found == pytest.approx((2 * one - one**2) * one * (1 + 0.003 * t))


def test_without_values_there_are_formulas_and_a_note(run):
    outcome = run("explain model.yaml --set lam=", TRAINS)
    assert "p_train = p_pump*p_valve" in outcome.out
    assert "no value for lam" in outcome.err


def test_a_huge_system_is_summarised():
    pairs = ", ".join(f"parallel(a{number}, b{number})" for number in range(300))
    blocks = {f"{side}{number}": {"q": 0.01} for side in "ab" for number in range(300)}
    solution = rbd.loads(json.dumps({"blocks": blocks, "graph": f"series({pairs})"})).explain()
    assert "300 parallel groups" in solution.summary
    assert len(str(solution).splitlines()) < 80
    assert solution.steps[-1].values == (pytest.approx(0.9999**300),)


def test_a_tiny_unreliability_is_not_shown_as_certainty():
    assert "= 1 - 1e-18" in str(rbd.System(rbd.parallel(2 * rbd.Block("e", q=1e-9))).explain())


def test_names_stay_text_in_markdown_and_latex():
    names = ["<img src=x>", r"\input{x} 5%", "a|b $c$"]
    solution = rbd.System(rbd.series(*(rbd.Block(name, p=0.9) for name in names))).explain()
    assert r"\<img src=x\>" in solution.markdown()
    assert r"a\|b \$c\$" in solution.markdown()
    assert "<img src=x>" not in solution.markdown()
    assert r"\textbackslash{}input\{x\} 5\%" in solution.latex()
    assert r"\input" not in solution.latex()


@pytest.mark.parametrize(("flags", "words"), [("--pivot Z", "'Z'"), ("--latex --json", "choose one")])
def test_bad_flags_are_refused(run, flags, words):
    outcome = run(f"explain model.yaml {flags}", BRIDGE)
    assert outcome.status == 2
    assert words in outcome.err


def test_a_group_that_shares_a_load_is_not_told_as_standby():
    text = str(rbd.loads("{blocks: {fan: {rate: 1}}, graph: 'sharing(1, 2 * fan)'}").explain())
    assert "2 copies of fan share a load" in text and "waiting" not in text


def test_a_common_cause_names_the_copies_that_it_fails():
    text = "{blocks: {a: {q: 0.1}}, graph: parallel(2 * a), common_cause: [{blocks: [a], beta: 0.1}]}"
    assert "fails the copies of a together" in str(rbd.loads(text).explain())

"""The state graph in words, numbers and equations."""

import math

import pytest

PAIR = """
parameters: {lam: 0.1, mu: 0.5}
blocks: {pump: {rate: lam, repair_rate: mu}}
graph: standby(2 * pump)
repair: {crews: 1}
"""


def test_states_are_told_in_words_with_their_probabilities(run):
    found = run("states model.yaml -t 0 --json", PAIR).json
    assert [(state["description"], state["up"], state["probabilities"]) for state in found["states"]] == [
        ("all sound", True, [1]),
        ("1 × pump in repair", True, [0]),
        ("1 × pump queued; 1 × pump in repair", False, [0]),
    ]
    assert [state["probability"] for state in found["states"]] == pytest.approx([25 / 31, 5 / 31, 1 / 31])
    assert found["transitions"][0] == {"from": "S0", "to": "S1", "rate": 0.1, "expression": "lam"}


def test_the_equations_come_as_text_and_as_latex(run):
    assert "dP1/dt = -(lam + mu)*P1 + lam*P0 + mu*P2" in run("states model.yaml", PAIR).out
    assert r"\frac{dP_{2}}{dt} &= -\mu \, P_{2} + " in run("states model.yaml --latex").out


def test_until_failure_nothing_leaves_a_down_state(run):
    found = run("states model.yaml --until-failure -t 30 --json", PAIR).json
    unreliability = run("eval model.yaml --with-repair -t 30 --json").json["points"][0]["unreliability"]
    assert math.isclose(found["states"][2]["probabilities"][0], unreliability)
    assert all(move["from"] != "S2" for move in found["transitions"])


def test_rates_without_values_still_give_equations(run):
    outcome = run("states model.yaml --json", PAIR.replace("0.1", ""))
    assert outcome.json["states"][0]["probability"] is None
    assert outcome.json["equations"][0] == "dP0/dt = -lam*P0 + mu*P1"
    assert "lam" in outcome.err


def test_a_negative_rate_is_refused(run):
    assert run("states model.yaml --set lam=-1", PAIR).status == 2


def test_too_many_states_are_not_listed(run):
    outcome = run("states model.yaml", PAIR.replace("standby(2", "parallel(6000"))
    assert (outcome.status, "5,000" in outcome.err) == (3, True)

"""Availability by each route, against closed forms, against the other routes and against an unlumped chain."""

import json
import math
from fractions import Fraction

import numpy as np
import pytest
from scipy.special import erfc

import rbd
from tests.random_models import random_model, repaired
from tests.solvers.markov.plain_chain import PlainChain
from tests.solvers.markov.plants import Group, Plant, random_plant, run_plant


def system(blocks, graph, repair=""):
    return rbd.loads(f"blocks: {{{blocks}}}\ngraph: {graph}\n" + (f"repair: {{{repair}}}" if repair else ""))


def exactly(value, digits=12):
    return pytest.approx(value, rel=10.0**-digits, abs=0)


def test_one_block_has_its_textbook_measures():
    result = system("e: {rate: 0.005, mttr: 50}", "e", "planned_downtime: 30").availability([0, 100, math.inf])
    assert (result.availability, result.mean_up_time, result.mean_down_time) == exactly((0.8, 200, 50))
    assert (result.utilisation, result.downtime_per_year) == exactly((200 / 280, 0.2 * 8760))
    new, later, settled = result.points
    assert (new.availability, new.expected_failures, settled.expected_failures) == (1, 0, math.inf)
    assert later.availability == exactly(0.8 + 0.2 * math.exp(-2.5))
    assert later.operational_readiness == exactly(0.8 * math.exp(-0.5))
    assert later.expected_failures == exactly(0.4 - 0.04 * math.expm1(-2.5))


URGENT = Plant(
    {
        "b0": {"rate": 1, "repair_rate": 6, "stock": {"count": 1, "lead_time": 0.4}, "priority": 1},
        "b1": {"rate": 1, "repair_rate": 2},
    },
    Group("k_of_n", ("b0", "b1")),
    {"crews": 1},
    [{"blocks": ["b0", "b1"], "beta": 0.25}],
)
"""When both are struck, the one that first needs a part from the shelf still gets the crew by its priority."""


def struck_plant(seed):
    """Without crews or stops, and with up to two common causes of two blocks each."""
    plant = random_plant(seed, size=5)
    plant.repair, plant.common_cause = {}, []
    for rate in sorted({keys["rate"] for keys in plant.blocks.values() if "rate" in keys})[:2]:
        alike = [name for name, keys in plant.blocks.items() if keys.get("rate") == rate and "law" not in keys]
        plant.common_cause += [{"blocks": sorted({alike[0], alike[-1]}), "beta": 0.25}] if alike else []
    return plant


@pytest.mark.parametrize(
    "plant", [*map(random_plant, range(90)), *map(struck_plant, range(30)), *map(run_plant, range(200, 260)), URGENT]
)
def test_every_measure_agrees_with_the_unlumped_chain(plant):
    plain, result = PlainChain(plant), rbd.loads(plant.text).availability(0.7)
    limit, (weights, failures), point = plain.limit(), plain.at(0.7), result.points[0]
    steady = result.availability, result.unavailability, result.apparent_availability, result.failure_frequency
    assert steady == pytest.approx(limit @ np.transpose([plain.up, ~plain.up, plain.seems, plain.flow]), rel=1e-9)
    course = point.availability, point.failure_flow, point.expected_failures, point.operational_readiness
    expected = weights @ plain.up, weights @ plain.flow, failures, plain.stays_up(limit, 0.7)
    assert course == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("seed", range(24))
def test_a_pass_over_the_plan_agrees_with_the_chain_of_the_whole_system(seed):
    network = rbd.loads(random_model(seed, size=5, law=repaired).text)
    result, chain = network.availability(0.4), network.states(0.4)
    down = {state.name: state for state in chain.states if not state.up}
    up = {state.name: state.probability for state in chain.states if state.up}
    frequency = sum(up[move.from_] * move.rate for move in chain.transitions if move.from_ in up and move.to in down)
    assert result.method == "independent"
    assert (result.availability, result.failure_frequency) == exactly((sum(up.values()), frequency))
    assert result.points[0].unavailability == exactly(sum(state.probabilities[0] for state in down.values()))


@pytest.mark.parametrize(("count", "failure"), [(4, "1e-6"), (3, "1e-7"), (40, "1e-7")])
def test_a_stiff_chain_keeps_the_digits_of_its_unavailability(count, failure):
    weights = [math.perm(count, failed) * Fraction(failure) ** failed for failed in range(count + 1)]
    result = system(f"e: {{rate: {failure}, mttr: 1}}", f"parallel({count} * e)", "crews: 1").availability(1e4)
    assert (result.method, result.states) == ("markov", count + 1)
    assert [result.unavailability, result.points[0].unavailability] == exactly([float(weights[-1] / sum(weights))] * 2)


def test_five_thousand_pairs_need_no_chain():
    result = system("e: {rate: 1e-4, mttr: 10}", "series(5000 * parallel(2 * e))").availability()
    assert result.unavailability == exactly(-math.expm1(5000 * math.log1p(-(1001.0**-2))))
    assert (result.method, result.states) == ("independent", 0)


def test_only_the_coupled_part_is_a_chain():
    blocks = "e: {rate: 0.1, mttr: 2}, w: {law: weibull, shape: 2, scale: 1000, mttr: 24}"
    result = system(blocks, "series(standby(2 * e), k_of_n(1, 500 * w), w)").availability()
    life = 1000 * math.gamma(1.5)
    assert (result.availability, result.states) == (exactly(1.2 / 1.22 * life / (life + 24)), 3)


def test_a_common_cause_across_long_branches_needs_a_chain_for_its_members_alone():
    others = {f"b{i}": {"law": "uniform", "low": 0, "high": 2000 + i, "mttr": 1} for i in range(40)}
    model = {
        "blocks": {"ups": {"rate": 0.5, "mttr": 1}, **others},
        "graph": f"parallel(2 * series(ups, {', '.join(others)}))",
        "common_cause": [{"blocks": ["ups"], "beta": 0.2}],
    }
    result = rbd.loads(json.dumps(model)).availability()
    rest = math.prod((2000 + i) / (2002 + i) for i in range(40))
    both = 2 / 3 * 2 / (2 + 0.9)  # both work until a rate of 0.9 strikes, and one that is down comes back at 1
    assert (result.availability, result.states) == (exactly(2 * 2 / 3 * rest - both * rest**2), 3)


def test_a_life_that_ends_at_a_fixed_age_gets_a_note():
    result = system("e: {law: fixed, time: 9, repair: {law: fixed, time: 1}}", "parallel(2 * e)").availability()
    assert (result.availability, "keep step" in result.notes[0]) == (exactly(0.99), True)


def test_a_stopped_series_takes_any_law_of_repair_and_detection():
    blocks = (
        "A: {rate: 1e-3, repair: {law: fixed, time: 10}, hidden: 0.2, detection: {law: uniform, low: 0, high: 200}}, "
        "B: {law: uniform, low: 0, high: 1000, repair: {law: lognormal, mu: 1, sigma: 2}}"
    )
    result = system(blocks, "series(A, B)", "while_down: stopped").availability()
    repair = 0.01 + math.exp(3) / 500
    assert (result.method, result.mean_up_time) == ("semi-markov", exactly(1 / 3e-3))
    assert (result.availability, result.apparent_availability) == exactly((1 / (1.02 + repair), 1.02 / (1.02 + repair)))


def test_readiness_of_a_block_that_ages_follows_the_rest_of_its_life():
    result = system("e: {law: weibull, shape: 2, scale: 1000, mttr: 24}", "e").availability(700)
    assert result.points[0].operational_readiness == exactly(result.availability * erfc(0.7), 10)


def test_a_hand_written_chain_uses_no_crew_and_is_never_stopped():
    own = "own: {states: {up: [a], start: a, transitions: ['a -> b: 1', 'b -> a: 3']}}"
    result = system(f"{own}, e: {{rate: 1, mttr: 1}}", "series(own, 2 * e)", "crews: 1").availability()
    assert result.availability == exactly(0.75 / 5)
    alone = system(f"{own}, c: {{p: 0.5}}, e: {{rate: 0, mttr: 1}}", "series(2 * own, c, e)", "while_down: stopped")
    assert alone.availability().availability == exactly(0.75**2 / 2)


def test_a_system_that_never_fails_has_no_mean_down_time():
    result = system("e: {rate: 0, mttr: 1}", "standby(2 * e)").availability()
    assert (result.availability, result.mean_up_time, result.mean_down_time) == (1, math.inf, None)


def test_all_blocks_without_repair_are_named(run):
    outcome = run("availability model.yaml", "blocks:\n  A: {rate: 1}\n  B: {rate: 2}\ngraph: series(A, B)")
    assert outcome.status == 2
    assert "model.yaml:2: block 'A'" in outcome.err
    assert "model.yaml:3: block 'B'" in outcome.err


@pytest.mark.parametrize(
    ("block", "graph", "reason"),
    [
        ("rate: 1, repair: {law: fixed, time: 2}", "parallel(2 * e)", "repair time of block 'e'"),
        ("rate: 1, mttr: 1", "parallel(300000 * e)", "200,000 states"),
    ],
)
def test_what_has_no_chain_says_why(run, block, graph, reason):
    outcome = run("availability model.yaml", f"blocks: {{e: {{{block}}}}}\ngraph: {graph}\nrepair: {{crews: 1}}")
    assert outcome.status == 3
    assert reason in outcome.err


def test_a_measure_out_of_reach_is_null_with_a_note(run):
    model = "blocks: {e: {law: weibull, shape: 2, scale: 1000, mttr: 24}}\ngraph: parallel(2 * e)"
    outcome = run("availability model.yaml -t 100 --json", model)
    assert outcome.json["points"][0]["operational_readiness"] is None
    assert "operational readiness is left out" in outcome.err


def test_the_command_prints_tables_and_csv(run):
    model = "blocks: {e: {mttf: 99, mttr: 1}}\ngraph: e"
    assert "Down time in a year  3.65 d" in run("availability model.yaml", model).out
    assert run("availability model.yaml --csv").out.startswith("availability,unavailability,")
    assert len(run("availability model.yaml -t 0:10:5 --csv").out.splitlines()) == 4

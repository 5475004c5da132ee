"""``rbd safety``: its figures against closed forms and the standard's tables, and its refusals."""

import math

import pytest

import rbd
from tests.measures.safety.plain_function import PlainFunction, random_function
from tests.measures.safety.test_exact_routes import close, mean_down, system

CHANNEL = "t: {lambda_du: 1e-7, lambda_s: 1e-5, mttr: 8, test: 1y}"


def test_one_valve():
    result = system("v: {rate: 1e-5, test: 1y}", "v").safety()
    mean = mean_down(1e-5, 8760)
    assert (result.pfd_avg, result.risk_reduction, result.pfh) == close((mean, 1 / mean, 1e-5 * (1 - mean)))
    assert (result.pfd_max, result.pfd_iec) == close((-math.expm1(-0.0876), 0.0438))
    assert (result.sil, result.sil_high_demand, result.fault_tolerance, result.spurious_trip_rate) == (1, 1, 0, None)
    assert [(part.name, part.share) for part in result.parts] == [("v", 1)]


def test_rates_are_per_hour_in_any_unit_of_time():
    hours = system(CHANNEL, "k_of_n(2, 3 * t)")
    first, second = hours.safety(), hours.with_time_unit("y").safety()
    assert (second.pfh, second.spurious_trip_rate) == close((first.pfh, first.spurious_trip_rate))
    cycles = system("v: {rate: 1e-5, test: 100}", "v", "time_unit: cycle").safety()
    assert (cycles.pfh, cycles.sil_high_demand) == (None, None) and "no length in hours" in cycles.notes[-1]


@pytest.mark.parametrize(("q", "sil"), [(0.1, 0), (0.0999, 1), (1e-2, 1), (1e-3, 2), (1e-4, 3), (9e-5, 4), (1e-9, 4)])
def test_a_value_at_the_edge_of_a_band_has_the_lower_level(q, sil):
    assert system(f"a: {{q: {q}}}", "a").safety(over=1000).sil == sil


@pytest.mark.parametrize("seed", range(6))
def test_the_mean_over_a_span_from_new(seed):
    function = random_function(seed)
    down, failures, _ = PlainFunction(function).steps(5.25).T
    result = rbd.loads(function.text).safety(over=5.25)
    assert (result.pfd_avg, result.pfh) == close((down.mean(), failures.sum() / 5.25))


@pytest.mark.parametrize(
    ("voting", "rate", "diagnosed", "beta", "years", "tabled"),
    [
        ("1oo1", 5e-7, 0, 0, 1, 2.2e-3),
        ("1oo1", 5e-7, 0.9, 0, 1, 2.2e-4),
        ("1oo1", 2.5e-6, 0.6, 0, 1, 4.4e-3),
        ("1oo1", 2.5e-5, 0.99, 0, 10, 1.1e-2),
        ("1oo2", 5e-7, 0.9, 0.02, 1, 4.5e-6),
        ("1oo2", 5e-7, 0.9, 0.1, 1, 2.2e-5),
        ("1oo2", 5e-6, 0.6, 0.02, 1, 2.8e-4),
        ("1oo2", 5e-6, 0, 0.02, 1, 1.1e-3),
        ("2oo2", 5e-7, 0, 0, 1, 4.4e-3),
        ("2oo2", 2.5e-6, 0.6, 0, 1, 8.8e-3),
        ("2oo3", 5e-7, 0.9, 0.02, 1, 4.6e-6),
        ("2oo3", 2.5e-6, 0.9, 0.02, 1, 2.7e-5),
        ("2oo3", 2.5e-6, 0.9, 0.2, 1, 2.3e-4),
        ("1oo3", 5e-7, 0, 0.02, 1, 4.4e-5),
        ("1oo3", 5e-6, 0, 0.02, 1, 4.6e-4),
        ("1oo3", 2.5e-5, 0, 0.02, 1, 4.7e-3),
    ],
)
def test_the_simplified_equations_give_the_tables_of_annex_b(voting, rate, diagnosed, beta, years, tabled):
    """Two-digit values of tables B.3 and B.5 of IEC 61508-6:2010, at second hand.

    They are as github.com/Myrkh/PRISM_SIL_ENGINE quotes them in docs/theory/03_VERIFICATION_TABLES.md, and have not
    been held against the standard itself.
    """
    channel = f"c: {{lambda_du: {rate * (1 - diagnosed)}, lambda_dd: {rate * diagnosed}, mttr: 8, test: {years}y}}"
    cause = f"common_cause: [{{blocks: [c], beta: {beta}, beta_detected: {beta / 2}}}]" * bool(beta)
    result = system(channel, f"k_of_n({voting[0]}, {voting[-1]} * c)", cause).safety()
    assert float(f"{result.pfd_iec:.1e}") == tabled
    assert 0.8 * result.pfd_iec < result.pfd_avg < 1.01 * result.pfd_iec


def test_the_simplified_equations_take_an_imperfect_test_as_table_b9_does():
    """The value is from the same second-hand source."""
    cause = "common_cause: [{blocks: [c], beta: 10%}]"
    imperfect = system("c: {rate: 5e-6, mttr: 8, test: {every: 1y, coverage: 90%}}", "parallel(2 * c)", cause)
    overhauled = system("c: {rate: 5e-6, mttr: 8, test: [{every: 1y, coverage: 90%}, 10y]}", "parallel(2 * c)", cause)
    assert imperfect.safety(over="10y").pfd_iec == close(overhauled.safety().pfd_iec)
    assert round(overhauled.safety().pfd_iec, 4) == 6.0e-3


@pytest.mark.parametrize(
    ("blocks", "graph", "reason"),
    [
        ("v: {rate: 1e-6, test: {every: 1y, stagger: true}}", "parallel(2 * v)", "stagger"),
        ("v: {law: weibull, shape: 2, scale: 1e5, test: 1y}", "v", "no constant rate"),
        ("v: {rate: 1e-6, test: 1y}", "k_of_n(2, 4 * v)", "2oo4"),
        ("v: {rate: 1e-6, test: 1y}", "bridge(5 * v)", "a network"),
        ("a: {rate: 1e-6, test: 1y}, b: {rate: 1e-6, test: 2y}", "parallel(a, b)", "channels that differ"),
    ],
)
def test_where_the_simplified_equations_do_not_apply(blocks, graph, reason):
    result = system(blocks, graph).safety()
    assert result.pfd_iec is None and reason in result.notes[0]


def test_the_parts_are_the_items_of_the_outer_series():
    blocks = "s: {rate: 1e-5, test: 1y}, plc: {q: 1e-4}, v: {rate: 2e-6, test: 2y}"
    result = system(blocks, "sensors -> plc -> k_of_n(2, 2 * v)", "subsystems: {sensors: parallel(2 * s)}").safety()
    means = [2 * mean_down(1e-5, 8760) - mean_down(2e-5, 8760), 1e-4, mean_down(4e-6, 17520)]
    assert [(part.name, part.voting) for part in result.parts] == [
        ("sensors", "1oo2"),
        ("plc", "1oo1"),
        ("2oo2 v", "2oo2"),
    ]
    assert [part.pfd_avg for part in result.parts] == close(means)
    assert [part.share for part in result.parts] == close([mean / sum(means) for mean in means])
    assert result.pfd_iec == close(0.0876**2 / 3 + 1e-4 + 2e-6 * 17520)


@pytest.mark.parametrize("factors", ["beta: 0.2", "mgl: [0.2, 0.5]"])
def test_a_part_keeps_its_share_of_a_cause_that_reaches_beyond_it(factors):
    blocks = "a: {rate: 0.1, test: 1}, b: {rate: 0.1, test: 1}"
    lone, pair = system(blocks, "a -> parallel(2 * b)", f"common_cause: [{{blocks: [a, b], {factors}}}]").safety().parts
    both = 0.02 if "beta" in factors else 0.015
    assert (lone.pfd_avg, pair.pfd_avg) == close((mean_down(0.1, 1), 2 * mean_down(0.1, 1) - mean_down(0.2 - both, 1)))


def test_a_part_waits_for_the_crew_that_it_shares():
    blocks = "a: {rate: 1, mttr: 1}, b: {rate: 1, mttr: 1}"
    assert [part.pfd_avg for part in system(blocks, "a -> b", "repair: {crews: 1}").safety().parts] == close([0.6, 0.6])


@pytest.mark.parametrize(
    ("graph", "tolerance"),
    [("k_of_n(2, 4 * t)", 2), ("bridge(5 * t)", 1), ("standby(3 * t)", 0), ("parallel(2 * parallel(2 * t))", 3)],
)
def test_fault_tolerance_leaves_common_causes_aside(graph, tolerance):
    assert system(CHANNEL, graph, "common_cause: [{blocks: [t], beta: 0.1}]").safety().fault_tolerance == tolerance


@pytest.mark.parametrize(
    ("graph", "rest", "rate"),
    [
        ("series(2 * t)", "", 2e-5),
        ("parallel(2 * t)", "", 2e-5),
        ("bridge(5 * t)", "", 5e-5),
        ("k_of_n(2, 2 * t)", "", 2 * 8e-10),
        ("k_of_n(2, 3 * t)", "", 6 * 8e-10),
        ("k_of_n(2, 2 * series(2 * t))", "", 2 * 4 * 8e-10),
        ("k_of_n(2, 3 * t)", "common_cause: [{blocks: [t], beta: 1%}]", 1e-7 + 6 * 0.99**2 * 8e-10),
    ],
)
def test_a_group_trips_when_as_many_channels_do_as_it_needs(graph, rest, rate):
    assert system(CHANNEL, graph, rest).safety().spurious_trip_rate == close(rate, 3)


def test_a_voter_in_a_network_trips_like_a_voted_group():
    blocks = ", ".join(CHANNEL.replace("t:", f"{name}:", 1) for name in "abc")
    drawn = system(blocks, "source -> a, b, c -> vote -> sink", "junctions: {vote: {need: 2}}")
    assert drawn.safety().spurious_trip_rate == close(6 * 8e-10, 3)


@pytest.mark.parametrize(
    ("block", "flags", "words"),
    [
        ("rate: 1e-6, test: {every: 1y, coverage: 0.9}", "", ["10% of its hidden", "--over"]),
        ("lambda_du: 1e-6, mttr: 8", "", ["nothing finds", "--over"]),
        ("rate: 1e-6", "", ["neither tested nor repaired", "--over"]),
        ("rate: 1e-6, test: 1y", "--over 0", ["above 0"]),
        ("rate: 1e-6, test: {every: 1y, coverage: 90}", "", ["coverage", "90%"]),
        ("rate: 1e-6, test: {every: 100, duration: 200}", "", ["not shorter than its period"]),
    ],
)
def test_bad_input(run, block, flags, words):
    outcome = run(f"safety model.yaml {flags}", f"blocks: {{v: {{{block}}}}}\ngraph: v")
    assert outcome.status == 2 and all(word in outcome.err for word in words)


def test_a_block_that_is_never_tested_has_a_mean_over_the_life_of_the_plant():
    for keys in ("rate: 1e-6", "lambda_du: 1e-6"):
        result = system(f"v: {{{keys}}}", "v").safety(over="10y")
        assert (result.pfd_avg, result.pfd_iec) == close((mean_down(1e-6, 87600), 0.0438))


def test_the_command_says_what_the_figures_rest_on(run):
    model = rbd.example("pressure-trip").text
    assert "probabilistic requirement" in run("safety model.yaml", model).out
    assert "every 2190 h, finding 60% of the hidden failures" in run("safety model.yaml --assumptions").out
    rows = run("safety model.yaml --csv").out.splitlines()
    assert [row.partition(",")[0] for row in rows] == ["name", "", "sensors", "logic", "final_elements"]


@pytest.mark.parametrize("more", ["", ", 'b -> c: 1', 'c -> b: 1'"])
def test_a_state_graph_that_stays_down_has_no_settled_cycle(more):
    text = "{blocks: {A: {states: {up: [a], start: a, transitions: ['a -> b: 1e-5'%s]}}}, graph: A}"
    with pytest.raises(rbd.InputError, match="nothing leads back from its state 'b'"):
        rbd.loads(text % more).safety()
    assert rbd.loads(text % f"{more}, 'b -> a: 1e-2'").safety().pfd_avg == pytest.approx(2 / 1002 if more else 1 / 1001)

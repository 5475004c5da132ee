"""Models that are allowed but easily misread get a word of warning, and those of shares of time their down time."""

import math

import pytest

import rbd

PUMP = "blocks: {pump: {mttf: 90, mttr: 10}}\ngraph: pump\n"
CLOUD = "parameters: {n: 1}\nblocks: {web: {availability: 99%}}\ngraph: parallel(n * web)\ncosts: {downtime: 50}\n"


def test_a_discount_without_its_unit():
    (warning,) = rbd.loads(PUMP + "costs: {discount: 5%}").warnings
    assert "43,800% a year" in warning
    assert rbd.loads(PUMP + "costs: {discount: 5%/y}").warnings == ()


def test_a_crew_that_no_block_names():
    (warning,) = rbd.loads(PUMP + "repair: {crews: {fitters: 1}}").warnings
    assert "no block names the crew 'fitters'" in warning


def test_a_safety_function_without_hidden_failures():
    assert any("noticed at once" in note for note in rbd.loads(PUMP).safety().notes)


def test_a_certified_device_has_no_part_in_pfh():
    assert any("leave out web" in note for note in rbd.loads(CLOUD).safety().notes)


def test_blocks_have_no_importance_for_spurious_trips():
    system = rbd.loads("{blocks: {a: {lambda_du: 1e-6, lambda_s: 1e-6, test: 1y}}, graph: parallel(2 * a)}")
    with pytest.raises(rbd.RBDError, match="trips nothing"):
        system.importance(of="spurious_trip_rate")


def test_given_availabilities_are_compared_by_down_time_and_cost():
    one = rbd.loads(CLOUD)
    found = one.compare(one.with_parameters(n=2))
    assert found.unavailability_gain == pytest.approx(100)
    assert [(row.measure, row.base) for row in found.measures] == [("cost_rate", pytest.approx(0.5))]
    assert one.sweep({"n": [1, 2]}).values["unavailability"] == pytest.approx([1e-2, 1e-4])


def test_no_copies_get_below_the_floor_of_a_common_cause():
    blocks = "".join(f"  {name}: {{rate: 1e-5, test: 1y, cost: 5}}\n" for name in "abc")
    causes = "".join(f"  - {{blocks: [{name}], beta: 10%}}\n" for name in "abc")
    system = rbd.loads(f"blocks:\n{blocks}graph: a -> b -> c\ncommon_cause:\n{causes}")
    floor = 1 + math.expm1(-3e-6 * 8760) / (3e-6 * 8760)
    with pytest.raises(rbd.InputError, match=f"out of reach.* {floor:.6g}"):
        system.optimize(target="pfd_avg <= 1e-3")
    best = system.optimize(target="pfd_avg <= 0.02")
    assert (best.copies, best.optimal) == (dict.fromkeys("abc", 2), True)


def test_the_mean_of_a_sampled_sawtooth_does_not_pass_for_its_peak():
    blocks = "{valve: {law: weibull, shape: 2, scale: 1000, mttr: 20, test: 200}}"
    system = rbd.loads(f"{{blocks: {blocks}, graph: parallel(2 * valve), repair: {{crews: 1}}, tolerance: 20%}}")
    found = system.safety()
    assert (found.exact, found.pfd_max) == (False, None)
    with pytest.raises(rbd.RBDError, match="only means"):
        system.with_options(seed=1).importance(of="pfd_max")


@pytest.mark.parametrize(
    ("graph", "survived"),
    [
        ("standby(hides, shows)", 0),
        ("standby(shows, hides)", 1),
        ("standby(2 * shows, 2 * hides)", 2),
        ("standby(shows, 3 * hides, need=2)", 0),
        ("standby(2 * shows, 2 * hides, need=2)", 1),
    ],
)
def test_a_hidden_failure_calls_no_spare_and_so_is_not_tolerated(graph, survived):
    blocks = "{shows: {rate: 1e-5, mttr: 8}, hides: {rate: 1e-5, test: 1y}}"
    assert rbd.loads(f"blocks: {blocks}\ngraph: {graph}").safety().fault_tolerance == survived


def test_a_voted_group_whose_safe_failures_have_no_repair_time():
    system = rbd.loads("{blocks: {a: {lambda_du: 1e-6, lambda_s: 1e-5, test: 1y}}, graph: 'k_of_n(2, 3 * a)'}")
    assert any("spurious trip rate is too low" in note for note in system.safety().notes)


def test_given_availabilities_have_no_mean_times():
    assert any("how often a block fails" in note for note in rbd.loads(CLOUD).availability().notes)

import math

import pytest

import rbd


def system(keys, graph="e", rest=""):
    return rbd.loads(f"blocks: {{e: {{{keys}}}}}\ngraph: {graph}\n{rest}")


def test_gains_of_a_spare():
    result = system("rate: 1").compare(system("rate: 1", "parallel(2 * e)"), [0, 1e-20, 1, 1000])
    assert result.mttf_gain == pytest.approx(1.5) and result.unavailability_gain is None
    assert [point.reliability_gain for point in result.points] == pytest.approx([1, 1, 2 - math.exp(-1), 2])
    assert [point.unreliability_gain for point in result.points] == pytest.approx([None, 1e20, -1 / math.expm1(-1), 1])


def test_down_time_and_first_failure_with_repair():
    one, two = system("rate: 1, repair_rate: 9"), system("rate: 1, repair_rate: 9", "parallel(2 * e)")
    assert one.compare(two).unavailability_gain == pytest.approx(10)
    assert one.compare(two, with_repair=True).mttf_gain == pytest.approx(6)
    unrepaired = one.compare(system("rate: 1"))
    assert unrepaired.unavailability_gain is None and "no repair" in unrepaired.notes[0]


def test_designs_in_different_time_units():
    result = system("mttf: 48").compare(system("mttf: 2", rest="time_unit: d"), 30)
    assert (result.mttf_gain, result.points[0].unreliability_gain) == pytest.approx((1, 1))


def test_designs_without_time():
    result = system("q: 0.1").compare(system("q: 0"))
    assert (result.mttf_gain, result.points[0].t, result.points[0].unreliability_gain) == (None, None, math.inf)
    assert len(system("q: 0.1").compare(system("rate: 1")).points) > 1

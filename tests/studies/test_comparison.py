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


def test_every_measure_that_the_designs_have_in_the_unit_of_the_base():
    one = system("mttf: 480, mttr: 24")
    two = system("mttf: 20, mttr: 1", "parallel(2 * e)", "time_unit: d")
    found = {row.measure: (row.base, row.other, row.gain) for row in one.compare(two).measures}
    assert found["mean_down_time"] == pytest.approx((24, 12, 2))
    assert found["failure_frequency"] == pytest.approx((1 / 504, 2 / 24 / 21**2, 10.5))
    assert "utilisation" not in found


COPIES = "{parameters: {n: 1}, blocks: {e: {rate: 1}}, graph: parallel(n * e)}"


@pytest.mark.parametrize(
    ("flags", "gain"),
    [("--set-other n=2", 1.5), ("--set-base n=2", 1 / 1.5), ("m.yaml --set n=2 --set-other n=3", 11 / 9)],
)
def test_one_side_changes_alone(run, tmp_path, flags, gain):
    (tmp_path / "m.yaml").write_text(COPIES)
    assert run(f"compare m.yaml {flags} --json").json["mttf_gain"] == pytest.approx(gain)


def test_more_than_two_designs(run, tmp_path):
    (tmp_path / "m.yaml").write_text(COPIES)
    designs = run("compare m.yaml --variant n=2 --variant n=3 --json").json["designs"]
    assert {name: one["mttf_gain"] for name, one in designs.items()} == pytest.approx({"n=2": 1.5, "n=3": 11 / 6})
    assert run("compare m.yaml --variant n=2 --variant n=3 -t 1 --csv").out.splitlines()[2].startswith("n=3,1.0,")
    assert run("compare m.yaml").status == run("compare m.yaml --set-other m=2").status == 2

import json
import math

import pytest

import rbd
from rbd.laws.family import Family

VALUES = {"p": 0.9, "q": 0.1, "availability": 0.9, "unavailability": 0.1, "rate": 1e-3, "coefficient": 1e-6}
VALUES |= {"shape": 2, "mu": 6, "sigma": 0.7, "error_factor": 3, "sd": 170, "low": 10, "time": 500}
LAWS = [
    {"law": family.names[0], **{key: VALUES.get(key, 700) for key in keys}}
    for family in Family.known
    for keys in (*family.spellings, *family.translations)
]
LAWS += [
    {"hazard": "1e-6 * t + 2/y"},
    {"density": "exp(-t / T) / T"},
    {"reliability": "exp(-(t / 30 d)^2)"},
    {"rate": "2 * lam", "factors": ["1 + T / 1 y"]},
    {"mttf": "1 week + 100"},
    {"mixture": [{"weight": 0.5, "mttf": "T"}, {"weight": 0.5, "hazard": "t / T^2 + lam"}]},
    {"law": "gamma", "shape": "T / 200", "scale": "T", "factors": "exp(-lam * 100)"},
    {"stages": [{"mttf": "T"}, {"rate": "50000 FIT"}]},
    {"mixture": [{"weight": 0.5, "mttf": 100}, {"weight": 0.5, "law": "weibull", "shape": 2, "scale": "T"}]},
    {"states": {"up": ["a", "b"], "transitions": ["a -> b: lam", "b -> c: 1/week"]}},
]


@pytest.mark.parametrize("keys", LAWS, ids=lambda keys: "-".join(map(str, [keys.get("law", ""), *keys])))
def test_every_law_is_the_same_in_another_unit(keys):
    hours = rbd.System(rbd.Block("a", **keys), parameters={"lam": "3/y", "T": 400})
    days = rbd.loads(hours.with_time_unit("d").dumps())
    assert days.time_unit == "d"
    assert days.unreliability([5, 25]) == pytest.approx(hours.unreliability([120, 600]), rel=1e-9)


def test_repair_is_the_same_in_another_unit():
    hours = rbd.loads(
        """
        blocks:
          a: {mttf: 1000, mttr: 10, idle_rate: 1e-4}
          b: {rate: 1e-3, repair: {law: erlang, shape: 2, rate: 0.1}, hidden: 0.2, detection_time: 50}
        graph: standby(2 * a) -> parallel(2 * b)
        repair: {crews: 1, planned_downtime: 5}
        common_cause: [{blocks: [b], beta: 0.1}]
        """
    )
    before, after = hours.availability(48), hours.with_time_unit("d").availability(2)
    assert after.points[0].unavailability == pytest.approx(before.points[0].unavailability)
    assert (after.availability, after.mean_up_time * 24) == pytest.approx((before.availability, before.mean_up_time))


def test_the_command_line_answers_in_the_unit(run):
    model = "parameters: {lam: 1}\nblocks: {a: {rate: lam}}\ngraph: a"
    found = json.loads(run("eval model.yaml --set lam=1e-5 -t 2 --time-unit y --json", model).out)
    assert (found["mttf"], found["points"][0]["hazard"]) == pytest.approx((1e5 / 8760, 0.0876))
    assert found["points"][0]["reliability"] == pytest.approx(math.exp(-0.1752))
    solved = run("solve model.yaml --for lam --target 'mttf >= 4' --time-unit y --json")
    assert json.loads(solved.out)["value"] == pytest.approx(0.25)


def test_a_parameter_is_converted_if_it_plainly_is_a_time_or_a_rate():
    blocks = rbd.Block("a", mttf="T"), rbd.Block("b", rate="k * 1e-3"), rbd.Block("c", rate="2 * lam")
    days = rbd.System(rbd.series(*blocks), parameters={"T": 48, "k": 2, "lam": "3/d"}).with_time_unit("d")
    assert dict(days.parameters) == {"T": 2, "k": 2, "lam": 3}
    assert days.with_parameters(T="96 h").hazard(0) == pytest.approx(0.25 + 0.048 + 6)
    assert days.warnings[0].endswith(": k")


@pytest.mark.parametrize(("own", "unit", "said"), [("km", "y", "cannot be converted"), ("h", "yrs", "no unit of time")])
def test_only_units_of_time_are_converted(own, unit, said):
    with pytest.raises(rbd.InputError, match=said):
        rbd.System(rbd.Block("a", mttf=1), time_unit=own).with_time_unit(unit)

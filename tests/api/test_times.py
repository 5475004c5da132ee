import datetime
import math
import pickle

import numpy as np
import pandas
import pytest

import rbd

PUMP = "time_unit: d\nblocks: {pump: {mttf: 10, mttr: 1, cost: 1}}\ngraph: pump"
THREE_DAYS = [
    datetime.timedelta(days=3),
    np.timedelta64(72, "h"),
    np.timedelta64(72 * 3600 * 10**9, "ns"),
    pandas.Timedelta(days=3),
    "72 h",
    "3",
]


@pytest.mark.parametrize("time", THREE_DAYS, ids=repr)
def test_every_question_takes_any_kind_of_time(time):
    pump = rbd.loads(PUMP)
    assert pump.reliability(time) == pytest.approx(math.exp(-0.3))
    assert pump.density(time) == pytest.approx(math.exp(-0.3) / 10)
    assert pump.eval(5, given=time).points[0].reliability == pytest.approx(math.exp(-0.2))
    asked = [pump.cuts(time), pump.importance(time), pump.sensitivity(time), pump.optimize(budget=2, t=time)]
    asked += [question(time).points[0] for question in (pump.eval, pump.availability)]
    assert [answer.t for answer in asked] == [3] * len(asked)


@pytest.mark.parametrize(
    "times",
    [
        np.array([24, 72], "timedelta64[h]"),
        np.array([2, 6], "timedelta64[12h]"),
        pandas.to_timedelta([1, 3], "D"),
        pandas.Series(pandas.to_timedelta([1, 3], "D")),
        [1, np.timedelta64(72, "h")],
        ["1 d", datetime.timedelta(3)],
    ],
)
def test_arrays_of_times_are_converted(times):
    assert rbd.loads(PUMP).reliability(times) == pytest.approx(np.exp([-0.1, -0.3]))


@pytest.mark.parametrize(
    "time", [np.datetime64("2020-01-01"), datetime.date(2020, 1, 1), np.timedelta64("NaT", "h"), "2/y", "soon"]
)
def test_what_is_no_duration_is_refused(time):
    with pytest.raises(rbd.InputError, match="no time"):
        rbd.loads(PUMP).reliability(time)


@pytest.mark.parametrize("time", THREE_DAYS[:4], ids=repr)
def test_keys_and_parameters_take_timedeltas(time):
    assert rbd.System(rbd.Block("a", mttf=time), parameters={"d": 5, "h": 2}).mttf() == pytest.approx(72)
    system = rbd.System(rbd.Block("a", mttf="life"), parameters={"life": 1}).with_parameters(life=time)
    assert rbd.loads(system.dumps()).mttf() == pytest.approx(72)
    with pytest.raises(rbd.InputError, match="is a time, where a rate is needed"):
        rbd.System(rbd.Block("a", rate=time))


def test_a_timedelta_has_no_length_in_cycles():
    with pytest.raises(rbd.InputError, match="cycles"):
        rbd.loads(PUMP.replace("unit: d", "unit: cycles")).reliability(datetime.timedelta(1))


def test_a_month_is_730_hours_unless_it_is_a_parameter():
    assert rbd.loads("blocks: {a: {rate: 1/month}}\ngraph: a").reliability("2 mo") == pytest.approx(math.exp(-2))
    assert rbd.loads("parameters: {mo: 5}\nblocks: {a: {rate: 1/mo h}}\ngraph: a").mttf() == pytest.approx(5)


def test_a_pickle_holds_the_text_and_the_options():
    text = "blocks: {a: {p: 0.9, short: {q: 0.2}}}\ngraph: parallel(2 * a)"
    data = pickle.dumps(rbd.loads(text).with_options(mode="short"))
    assert b"parallel(2 * a)" in data
    assert b"rbd.model" not in data
    assert pickle.loads(data).reliability() == pytest.approx(0.64)

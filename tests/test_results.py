import dataclasses
import json
import math

import pytest

import rbd
from rbd import results

MODEL = "{parameters: {lam: 0.01}, blocks: {'<i>': {rate: lam, mttr: 1, cost: 1, capacity: 2}}, graph: '\"<i>\"'}"


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    folder = tmp_path_factory.mktemp("results")
    system = rbd.loads(MODEL)
    table = rbd.fit([1, 2, 4], "exponential")
    return [
        *(ask() for ask in (system.eval, system.check, system.closed_form, system.explain)),
        *(ask() for ask in (system.availability, system.states, system.cuts, system.importance, system.sensitivity)),
        system.capacity(),
        system.sensitivity(availability=True),
        system.safety(),
        system.with_parameters(lam={"law": "uniform", "low": 0.01, "high": 0.02}).uncertainty(draws=64),
        system.sweep({"lam": [0.01, 0.02]}),
        system.solve("lam", "mttf >= 10"),
        system.compare(system),
        system.cost(100),
        system.compare([system, system]),
        system.optimize(budget=2, t=1),
        system.simulate(n=10),
        system.simulate(n=10, availability=True),
        table,
        table.fits[0],
        system.draw(folder / "a.svg"),
        system.plot(folder / "b.svg"),
        system.report(folder / "c.html"),
        system.save(folder / "d.json"),
    ]


def test_every_result_has_a_public_frozen_type(found):
    assert {type(one) for one in found} == {getattr(results, name) for name in results.__all__} - {results.Route}
    assert all(dataclasses.is_dataclass(one) and one.__dataclass_params__.frozen for one in found)


def test_every_result_is_at_home_in_a_notebook(found):
    for result in found:
        assert json.loads(json.dumps(result.to_dict(), allow_nan=False)) == result.to_dict()
        assert len(result.to_frame()) >= 1
        assert repr(result).startswith(f"<{type(result).__name__}: ") and len(repr(result)) < 200
        assert "<i>" not in result._repr_html_() and str(result)


def test_a_frame_holds_numbers():
    frame = rbd.loads("{blocks: {A: {rate: 0.01}}, graph: A}").eval([0, 100]).to_frame()
    assert frame["reliability"].tolist() == pytest.approx([1, math.exp(-1)])
    assert frame.attrs["exact"] is True
    ranks = rbd.loads("{blocks: {A: {p: 0.9}}, graph: A}").importance().to_frame().set_index("block")
    assert ranks.loc["A", "rrw"] == math.inf


def test_a_name_that_is_spelt_like_a_number_stays_a_name(run):
    text = "{blocks: {inf: {p: 0.9}, '-inf': {p: 0.8}}, graph: 'parallel(inf, \"-inf\")'}"
    frame = rbd.loads(text).importance().to_frame()
    assert set(frame["block"]) == {"inf", "-inf"} and frame["rrw"].tolist() == [math.inf] * 2
    assert "\n'-inf," in run("importance model.yaml --csv", text).out

"""Costs and the blocks' upkeep, held to closed forms."""

import math

import pytest
from scipy import integrate, stats

import rbd

PAIR = """
blocks:
  pump: {rate: 0.01, repair_rate: 0.1, cost: 500, repair_cost: 20}
  gauge: {q: 0.01, cost: 7}
graph: gauge -> parallel(2 * pump)
repair: {crews: 2}
costs: {downtime: 300, discount: 0.002, crews: 3}
"""


def pump_down(t):
    return -math.expm1(-0.11 * t) / 11


def present(flow, span=1000):
    return integrate.quad(lambda t: flow(t) * math.exp(-0.002 * t), 0, span, epsrel=1e-11)[0]


def test_each_part_of_a_discounted_total():
    cost = rbd.loads(PAIR).cost(1000)
    parts = {
        "purchase": 1007,
        "repairs": present(lambda t: 2 * 20 * 0.01 * (1 - pump_down(t))),
        "crews": present(lambda t: 6),
        "downtime": present(lambda t: 300 * (1 - 0.99 * (1 - pump_down(t) ** 2))),
    }
    assert {part.name: part.total for part in cost.parts} == pytest.approx(parts, 1e-9)
    assert cost.total == pytest.approx(sum(parts.values())) and sum(part.share for part in cost.parts) == pytest.approx(
        1
    )
    assert cost.cost_rate == pytest.approx(0.4 * 10 / 11 + 6 + 300 * (1 - 0.99 * 120 / 121))
    pump = cost.blocks[0]
    assert (pump.name, pump.copies, pump.unavailability) == ("pump", 2, pytest.approx(1 / 11))
    assert pump.expected_failures == pytest.approx(integrate.quad(lambda t: 0.02 * (1 - pump_down(t)), 0, 1000)[0])


def test_a_sampled_total_is_discounted_too():
    """The lognormal repair of a block that all but never fails leaves only sampling."""
    model = PAIR.replace("q: 0.01", "rate: 1e-12, repair: {law: lognormal, mean: 1, sd: 1}")
    cost = rbd.loads(model).with_options(tolerance="3%").cost(1000)
    downtime = cost.parts[-1]
    assert not cost.exact and downtime.total_ci
    assert downtime.total == pytest.approx(present(lambda t: 300 * pump_down(t) ** 2), 0.06)


def test_replacements_and_tests_are_paid_when_they_are_due():
    model = """
    blocks:
      belt: {law: weibull, shape: 2, scale: 1e9, mttr: 1, replace: {every: 300, cost: 10}}
      valve: {rate: 1e-5, test: {every: 400, cost: 2}}
    graph: belt -> parallel(2 * valve)
    costs: {discount: 0.001}
    """
    cost = rbd.loads(model).cost(1000)
    due = {"replacements": (10, [300, 600, 900]), "tests": (4, [400, 800])}
    totals = {name: sum(price * math.exp(-t / 1000) for t in times) for name, (price, times) in due.items()}
    assert {part.name: part.total for part in cost.parts} == pytest.approx(totals)
    assert cost.cost_rate == pytest.approx(10 / 300 + 4 / 400)


def test_the_fill_rate_of_a_stock_with_quick_repairs_is_that_of_a_finite_queue(run):
    """With s parts, one block has at most s + 1 on order, and fails only with fewer: a truncated Poisson law."""
    model = "{parameters: {s: 2}, blocks: {a: {rate: 0.01, mttr: 1e-7, stock: {count: s, lead_time: 150}}}, graph: a}"
    rates = [stats.poisson.cdf(s - 1, 1.5) / stats.poisson.cdf(s, 1.5) for s in range(9)]
    (block,) = run("availability model.yaml --json", model).json["blocks"]
    down = stats.poisson.pmf(3, 1.5) / stats.poisson.cdf(3, 1.5)
    assert (block["fill_rate"], block["expected_failures"]) == pytest.approx((rates[2], 87.6 * (1 - down)), 1e-6)
    least = next(s for s, rate in enumerate(rates) if rate >= 0.99)
    assert run("solve model.yaml --for s --target 'fill_rate >= 99%' --json").json["value"] == least


def test_a_stopped_series_shares_its_down_time_among_its_blocks():
    blocks = "{a: {law: weibull, shape: 1, scale: 100, mttr: 5}, b: {mttf: 50, repair: {law: fixed, time: 10}}}"
    system = rbd.loads(f"{{blocks: {blocks}, graph: a -> b, repair: {{while_down: stopped}}}}")
    assert system.availability().blocks == ()
    found = {block.name: block.unavailability for block in system.availability(blocks=True).blocks}
    assert found == pytest.approx({"a": 0.05 / 1.25, "b": 0.2 / 1.25})


def test_a_measure_is_plotted_against_a_parameter(run):
    model = "{parameters: {m: 1}, blocks: {a: {mttf: 90, mttr: m, repair_cost: 200}}, graph: a}"
    line = "plot model.yaml -o a.svg --of cost_rate,availability --vary m=110,10 --json"
    panels = run(line, model).json["panels"]
    assert [panel["curves"][0]["y"] for panel in panels] == [pytest.approx([2, 1]), pytest.approx([0.9, 0.45])]
    assert "--vary" in run("plot model.yaml -o a.svg --of cost_rate").err


@pytest.mark.parametrize(
    ("flags", "model", "words"),
    [
        ("", "{blocks: {a: {mttf: 9, mttr: 1}}, graph: a}", "nothing in the model has a price"),
        ("", "{blocks: {a: {mttf: 9, cost: 1}}, graph: a}", "no repair"),
        ("--over 0", PAIR, "the span is 0"),
        ("--over 5kg", PAIR, "kg"),
        ("--set c=-1", "{parameters: {c: }, blocks: {a: {mttf: 9, mttr: 1, repair_cost: c}}, graph: a}", "negative"),
    ],
)
def test_bad_input(run, flags, model, words):
    outcome = run(f"cost model.yaml {flags}", model)
    assert outcome.status == 2 and words in outcome.err


@pytest.mark.parametrize("format", ["yaml", "json", "dot", "graphml"])
def test_every_key_of_a_plant_survives_convert_and_shows_in_the_picture(format):
    text = rbd.example("process-plant").text.replace("k_of_n(2, 3 * pump)", "sharing(2, 3 * pump, exponent=1.5)")
    picture = rbd.loads(rbd.loads(text).dumps(format), format).to_svg()
    phrases = ["replace at age 6000 h", "takes 4 h, costs 2500", "restoration 0.6", "repair costs 9000", "fail-back"]
    phrases += ["stock 1 at 2000", "lead time 30 d", "crew: fitters, priority 1", "load sharing, exponent 1.5"]
    phrases += ["fitters 1, electricians 1", "down time 4000/h, fitters 8/h, electricians 8/h, discount 6%/y"]
    assert [phrase for phrase in phrases if phrase not in picture] == []

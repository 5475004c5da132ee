"""Optima and several targets, held to closed forms and to SciPy's searches on formulas written here."""

import math
import random
from itertools import product

import pytest
from scipy import optimize, special

import rbd


def belt(shape=2.5, plan="age: T, cost: 100", start=400, keys=""):
    law = f"law: weibull, shape: {shape}, scale: 1000, mttr: 5, repair_cost: 1000{keys}"
    return rbd.loads(f"{{parameters: {{T: {start}}}, blocks: {{belt: {{{law}, replace: {{{plan}}}}}}}, graph: belt}}")


def cycle(age, shape=2.5, scale=1000):
    """The time up and the chance of failing."""
    hazard = (age / scale) ** shape
    return scale * math.gamma(1 + 1 / shape) * special.gammainc(1 / shape, hazard), -math.expm1(-hazard)


def cost_rate(age, shape=2.5, price=100):
    up, fails = cycle(age, shape)
    return (1000 * fails + price * (1 - fails)) / (up + 5 * fails)


@pytest.mark.parametrize(("seed", "start"), [*enumerate([400, "", 1e-3, 1e9, 2500])])
def test_the_best_age_is_found_from_anywhere(seed, start):
    draw = random.Random(seed).uniform
    shape, price = draw(1.6, 5), draw(10, 400)
    best = optimize.minimize_scalar(cost_rate, (100, 500), args=(shape, price), tol=1e-12)
    found = belt(shape, f"age: T, cost: {price}", start).solve("T", minimize="cost_rate")
    assert (found.value, found.achieved) == (pytest.approx(best.x, 1e-5), pytest.approx(best.fun, 1e-9))
    assert found.objective == "minimize cost_rate" and "ran to failure" in found.notes[0]


def test_the_best_period_between_minimal_repairs():
    system = rbd.loads(
        "{parameters: {T: 1000}, graph: gear, blocks: {gear: {law: weibull, shape: 2, scale: 1000, mttr: 1e-6,"
        " restoration: 0, repair_cost: 50, replace: {every: T, cost: 300}}}}"
    )
    assert system.solve("T", minimize="cost_rate").value == pytest.approx(1000 * math.sqrt(6), 1e-4)


@pytest.mark.parametrize(
    ("shape", "plan"), [(1, "age: T, cost: 100"), (0.7, "age: T"), (1, "every: T, cost: 1"), (3, "age: T, cost: 2000")]
)
def test_where_replacing_never_pays_it_says_so(shape, plan):
    found = belt(shape, plan).solve("T", minimize="cost_rate")
    assert found.value == math.inf and "never pays" in found.notes[0]
    assert found.achieved == pytest.approx(1000 / (1000 * math.gamma(1 + 1 / shape) + 5))


def test_a_target_holds_the_optimum_back():
    age = optimize.brentq(lambda age: cycle(age)[0] / (cycle(age)[0] + 5 * cycle(age)[1]) - 0.9995, 10, 1000)
    found = belt().solve("T", "availability >= 0.9995", minimize="cost_rate")
    assert (found.value, found.achieved) == pytest.approx((age, cost_rate(age)), 1e-7)
    assert found.targets[0].achieved >= 0.9995 - 1e-15
    with pytest.raises(rbd.InputError, match="no values were found that meet"):
        belt(plan="age: T, cost: 100, duration: 1").solve("T", "availability >= 0.9999", minimize="cost_rate")


def test_an_optimum_at_an_edge_or_without_one_is_named():
    system = rbd.loads(
        "{parameters: {h: 0.5, m: 10}, graph: a, blocks: {a: {mttf: 100, mttr: m, hidden: h, detection_time: 9}}}"
    )
    edge = system.solve("h", minimize="availability")
    assert edge.value == 1 and "end of the values" in edge.notes[0]
    assert system.solve("h", maximize="availability").value == 0
    open_end = system.solve("m", maximize="availability")
    assert open_end.value == 0 and "nears 0" in open_end.notes[0]
    with pytest.raises(rbd.InputError, match="whatever the value"):
        system.solve("m", maximize="mttf")


def test_two_ages_share_a_target():
    law = "law: weibull, scale: 1000, mttr: 5, repair_cost: 1000"
    system = rbd.loads(
        f"{{parameters: {{S: 300, T: 300}}, graph: a -> b, blocks: {{"
        f"a: {{{law}, shape: 2.5, replace: {{age: S, cost: 100}}}},"
        f" b: {{{law}, shape: 4, replace: {{age: T, cost: 300}}}}}}}}"
    )

    def up(ages):
        return math.prod(u / (u + 5 * q) for u, q in (cycle(ages[0]), cycle(ages[1], 4)))

    def partner(age):
        return optimize.brentq(lambda other: up([age, other]) - 0.999, 1, 1000)

    best = optimize.minimize_scalar(lambda s: cost_rate(s) + cost_rate(partner(s), 4, 300), bounds=(50, 330))
    found = system.solve(["S", "T"], "availability >= 0.999", minimize="cost_rate")
    assert found.values == pytest.approx({"S": best.x, "T": partner(best.x)}, 1e-4)
    assert found.achieved == pytest.approx(best.fun, 1e-7)


@pytest.mark.parametrize("start", ["{k: , s: }", "{k: 1, s: 5000}"])
def test_two_points_give_a_weibull_law(run, start):
    model = f"{{parameters: {start}, blocks: {{a: {{law: weibull, shape: k, scale: s}}}}, graph: a}}"
    targets = "--target 'reliability(1000) = 0.9' --target 'reliability(3000) = 0.4'"
    shape = math.log(math.log(0.4) / math.log(0.9)) / math.log(3)
    found = run(f"solve model.yaml --for k --for s {targets} --json", model).json
    assert found["values"] == pytest.approx({"k": shape, "s": 1000 / (-math.log(0.9)) ** (1 / shape)}, 1e-7)
    assert [one["achieved"] for one in found["targets"]] == pytest.approx([0.9, 0.4])


def test_one_parameter_meets_the_strictest_of_its_targets():
    system = rbd.loads("{parameters: {m: }, blocks: {a: {mttf: m}}, graph: a}")
    assert system.solve("m", ["mttf >= 10", "life(0.5) >= 10"]).value == pytest.approx(10 / math.log(2))
    with pytest.raises(rbd.InputError, match="meets all the targets"):
        system.solve("m", ["mttf >= 10", "mttf <= 5"])


SHOP = """
parameters: {parts: 0, men: 1}
blocks:
  pump: {mttf: 400, mttr: 40, repair_cost: 50, stock: {count: parts, lead_time: 300, cost: 900}}
graph: k_of_n(2, 3 * pump)
repair: {crews: men}
costs: {downtime: 60, crews: 1}
"""


def test_stock_and_crews_are_whole_and_best_together(tmp_path):
    system = rbd.loads(SHOP)
    costs = {
        point: system.with_parameters(parts=point[0], men=point[1]).cost(20_000).total
        for point in product(range(2, 8), (1, 2))
    }
    parts, men = min(costs, key=costs.get)
    assert 2 < parts < 7
    assert system.solve(["parts", "men"], minimize="total_cost(20000)").values == {"parts": parts, "men": men}
    best = system.optimize(over=20_000, output=tmp_path / "best.yaml")
    assert (best.stocks, best.crews, best.cost) == ({"pump": parts}, {"": men}, 900 * parts)
    assert rbd.load(tmp_path / "best.yaml").cost(20_000).total == pytest.approx(costs[parts, men])
    assert system.optimize(over=20_000, budget=1900).stocks == {"pump": 2}
    enough = system.solve("men", maximize="availability")
    assert enough.value == 3 and "gains nothing" in enough.notes[0]


def test_copies_are_weighed_by_life_cycle_cost():
    system = rbd.loads("{blocks: {a: {mttf: 90, mttr: 10, cost: 100}}, graph: a, costs: {downtime: 1}}")
    best = system.optimize(over=1e5)  # each copy divides a loss of 100,000 by ten
    assert best.copies == {"a": 3} and best.achieved == pytest.approx(400, 1e-3)
    assert system.optimize(over=1e5, target="unavailability <= 2e-5").copies == {"a": 5}


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--for parts", "nothing to solve for"),
        ("--for parts --for parts --minimize cost_rate", "named twice"),
        ("--for parts --minimize cost_rate --maximize availability", "keep one"),
        ("--for parts --for men --target 'availability > 0.9'", "as many targets"),
        ("--for parts --for men --target 'availability >= 0.9' --target 'fill_rate >= 0.9'", "is a count"),
        ("--for prats --minimize cost_rate", "parts"),
        ("--for parts --minimize cost_rte", "cost_rate"),
    ],
)
def test_bad_questions(run, flags, words):
    outcome = run(f"solve model.yaml {flags}", SHOP)
    assert outcome.status == 2 and words in outcome.err


def test_a_target_that_is_met_in_a_range_has_both_its_ends_told():
    """A test costs 100, and down time all but 10 * 1e-9 * T / 2 an hour: their sum is 1.5e-3 at 1e5 and at 2e5."""
    blocks = "{a: {rate: 1e-9, test: {every: T, cost: 100}}}"
    system = rbd.loads(f"{{parameters: {{T: 1.9e5}}, blocks: {blocks}, graph: a, costs: {{downtime: 10}}}}")
    found = system.solve("T", "cost_rate <= 1.5e-3")
    (note,) = found.notes
    assert sorted([found.value, float(note.split()[-1])]) == pytest.approx([1e5, 2e5], rel=1e-3)


def test_a_cost_that_no_period_of_replacement_reaches():
    blocks = "{a: {law: weibull, shape: 2, scale: 1000, mttr: 5, repair_cost: 100, replace: {every: T, cost: 10}}}"
    with pytest.raises(rbd.InputError, match="out of reach"):
        rbd.loads(f"{{parameters: {{T: 300}}, blocks: {blocks}, graph: a}}").solve("T", "cost_rate <= 0.01")


def test_life_cycle_cost_buys_the_copies_that_a_demand_needs():
    """Two are down for 2% of the year and three for 0.03%, which at 10 an hour is less than a fourth costs."""
    blocks = "{a: {mttf: 990, mttr: 10, capacity: 50, cost: 100}}"
    system = rbd.loads(f"{{blocks: {blocks}, graph: a, demand: 100, costs: {{downtime: 10}}}}")
    assert system.optimize(over="1y").copies == {"a": 3}


@pytest.mark.parametrize("best", [3, 5, 6, 12, 24, 1.5, -3.0])
def test_a_valley_between_two_equal_tries_is_found(best):
    graph = "A -> parallel(x * B)" if isinstance(best, int) else "A"
    blocks = f"{{A: {{rate: (x - ({best}))^2 + 1}}, B: {{p: 1}}}}"
    system = rbd.loads(f"{{parameters: {{x: 1}}, blocks: {blocks}, graph: {graph}}}")
    assert system.solve("x", maximize="mttf").value == pytest.approx(best)


def test_a_parameter_that_makes_no_difference_keeps_its_value():
    system = rbd.loads("{parameters: {x: 1, y: 2}, blocks: {A: {rate: (x - 3)^2 + 1, mttr: y}}, graph: A}")
    assert system.solve(["x", "y"], maximize="mttf").values == pytest.approx({"x": 3, "y": 2})

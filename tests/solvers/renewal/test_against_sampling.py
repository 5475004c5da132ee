"""The simulator and the exact routes agree on random mixtures of a plant's keys."""

import random

import pytest

import rbd
from rbd.io.reading import parse_model
from rbd.measures.study import Study
from rbd.solvers.contract import Budget, Kind, Question
from rbd.solvers.simulation.solver import Simulation

SPAN, DISCOUNT = 2500.0, 4e-4


def worn_block(chance):
    draw = chance.uniform
    lives = [f"law: weibull, shape: {draw(0.8, 3.5)}, scale: {draw(300, 900)}", "law: lognormal, mean: 500, sd: 300"]
    repairs = [f"mttr: {draw(20, 80)}", "repair: {law: fixed, time: 40}", "repair: {law: gamma, mean: 50, sd: 20}"]
    outage = f"duration: {chance.choice([0, 10])}"
    age, calendar = f"replace: {{age: {chance.choice([300, 450])}, {outage}}}", f"replace: {{every: 500, {outage}}}"
    hidden = f"hidden: {draw(0.2, 0.9)}, detection_time: {draw(30, 200)}"
    life, repair = chance.choice(lives), chance.choice(repairs)
    upkeep = [
        [repair, age],
        [repair, calendar],
        [age],
        [calendar],
        [repair, hidden],
        [repair, hidden, age],
        [repair, hidden, calendar],
        [repair, "restoration: 0", calendar],
        [repair, "restoration: 0", age],
        [repair, f"restoration: {draw(0.3, 0.8)}"],
        [repair, f"restoration: {draw(0.3, 0.8)}", age],
    ]
    return ", ".join([life, *chance.choice(upkeep)])


def chain_block(chance):
    draw = chance.uniform
    keys = [
        f"stock: {{count: {chance.randrange(3)}, lead_time: {draw(50, 400)}}}",
        f"crew: fitters, priority: {chance.randrange(2)}",
        f"test: {{every: 250, coverage: 1, cost: 3}}, hidden: {draw(0.3, 1)}",
        "replace: {every: 500, duration: 10}",
    ]
    return ", ".join([f"mttf: {draw(300, 900)}, mttr: {draw(20, 80)}", *chance.sample(keys, 2)])


def random_plant(seed):
    chance = random.Random(seed)
    spares = ["standby(b, c, failback=true)", "sharing(1, b, c)", "parallel(b, c)"]
    graph = f"{chance.choice(['a', 'parallel(2 * a)'])} -> parallel(d, {chance.choice(spares)})"
    blocks = {"a": worn_block(chance), "b": chain_block(chance), "c": chain_block(chance), "d": worn_block(chance)}
    lines = "".join(f"  {name}: {{{keys}}}\n" for name, keys in blocks.items())
    return f"blocks:\n{lines}graph: {graph}\nrepair: {{crews: {{fitters: 1}}}}\n"


def disagreements(seed, tolerance=0.02):
    """For each number that has an exact route, by how many half-widths of its 95% interval the sampler misses it."""
    router = Study(parse_model(random_plant(seed))).router
    down, failures = frozenset({"unavailability"}), frozenset({"failures"})
    for question in (
        Question(Kind.STEADY, down),
        Question(Kind.SPAN, down, span=SPAN, discount=DISCOUNT),
        Question(Kind.REWARDS, failures),
        Question(Kind.REWARDS, failures, span=SPAN + 1, discount=DISCOUNT),
    ):
        try:
            exact = router.ask(question)
        except rbd.LimitError:
            continue
        sampled = Simulation().solve(
            router.modules.whole(question.kind), question, Budget(tolerance, seed=seed).within(60)
        )
        pairs = {key: (one, sampled.rewards.get(key)) for key, one in exact.rewards.items() if one.value}
        if not pairs:
            names = ["unavailability", "failure_frequency"][: 1 if question.discount else 2]
            pairs = {name: (exact[name], sampled.values[name]) for name in names}
        for key, (truth, found) in pairs.items():
            reach = found.high - found.value if truth.value > found.value else found.value - found.low
            yield question.kind.name, question.span, key, abs(truth.value - found.value) / (reach + 1e-6 * truth.value)


@pytest.mark.parametrize("seed", range(6))
def test_the_sampler_holds_the_exact_values(seed):
    misses = list(disagreements(seed))
    assert len(misses) > 8
    assert [miss for miss in misses if miss[-1] > 2.2] == []

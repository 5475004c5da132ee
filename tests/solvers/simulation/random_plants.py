"""Seeded random mixtures of all that a plant can have, and the same question put to the sampler and the exact route."""

import json
import math
import random

import rbd
from rbd.estimates import Band
from rbd.io.reading import parse_model
from rbd.measures.study import Study
from rbd.solvers.contract import Budget, Kind, Question
from rbd.solvers.simulation.solver import Simulation

GROUPS = (
    "standby(A, B, failback=true)",
    "standby(A, B, switch=0.8, failback=true) -> C",
    "standby(A, 2 * B, need=2, failback=true)",
    "parallel(standby(A, C), standby(B, C))",
    "standby(A, C) -> standby(B, C)",
    "standby(series(C, A), series(C, B))",
    "sharing(1, 2 * A, exponent=1.5) -> B",
    "sharing(2, 2 * A, B)",
    "standby(2 * A, switch=0.9) -> B",
    "k_of_n(2, 2 * A, B)",
    "A -> parallel(B, C)",
)

SHARES = frozenset({"unavailability", "failure_frequency"})
QUESTIONS = {
    "steady": Question(Kind.STEADY, SHARES),
    "over time": Question(Kind.OVER_TIME, frozenset({"unavailability", "expected_failures"}), (0.83, 2.9)),
    "span": Question(Kind.SPAN, SHARES, span=3.3),
    "discounted span": Question(Kind.SPAN, frozenset({"unavailability"}), span=3.3, discount=0.7),
    "rewards": Question(Kind.REWARDS, frozenset({"failures"})),
    "discounted rewards": Question(Kind.REWARDS, frozenset({"failures"}), span=3.3, discount=0.4),
    "first failure": Question(Kind.FIRST_FAILURE, frozenset({"unreliability", "mttf"}), (1.7,)),
    "life": Question(Kind.LIFETIME, frozenset({"unreliability", "mttf"}), (1.7,)),
    "readiness": Question(Kind.READINESS, frozenset({"operational_readiness"}), (0.6,)),
}


def plant(seed, rarity=1.0):
    """Exponential lives that depend on one another, or independent blocks that wear. ``rarity`` scales the rates."""
    draw = random.Random(seed)
    model = _wearing(draw, rarity) if seed % 4 == 3 else _coupled(draw, rarity, by_calendar=seed % 4 == 2)
    return json.dumps(model)


def _about(draw, middle):
    return float(f"{middle * 2 ** draw.uniform(-1, 1):.3g}")


def _coupled(draw, rarity, by_calendar):
    graph, trades = draw.choice(GROUPS), draw.random() < 0.3
    blocks = {name: {"rate": _about(draw, 0.5 * rarity), "mttr": _about(draw, 0.3)} for name in "ABC" if name in graph}
    for keys in blocks.values():
        erlang = {"law": "erlang", "shape": 2, "rate": 4}
        extras = [
            (0.3, {"stock": {"count": draw.randint(0, 1), "lead_time": draw.choice([0.6, 0.9, 0.9, erlang])}}),
            (0.4, {"priority": draw.randint(-1, 2)}),
            (0.3, {"idle_rate": _about(draw, 0.2 * rarity)}),
            (0.15, {"hidden": 0.5, "detection_time": 0.4}),
            (0.9 * trades, {"crew": draw.choice(["fitters", "fitters", "electricians"])}),
            (0.6 * by_calendar, {"test": _tests(draw), "hidden": draw.choice([0.6, 1])}),
            (0.3 * by_calendar, {"replace": {"every": 2, "duration": draw.choice([0, 0.1])}}),
        ]
        for chance, extra in extras:
            keys |= extra if draw.random() < chance else {}
    repair = {"while_down": draw.choice(["running", "running", "stopped"])}
    repair |= {"crews": {"fitters": 1, "electricians": 1}} if trades else draw.choice([{}, {"crews": 1}, {"crews": 1}])
    causes = [{"blocks": ["A"], "beta": 0.2 * rarity}] if "2 * A" in graph and draw.random() < 0.3 else []
    return {"blocks": blocks, "graph": graph, "repair": repair, "common_cause": causes}


def _tests(draw):
    full = {"every": draw.choice([1, 2]), "cost": 3} | draw.choice([{}, {"first": 0.25}, {"duration": 0.05}])
    return draw.choice([[full], [full | {"first": 0.5}], [{"every": 0.5, "coverage": 0.6}, full]])


def _wearing(draw, rarity):
    blocks = {}
    for name in "AB":
        keys = {"law": "weibull", "shape": _about(draw, 2.2), "scale": _about(draw, 1.5 / rarity)}
        keys |= draw.choice([{"mttr": 0.2}, {"repair": {"law": "lognormal", "mu": -2, "sigma": 0.6}}])
        blocks[name] = keys | draw.choice(
            [
                {"replace": {"age": _about(draw, 1), "duration": 0.05}},
                {"replace": {"age": _about(draw, 1)}, "hidden": 0.3, "detection_time": 0.2},
                {"replace": {"every": 1.5, "duration": 0.05}},
                {"replace": {"every": 1.5}, "restoration": 0},
                {"restoration": _about(draw, 0.3)},
                {"test": 0.75},
            ]
        )
    return {"blocks": blocks, "graph": draw.choice(["A -> B", "parallel(A, B)", "k_of_n(2, 2 * A, B)"])}


def compared(text, question, tolerance, seed, seconds=60):
    """Each name with the sampled estimate and the exact value; nothing if there is no exact route."""
    router = Study(parse_model(text)).router
    try:
        exact = router.ask(question)
    except rbd.LimitError:
        return
    answer = Simulation().solve(
        router.modules.whole(question.kind), question, Budget(tolerance, seed=seed).within(seconds)
    )
    for name in question.wanted | {"apparent_unavailability"}:
        if name in answer.values and name in exact.values and not answer.rewards:
            for estimate, truth in zip(Band.of(answer.values[name]).estimates(), exact.row(name), strict=True):
                yield from () if math.isnan(truth.value) else [(name, estimate, truth.value)]
    for key in {*answer.rewards, *(key for key, truth in exact.rewards.items() if truth.value)}:
        yield key, answer.rewards[key], exact.rewards[key].value if key in exact.rewards else 0.0

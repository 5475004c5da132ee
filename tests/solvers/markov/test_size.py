"""The early signs that a chain is too large must never condemn one that fits."""

import json

import pytest

from rbd.io.reading import parse_model
from rbd.routing.modules import Modules
from rbd.routing.problem import Problem
from rbd.solvers.contract import Kind
from rbd.solvers.markov.dynamics import Dynamics
from rbd.solvers.markov.size import fewest_states, is_vast
from rbd.solvers.markov.solver import behaviour_of
from rbd.solvers.markov.statespace import explore
from tests.solvers.markov.plants import run_plant


def behaviour(text):
    return behaviour_of(Modules(Problem(parse_model(text))).whole(Kind.STEADY), Kind.STEADY)


def walks_for_ever(compiled, most_states, until_down=False):
    dynamics = Dynamics(compiled, until_down)
    return is_vast(dynamics, dynamics.starts()[0][1], most_states)


def pairs(count, function, **keys):
    blocks = {f"b{i}": {"rate": 1 + i, "mttr": 1, "priority": i % 2} | keys for i in range(2 * count)}
    groups = ", ".join(f"{function}(b{2 * i}, b{2 * i + 1})" for i in range(count))
    return json.dumps({"blocks": blocks, "graph": f"series({groups})", "repair": {"crews": 1}})


@pytest.mark.parametrize("until_down", [False, True])
@pytest.mark.parametrize(
    "text",
    [
        *(run_plant(seed, size=4).text for seed in range(12)),
        pairs(3, "parallel"),
        pairs(3, "series"),
        pairs(2, "parallel", stock={"count": 0, "lead_time": 1}),
        pairs(1, "parallel", stock={"count": 12, "lead_time": 1}),
    ],
    ids=range(16),
)
def test_neither_sign_overstates_a_chain(text, until_down):
    compiled = behaviour(text)
    assert fewest_states(compiled.system.component, until_down) <= explore(compiled, until_down=until_down).size
    assert not walks_for_ever(compiled, 200_000, until_down)


def test_the_orders_in_a_queue_are_counted_beforehand():
    """One of six is in repair, and any of the other five wait: those of one priority in any order."""
    assert fewest_states(behaviour(pairs(3, "parallel")).system.component, False) == 6 * (1 + 2 + 2) * (1 + 3 + 6 + 6)


def test_a_shelf_has_a_state_for_each_of_its_parts():
    compiled = behaviour(pairs(1, "parallel", stock={"count": 10**9, "lead_time": 1}))
    assert fewest_states(compiled.system.component, False) == 10**9


def test_a_walk_tells_that_twenty_spares_at_one_crew_are_too_many():
    assert walks_for_ever(behaviour(pairs(10, "standby")), 5_000)

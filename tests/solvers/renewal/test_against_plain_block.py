"""An Erlang life goes to a chain with jumps, and one that is all but Erlang to renewal theory. Both must be right."""

import json

import pytest

import rbd
from tests.solvers.renewal.plain_block import PlainBlock

TIMES, SPAN, DISCOUNT = [130, 305, 610, 1250], 1800, 1e-3
REPLACED = {"every": 600, "cost": 7}
KEYS = {
    "found by the calendar": {"mttr": 40, "hidden": 0.3, "replace": REPLACED | {"duration": 25}},
    "detected": {"mttr": 40, "hidden": 0.6, "detection_time": 90, "replace": REPLACED | {"duration": 25}},
    "put right at once": {"hidden": 0.6, "test": [{"every": 300, "first": 0, "cost": 2}]},
    "late": {"mttr": 40, "hidden": 0.6, "test": [{"every": 200, "first": 290, "coverage": 1.0, "duration": 30}]},
    "available": {"test": [{"every": 300, "duration": 20, "available": True, "cost": 1}]},
    "partial": {"test": [{"every": 100, "first": 20, "coverage": 0.4, "duration": 5}, {"every": 300, "duration": 15}]},
    "never found": {"test": [{"every": 300, "coverage": 0.5, "duration": 15}]},
    "replaced": {
        "mttr": 40,
        "hidden": 0.6,
        "test": [{"every": 200, "first": 50, "coverage": 0.7}],
        "replace": REPLACED,
    },
}


@pytest.mark.parametrize("shape", [2, 2 + 1e-8])
@pytest.mark.parametrize("keys", KEYS.values(), ids=KEYS)
def test_every_figure_of_one_block(keys, shape):
    block = {"law": "gamma", "shape": shape, "mean": 700, "repair_cost": 100} | keys
    model = {"blocks": {"a": block}, "graph": "a", "costs": {"downtime": 0.5, "discount": DISCOUNT}}
    system, plain = rbd.loads(json.dumps(model)), PlainBlock(keys)
    found, cost, run = system.availability(TIMES, blocks=False), system.cost(SPAN), plain.in_the_long_run()

    def price(totals):
        return 100 * totals["failures"] + 0.5 * totals["down"] + totals.get("prices", 0)

    pairs = [
        (found.unavailability, run["down"]),
        (1 - found.apparent_availability, run["known"]),
        (found.failure_frequency, run["stops"]),
        (cost.blocks[0].unavailability, run["down"]),
        (cost.cost_rate, price(run)),
        (cost.total, price(plain.until(SPAN, DISCOUNT))),
    ]
    for point, then in zip(found.points, map(plain.until, TIMES), strict=True):
        pairs += [(point.unavailability, then["unavailability"]), (point.failure_flow, then["flow"])]
        pairs += [(point.expected_failures, then["stops"]), (point.availability, 1 - then["unavailability"])]
    ours, theirs = zip(*pairs, strict=True)
    assert found.exact
    assert ours == pytest.approx(theirs, rel=2e-6, abs=1e-12)

"""What a route says of a value reaches the result of every study that reads it, once."""

import pytest

import rbd

AGEING = """
parameters: {scale: %s}
blocks:
  A: {law: weibull, shape: 2, scale: 100, mttr: 5, restoration: 0, cost: 1}
  B: {law: weibull, shape: 2, scale: scale, mttr: 5}
graph: parallel(A, B)
"""
STUDIES = {
    "sweep": lambda system: system.sweep({"scale": [50, 100]}, "unavailability"),
    "uncertainty": lambda system: system.uncertainty("unavailability", draws=64),
    "compare": lambda system: system.compare(system.with_parameters(scale=50), 1),
    "solve": lambda system: system.solve("scale", "unavailability <= 0.01"),
    "maximize": lambda system: system.solve("scale", "mttf <= 200", maximize="availability"),
    "sensitivity": lambda system: system.sensitivity(availability=True),
    "importance": lambda system: system.importance(of="downtime_per_year"),
    "optimize": lambda system: system.optimize(budget=1, availability=True),
}


@pytest.mark.parametrize("name", STUDIES)
def test_a_note_on_the_long_run_is_passed_on(name):
    system = rbd.loads(AGEING % ("{law: uniform, low: 90, high: 110}" if name == "uncertainty" else 100))
    assert sum("ages without end" in note for note in STUDIES[name](system).notes) == 1

"""Circuits: variable orders, the contest between them, and the thread that OxiDD runs on."""

import _thread
import math
import random
import signal
import threading
from concurrent.futures import CancelledError
from functools import partial

import numpy as np
import pytest

from rbd.model.assembly import Gate
from rbd.structure.cores.boolean import contest, variable_order
from rbd.structure.cores.boolean.aside import run_aside
from tests.structure.cores.bdd_checks import (
    all_states,
    bdd_of,
    followed,
    holds,
    random_gate,
    reliability,
    units,
)


def gate(need, items):
    return Gate(need, tuple(items), (1,) * len(items))


@pytest.mark.parametrize(
    "rule",
    [
        variable_order.as_written,
        variable_order.small_first,
        partial(variable_order.heaviest_first, loyalty=5.0),
        partial(variable_order.heaviest_first, loyalty=1.0),
    ],
)
@pytest.mark.parametrize("effort", [100, 10**6])
def test_an_order_has_every_variable_once(rule, effort, monkeypatch):
    monkeypatch.setattr(variable_order, "MOST_EFFORT", effort)
    chance = random.Random(7)
    for _ in range(30):
        inputs = {index: chance.choices(range(index), k=chance.randint(1, 4)) for index in range(30, 60)}
        inputs[60] = list(inputs)
        assert sorted(rule(inputs)) == sorted({item for items in inputs.values() for item in items if item < 30})


def test_orders_that_run_out_of_room_hand_on_to_the_next(monkeypatch):
    monkeypatch.setattr(contest, "ROUNDS", ((16, 1), (64, 5), (256, 2)))
    chance, states = random.Random(8), all_states(14)
    for _ in range(10):
        parts = [*units(14), *(random_gate(chance, range(14)) for _ in range(12)), gate(6, range(14, 26))]
        assert (followed(bdd_of(parts), states) == holds(parts, states)).all()


def test_an_order_as_written_would_be_exponential():
    """Any of the x, and any pair (x, y): asking about all x first would take 2^40 nodes."""
    pairs = [gate(2, (x, 40 + x)) for x in range(40)]
    parts = [*units(80), gate(1, range(40)), *pairs, gate(1, range(81, 121)), gate(2, (80, 121))]
    diagram = bdd_of(parts)
    assert reliability(diagram, 0.1) == pytest.approx(1 - 0.99**40, rel=1e-13)
    again = bdd_of(parts)
    assert again.items == diagram.items
    assert np.array_equal(again.low, diagram.low)


def test_a_large_vote():
    diagram = bdd_of([*units(120), gate(70, range(120))])
    assert diagram.size == 2 + 70 * 51
    assert reliability(diagram, 0.5) == pytest.approx(
        sum(math.comb(120, k) for k in range(70, 121)) / 2**120, rel=1e-12
    )


def test_more_variables_than_the_usual_stack_has_room_for():
    count = 70_000
    diagram = bdd_of([*units(count), gate(count - 1, range(count - 1)), gate(1, (count, count - 1))])
    assert diagram.size == 2 + count


def test_ctrl_c_ends_the_wait_and_then_the_work(request):
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, usual))
    interrupted, stopped = threading.Event(), threading.Event()

    def work(pulse):
        _thread.interrupt_main()
        interrupted.wait(30)
        with pytest.raises(CancelledError):
            pulse()
        stopped.set()

    with pytest.raises(KeyboardInterrupt):
        run_aside(work, 10)
    interrupted.set()
    assert stopped.wait(30)

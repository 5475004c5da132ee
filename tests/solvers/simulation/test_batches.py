"""When a run ends, and that neither its result nor its memory depends on how it is carried out."""

import itertools
import multiprocessing
import pickle
import tracemalloc
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager

import pytest

import rbd
from rbd import progress
from rbd.solvers.simulation import batches

PLANT = """
blocks:
  pump: {law: weibull, shape: 2, scale: 100, repair: {law: lognormal, mu: 2, sigma: 0.5}}
  valve: {reliability: exp(-(t / 300)^2), mttr: 5}
graph: series(standby(2 * pump, switch=0.9), parallel(2 * valve))
repair: {crews: 1}
"""
PAIR = "{blocks: {A: {rate: 1}}, graph: parallel(2 * A)}"
QUESTIONS = [{"n": 70_000}, {"rel_error": 0.03, "with_repair": True}, {"n": 2000, "availability": True}]


class Distant(Executor):
    """Runs each batch from its pickle, as another machine would. Ctrl-C comes in place of one of the results."""

    def __init__(self, interrupt_at=None):
        self.numbers, self.interrupt_at = itertools.count(), interrupt_at

    def submit(self, *call):
        future = Future()
        if next(self.numbers) == self.interrupt_at:
            future.set_exception(KeyboardInterrupt())
        else:
            function, *arguments = pickle.loads(pickle.dumps(call))
            future.set_result(pickle.loads(pickle.dumps(function(*arguments))))
        return future


@pytest.mark.parametrize("question", QUESTIONS)
def test_a_seed_gives_one_result_wherever_it_runs(question):
    system = rbd.loads(PLANT)
    places = {"jobs": 1}, {"jobs": 3}, {"executor": Distant(), "jobs": 2}
    first, *others = (system.simulate(100, seed=7, **question, **place) for place in places)
    assert others == [first, first]


def test_a_pool_of_processes():
    system = rbd.loads(PAIR)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert system.simulate(n=100_000, seed=1, executor=pool) == system.simulate(n=100_000, seed=1)


def test_a_run_without_a_seed_tells_the_one_it_took():
    system = rbd.loads(PAIR)
    result = system.simulate(n=100)
    assert result == system.simulate(n=100, seed=result.seed)
    assert result.mttf != system.simulate(n=100, seed=result.seed + 1).mttf


def test_a_precision_is_reached_and_not_much_overshot():
    result = rbd.loads(PAIR).simulate(0.1, rel_error=0.02, seed=1)
    (point,) = result.points
    low, high = point.unreliability_ci
    assert result.stopped_by == "precision"
    assert 0.017 < (high - low) / 2 / point.unreliability <= 0.02


@pytest.mark.parametrize(("bound", "ending"), [({"n": 500}, "histories"), ({"time_limit": 1e-9}, "time")])
def test_a_precision_that_is_missed_is_told(bound, ending):
    result = rbd.loads(PAIR).simulate(1e-4, rel_error=0.01, seed=1, **bound)
    assert result.stopped_by == ending
    assert "short of a relative error of 1%" in result.notes[0]


def test_memory_does_not_grow_with_the_histories(monkeypatch):
    monkeypatch.setattr(batches, "reuse_freed_arrays", lambda: None)
    system, peaks = rbd.loads(PAIR), []
    for n in (1, 300_000, 6_000_000):
        tracemalloc.start()
        system.simulate(1, n=n, seed=1, life=0.5, jobs=1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.5 * peaks[1]


def test_progress_runs_up_to_its_total():
    steps = []

    @contextmanager
    def display(description, total):
        yield lambda amount: steps.append(amount / total) if description.startswith("Simulating") else None

    with progress.shown_by(display):
        rbd.loads(PAIR).simulate(n=2_000_000, seed=1)
    assert len(steps) > 5
    assert min(steps) >= 0
    assert sum(steps) == pytest.approx(1)


def test_an_interrupt_keeps_the_batches_that_were_done():
    system = rbd.loads(PAIR)
    with pytest.raises(KeyboardInterrupt) as caught:
        system.simulate(1, n=10**12, seed=1, executor=Distant(interrupt_at=3))
    known = caught.value.result
    assert known.stopped_by == "interrupt"
    assert known.points == system.simulate(1, n=known.histories, seed=1).points


def test_an_interrupt_between_two_runs_keeps_the_first():
    with pytest.raises(KeyboardInterrupt) as caught:
        rbd.loads(PLANT).simulate(50, n=20, seed=1, availability=True, executor=Distant(interrupt_at=1))
    assert caught.value.result.histories == 20
    assert caught.value.result.points[0].availability is None


def test_simulate_takes_the_options_of_the_system_unless_it_has_its_own():
    system = rbd.loads(PAIR).with_options(seed=0).with_options(time_limit=1e-9)
    result = system.simulate(rel_error=1e-4)
    assert (result.seed, result.stopped_by) == (0, "time")
    result = system.simulate(n=500_000, seed=4, time_limit=60)
    assert (result.seed, result.stopped_by) == (4, "histories")
    distant = rbd.loads(PAIR).with_options(cluster=" ")
    with pytest.raises(rbd.InputError, match="address of the cluster is empty"):
        distant.simulate(n=1)
    assert len({distant.simulate(n=1, executor=Distant()).seed for _ in range(3)}) > 1

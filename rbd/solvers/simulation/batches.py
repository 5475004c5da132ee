"""Runs an experiment in seeded batches, on threads or on any executor, until it is told or precise enough.

The size of a batch and the luck of a history follow from their numbers, and batches are added up in order. So the
result depends neither on how many workers there are, nor on which of them runs a batch, nor on how often.
"""

from __future__ import annotations

import itertools
import math
import os
import secrets
import threading
import time
from collections import deque
from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass, replace
from typing import Generic, Literal, Protocol, Self, TypeVar, get_args

import numpy as np

from rbd.display import percent
from rbd.errors import InputError
from rbd.progress import task
from rbd.remedies import Option
from rbd.solvers.simulation.luck import Luck
from rbd.structure.allocator import reuse_freed_arrays

REL_ERROR = 0.01
TIME_LIMIT = 20.0
"""Seconds, for a run that is given neither a number of histories nor a precision."""

TIME_LIMIT_FOR_PRECISION = 300.0
FEWEST_HISTORIES = 100
FEWEST_LONG_HISTORIES = 20
"""Before a precision is believed. Fewer will do where each is the mean of very many events."""

LONG_HISTORY_COST = 600_000
FEWEST_IN_TIME = 10
"""Before a time limit ends a run."""

BATCH_COST = 50_000_000
"""Batches grow to about this many random draws, so that sending one to another machine pays."""


_worker = threading.local()

Ending = Literal["precision", "histories", "time", "interrupt"]


class Summable(Protocol):
    def __add__(self, other: Self) -> Self: ...


Tally = TypeVar("Tally", bound=Summable)
First = TypeVar("First", bound=Summable)


class Experiment(Protocol[Tally]):
    """Independent histories, and what is noted of them. It can be pickled."""

    @property
    def chunk(self) -> int:
        """How many histories to play at a time."""

    @property
    def cost(self) -> float:
        """The work of one history, in random draws."""

    def play(self, luck: Luck, histories: int) -> Tally: ...

    def error(self, tally: Tally) -> float:
        """The worst relative error among the estimates that were asked for."""


@dataclass(frozen=True)
class Effort:
    """How long to simulate, and where. The run ends with the first of its three bounds that is reached."""

    histories: int | None = None
    rel_error: float | None = None
    time_limit: float | None = None
    seed: int = 0
    jobs: int | None = None
    executor: Executor | None = None
    direct: bool = True
    """Whether it was asked for by ``simulate``, and is no route of another command. Ctrl-C then gives what is known."""

    def __post_init__(self) -> None:
        for name, least in (("histories", 1), ("jobs", 1), ("seed", 0)):
            value = getattr(self, name)
            if value is not None and not (isinstance(value, int | np.integer) and value >= least):
                raise InputError(f"{name} is {value!r}", f"give a whole number, {least} or more")
        if self.rel_error is not None and not 0 < self.rel_error < 1:
            raise InputError(f"the relative error is {self.rel_error}", "give a share between 0 and 1, such as 0.01")
        if self.time_limit is not None and not self.time_limit > 0:
            raise InputError(f"the time limit is {self.time_limit}", "give a number of seconds above 0")

    @property
    def precision(self) -> float | None:
        return self.rel_error or (None if self.histories else REL_ERROR)

    @property
    def seconds(self) -> float:
        if self.time_limit or self.histories:
            return self.time_limit or math.inf
        return TIME_LIMIT_FOR_PRECISION if self.rel_error else TIME_LIMIT

    @property
    def may_branch(self) -> bool:
        """A given number of histories are plain ones."""
        return self.histories is None


@dataclass(frozen=True)
class Outcome(Generic[Tally]):
    tally: Tally
    histories: int
    ending: Ending
    notes: tuple[str, ...]


def new_seed() -> int:
    return secrets.randbelow(1 << 31)


def run(experiment: Experiment[Tally], effort: Effort, subject: str, stream: int = 0) -> Outcome[Tally]:
    """Play batches until a bound of the effort is reached, or Ctrl-C. ``stream`` keeps the runs of one seed apart."""
    started = time.monotonic()
    known: tuple[Tally, int] | None = None
    ending: Ending = "histories"
    shown = 0.0
    with ExitStack() as stack:
        advance = stack.enter_context(task(f"Simulating {subject}", 1.0))
        try:
            for size, tally in _results(experiment, effort, stream, stack):
                known = (known[0] + tally, known[1] + size) if known else (tally, size)
                shares = _shares_done(experiment, effort, *known, time.monotonic() - started)
                ending = max(shares, key=lambda bound: min(shares[bound], 1.0))
                advance(max(min(shares[ending], 1.0) - shown, 0.0))
                shown = max(shown, shares[ending])
                if shown >= 1:
                    break
        except KeyboardInterrupt:
            if known is None or not effort.direct:
                raise
            ending = "interrupt"
    assert known is not None
    return Outcome(*known, ending, _notes(ending, effort, subject, known[1]))


class Runs:
    """Several runs for one result. Each has an equal share of the time that those before it have left."""

    def __init__(self, effort: Effort, count: int) -> None:
        self.notes: list[str] = []
        self.ending: Ending = "precision"
        """That of the run cut shortest."""
        self._effort, self._seconds, self._count, self._made = effort, effort.seconds, count, 0

    def expect(self, count: int) -> None:
        """So many runs are still to come."""
        self._count = self._made + count

    def run(self, experiment: Experiment[Tally], subject: str, most_seconds: float = math.inf) -> Outcome[Tally] | None:
        """None after Ctrl-C, if an earlier run has something to show."""
        if self.ending == "interrupt":
            return None
        share, started = self._seconds / max(self._count - self._made, 1), time.monotonic()
        effort = replace(self._effort, time_limit=max(share if share < math.inf else most_seconds, 1e-9))
        try:
            outcome = run(experiment, effort, subject, self._made)
        except KeyboardInterrupt:
            if not (self._made and effort.direct):
                raise
            self.ending = "interrupt"
            self.notes.append(f"interrupted before {subject}")
            return None
        self._seconds, self._made = self._seconds - (time.monotonic() - started), self._made + 1
        self.ending = max(self.ending, outcome.ending, key=get_args(Ending).index)
        self.notes += outcome.notes
        return outcome


def _play_batch(experiment: Experiment[Tally], luck: Luck, size: int) -> Tally:
    reuse_freed_arrays()
    tally = experiment.play(luck, min(size, experiment.chunk))
    for done in range(experiment.chunk, size, experiment.chunk):
        check_wanted()
        tally += experiment.play(luck.after(done), min(size - done, experiment.chunk))
    return tally


def check_wanted() -> None:
    """Long work in a batch calls this now and then, and so ends soon after its run has."""
    if getattr(_worker, "dropped", None) and _worker.dropped.is_set():
        raise CancelledError


def _sizes(experiment: Experiment[Tally], histories: int | None) -> Iterator[int]:
    """Small at first, so that a loose precision is not overshot."""
    most_chunks = max(int(BATCH_COST / (experiment.cost * experiment.chunk)), 1)
    left = histories or math.inf
    for number in itertools.count():
        size = int(min(experiment.chunk * min(1 + number // 4, most_chunks), left))
        if not size:
            return
        yield size
        left -= size


def _results(
    experiment: Experiment[Tally], effort: Effort, stream: int, stack: ExitStack
) -> Iterator[tuple[int, Tally]]:
    """The batches in order. Only a few are under way at a time, and those are dropped when the stack closes."""
    jobs = effort.jobs or _cores()
    executor = effort.executor
    if executor is None:
        jobs = min(jobs, _cores())
        dropped = threading.Event()
        executor = ThreadPoolExecutor(jobs, initializer=lambda: setattr(_worker, "dropped", dropped))
        stack.callback(dropped.set)
        stack.callback(executor.shutdown, wait=False)
    waiting: deque[tuple[int, Future[Tally]]] = deque()
    stack.callback(lambda: [future.cancel() for _, future in waiting])
    sizes, luck = _sizes(experiment, effort.histories), Luck.of(effort.seed, stream)
    while True:
        for size in itertools.islice(sizes, 2 * jobs - len(waiting)):
            waiting.append((size, executor.submit(_play_batch, experiment, luck, size)))
            luck = luck.after(size)
        if not waiting:
            return
        size, future = waiting[0]
        yield size, future.result()
        waiting.popleft()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _shares_done(
    experiment: Experiment[Tally], effort: Effort, tally: Tally, histories: int, seconds: float
) -> dict[Ending, float]:
    """How far the run is toward each of its bounds. An error falls with the root of the number of histories."""
    shares: dict[Ending, float] = {}
    if effort.precision:
        error = experiment.error(tally)
        fewest = min(FEWEST_LONG_HISTORIES * max(LONG_HISTORY_COST / experiment.cost, 1), FEWEST_HISTORIES)
        shares["precision"] = min((effort.precision / max(error, 1e-100)) ** 2, histories / fewest)
    if effort.histories:
        shares["histories"] = histories / effort.histories
    shares["time"] = min(seconds / effort.seconds, histories / FEWEST_IN_TIME)
    return shares


def _notes(ending: Ending, effort: Effort, subject: str, histories: int) -> tuple[str, ...]:
    done = f"after {histories:,} histories of {subject}"
    short = f", short of a relative error of {percent(effort.precision)}" if effort.precision else ""
    if ending == "interrupt":
        return (f"interrupted {done}",)
    if ending == "time":
        longer = Option("time_limit", own=effort.direct)
        return (f"stopped by the time limit {done}{short}; {longer} gives it longer",)
    return (f"stopped {done}{short}",) if ending == "histories" and short else ()

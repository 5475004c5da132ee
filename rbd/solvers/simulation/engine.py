"""Runs the compiled event loop on a Program, and collects what it logs."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rbd.errors import InputError, LimitError
from rbd.estimates import Estimate
from rbd.laws.law import Array
from rbd.numerics.machine_code import native
from rbd.numerics.native import Rows
from rbd.solvers.simulation.batches import check_wanted
from rbd.solvers.simulation.kernel import tables
from rbd.solvers.simulation.kernel.branching import MOST_DEBTS
from rbd.solvers.simulation.kernel.loop import advance
from rbd.solvers.simulation.layout.program import Program
from rbd.solvers.simulation.layout.rows import table
from rbd.solvers.simulation.statistics import intervals
from rbd.solvers.simulation.statistics.moments import Moments

STEP_COST = 6
"""A step of the loop, which is an event or one of its consequences, takes about as long as this many random draws."""

STEPS_IN_CHUNK = 300_000
MOST_STEPS = 400_000_000
"""In one call of ``Engine.play``, which is given work for about a thousandth of that."""

MOST_PERIODS = 10_000_000
"""In which the system is down, in one call. These are kept in memory."""

EARLIER = "ask about an earlier time"

_PAUSE = 1 << 20
_LOG = 1 << 13


class TooManyEvents(LimitError):
    """The trajectories did not end within the steps allowed."""


class Forcing(NamedTuple):
    """The rates to which failures are raised: for each level of each group, and by the time for a group with none.

    What a rare failure adds is seen in the branches. What it takes away, as by forestalling a planned outage, shows
    only where it comes by itself. So no estimate claims less than the ``least_error``.
    """

    levels: Array
    epochs: Rows
    least_error: float


class Played(NamedTuple):
    """The ``periods`` are rows of ``tables.Period``, and ``tallies`` has a row for each trajectory.

    ``finished`` trajectories were played to their end: all, if it ``ended``. The last one had ``reached`` a time, not
    counting its branches, and was left in ``state``.
    """

    periods: Rows
    tallies: Array
    levels: Rows
    steps: int
    finished: int
    ended: bool
    reached: float
    state: dict[str, Rows]


def chunk_for(steps: float) -> int:
    """How many trajectories with this many steps each to play at a time: a power of two."""
    return 1 << max(round(math.log2(STEPS_IN_CHUNK / steps)), 0)


def watches(count: int, opens: Array | float = 0.0, closes: Array | float = 0.0, overtime: float = 0.0) -> Rows:
    """A trajectory that is up when it closes goes on until it fails, or for ``overtime``."""
    return table(tables.Watch, count, opens=opens, closes=closes, limit=np.add(closes, overtime))


@dataclass(frozen=True, eq=False)
class Engine:
    """Plays trajectories of one system. It keeps no state between calls, so threads can share it."""

    program: Program
    forcing: Forcing | None = None
    discount: float = 0.0

    @property
    def size(self) -> float:
        """About what the start of a trajectory costs, in steps."""
        return 2 + len(self.program.state["clocks"]) / 4

    @property
    def words(self) -> int:
        return len(self._fresh)

    @cached_property
    def repairs(self) -> bool:
        return bool(self.program.fixed["transitions"]["repairs"].any())

    @property
    def left_to_chance(self) -> Rows:
        """For each transition, whether it chooses among outcomes at the start, as a constant probability does."""
        transitions, cells = self.program.fixed["transitions"], self.program.state["cells"]
        at_start = (transitions["kind"] == tables.IMMEDIATE) & (cells["value"][: len(transitions)] == 0)
        return np.asarray(at_start & (np.diff(transitions["outcomes"], append=0) > 1))

    @property
    def alone_in_group(self) -> Rows:
        """For each transition, whether its block is in series with all the others."""
        state = self.program.state
        sizes = np.diff(state["groups"]["levels"], append=len(state["debts"])) - 1
        return np.asarray(np.append(sizes, 0)[self.program.fixed["transitions"]["group"]] == 1)

    def mean_of(self, values: Moments, unseen: float) -> Estimate:
        """Of a quantity. Unless branches have found it, a further one of the size ``unseen`` is allowed for."""
        if not (self.forcing and values.mean):
            return intervals.mean_of(values, unseen)
        found, least = intervals.mean_of(values), self.forcing.least_error
        low, high = min(found.low, found.value * (1 - least)), max(found.high, found.value * (1 + least))
        return intervals.sampled(found.value, low, high)

    def never_repaired(self) -> Engine:
        """The same system with the same luck, in which no repair ends and each calendar rings once."""
        program, transitions = self.program, self.program.fixed["transitions"].copy()
        transitions["period"] = math.inf
        cells = program.state["cells"].copy()
        cells["value"][np.flatnonzero(transitions["repairs"])] += 1
        fixed, state = program.fixed | {"transitions": transitions}, program.state | {"cells": cells}
        return Engine(replace(program, fixed=fixed, state=state))

    def play(self, seed: int, watched: Rows, remedy: str = EARLIER) -> Played:
        """A trajectory for each row of ``watches``. Raises TooManyEvents if they take more steps than given."""
        played = self.sample(seed, watched, MOST_STEPS)
        if not played.ended:
            raise TooManyEvents(f"a history has not ended after {played.steps:,} events; {remedy}")
        return played

    def sample(self, seed: int, watched: Rows, most_steps: int) -> Played:
        """As much of those trajectories as takes so many steps."""
        program, run = self.program, native(advance)
        own = self._own_tables(watched)
        state = self._views(own["state"])
        state["trial"]["over"] = True
        addresses = {name: rows.ctypes.data for name, rows in (program.fixed | own | state).items()}
        numbers = {"words": self.words, "trajectories": len(watched), "trajectory": -1, "log_room": _LOG - 8}
        machine = table(tables.Machine, 1, **addresses, **program.numbers, **numbers, seed=seed, discount=self.discount)
        machine["branches"] = self.forcing is not None
        machine["draws_ahead"] = self.forcing is None and self.repairs  # branches would all share such a draw
        row, pages, logged, last = machine[0], [np.zeros(0, np.int64)], 0, None
        while row["trajectory"] < len(watched) and row["events"] < most_steps and logged < MOST_PERIODS:
            check_wanted()
            row["pause"], row["logged"] = min(row["events"] + _PAUSE, most_steps), 0
            run(machine)
            pages.append(own["log"][: row["logged"]].view(np.int64).copy())  # NumPy copies records field by field
            logged += row["logged"]
            moment = int(row["trajectory"]), float(state["trial"]["now"][0])
            if moment != (last and last[0]):
                last = moment, int(row["events"])
            elif last and row["events"] - last[1] > _PAUSE + 100 * self.size:
                raise InputError(
                    "a block fails at once and is repaired at once, so time never moves", "give one a length"
                )
        finished = max(int(row["trajectory"]), 0)
        return Played(
            np.concatenate(pages).view(own["log"].dtype),
            own["tallies"],
            own["levels"],
            int(row["events"]),
            finished,
            finished == len(watched),
            float((self._views(own["saved"][0]) if row["depth"] else state)["trial"]["now"][0]),
            state,
        )

    def _own_tables(self, watched: Rows) -> dict[str, Rows]:
        program, forcing = self.program, self.forcing
        return {name: rows.copy() for name, rows in program.scratch.items()} | {
            "fresh": self._fresh,
            "state": self._fresh.copy(),
            "saved": np.empty((2 * MOST_DEBTS if forcing else 0, self.words), np.int64),
            "levels": table(tables.Level, len(program.state["debts"]), rate=forcing.levels if forcing else 0.0),
            "epochs": forcing.epochs if forcing else table(tables.Epoch, 1, end=math.inf),
            "watches": watched,
            "log": np.empty(_LOG, program.state["period"].dtype),
            "tallies": np.zeros((len(watched), len(program.tallies))),
        }

    @cached_property
    def _fresh(self) -> Rows:
        parts = (np.frombuffer(rows.tobytes(), np.uint8) for rows in self.program.state.values())
        return np.concatenate([np.pad(part, (0, -len(part) % 8)) for part in parts]).view(np.int64)

    def _views(self, words: Rows) -> dict[str, Rows]:
        views, start = {}, 0
        for name, rows in self.program.state.items():
            views[name] = np.frombuffer(words, rows.dtype, len(rows), start)
            start += rows.nbytes + -rows.nbytes % 8
        return views

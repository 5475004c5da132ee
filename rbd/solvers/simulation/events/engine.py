"""Runs the compiled event loop, feeds it random numbers and collects what it logs."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rbd.errors import LimitError
from rbd.laws.law import Array
from rbd.model.assembly import Assembly
from rbd.solvers.simulation.events.layout import Layout
from rbd.solvers.simulation.events.loop import advance
from rbd.solvers.simulation.events.tables import Plant
from rbd.solvers.simulation.subject import Subject

MOST_EVENTS = 200_000_000
"""In one call of ``Engine.play``, which is given work for about a thousandth of that."""

MOST_CHANGES = 10_000_000
"""Of the state of the whole system, in one call. These are kept in memory."""


class TooManyEvents(LimitError):
    """The histories did not end within the events allowed."""


class Periods(NamedTuple):
    """The stretches of time in which the system stayed as it was, in order. A history's last one has no end."""

    history: NDArray[np.int64]
    start: Array
    end: Array
    up: NDArray[np.bool_]
    seems_up: NDArray[np.bool_]
    events: int

    def changes_to(self, up: bool) -> NDArray[np.bool_]:
        """Which periods begin with a failure of the system or, if ``up``, with its return."""
        return np.asarray((self.up == up) & (np.roll(self.up, 1) != up) & (np.roll(self.end, 1) < np.inf))


class Engine:
    """Plays histories of one system. An event costs the logarithm of the number of blocks, plus what it changes.

    It keeps no state between calls, so threads can share it.
    """

    def __init__(self, subject: Subject, assembly: Assembly, repaired: bool) -> None:
        layout = Layout(subject, assembly, repaired)
        self.crews = subject.crews() if repaired else None
        self.census = layout.census
        self._stock = layout.stock
        self._plant = layout.plant(self.crews, repaired and subject.model.repair.stopped_while_down)

    @property
    def size(self) -> int:
        """The number of parts, which is about what the start of a history costs in events."""
        return len(self._plant.parts)

    def play(
        self, random: np.random.Generator, ends: Array, overtime: float = 0.0, most_events: int = MOST_EVENTS
    ) -> Periods:
        """A history for each of the ``ends``. One that is up at its end goes on until it fails, or for ``overtime``."""
        plant = Plant(*(table.copy() for table in self._plant))
        run = plant.run[0]
        fills = np.zeros(len(plant.pools), np.int64)
        pages, changes = [], 0
        while run["history"] < len(ends):
            if run["events"] > most_events or changes > MOST_CHANGES:
                raise TooManyEvents(
                    f"a history has not ended after {run['events']:,} events; "
                    "ask about an earlier time with -t, or use an exact command"
                )
            self._stock.refill(plant, fills, random)
            advance(plant, ends, float(overtime))
            pages.append(plant.log[: run["logged"]].copy())
            changes += run["logged"]
            run["logged"] = 0
        history, start, up, seems_up = (
            np.concatenate([page[name] for page in pages]) for name in ("history", "time", "up", "seems_up")
        )
        end = np.append(np.where(history[1:] == history[:-1], start[1:], np.inf), np.inf)
        return Periods(history, start, end, up, seems_up, int(run["events"]))

"""Puts the rows of a Behaviour in the order that the event loop needs, and makes the state at time 0."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rbd.behaviour.form import Behaviour, Calendar, Component
from rbd.errors import LimitError
from rbd.laws.law import Law
from rbd.model.collector import collector_paused
from rbd.numerics.native import Rows
from rbd.solvers.simulation.kernel import tables
from rbd.solvers.simulation.kernel.calendar import instant
from rbd.solvers.simulation.kernel.clocks import UNDRAWN
from rbd.solvers.simulation.kernel.randomness import scrambled
from rbd.solvers.simulation.kernel.tables import CALENDAR, CLOCK, GAUGE, GROUP, IMMEDIATE, NET, NONE, QUEUE, SPAWNER
from rbd.solvers.simulation.layout.rows import by_owner, table
from rbd.solvers.simulation.layout.transitions import Writer

MOST_BLOCKS = 1_000_000
MOST_LEVELS = 100_000
RARE_CHANCE = 0.25
"""Less likely outcomes are raised to this; to less, in a group with more than a few transitions that have such."""


@dataclass(frozen=True)
class Timed:
    """A timed transition of a component, and its number in each copy."""

    law: Law | Calendar
    fails: bool
    renews: bool
    """Whether it is part of a planned replacement."""
    block: str
    """Empty for what belongs to none."""
    age_left: float
    """The greatest share of its age that it can keep."""
    numbers: Rows


@dataclass(frozen=True)
class Program:
    """The fields of a Machine: ``fixed`` tables, which can be shared; the ``state`` at the start; and ``numbers``."""

    fixed: dict[str, Rows]
    state: dict[str, Rows]
    scratch: dict[str, Rows]
    numbers: dict[str, int]
    tallies: list[tuple[str, str]]
    """The name and the block of each."""
    components: list[list[Timed]]
    knows_hazards: bool
    long_tailed: bool
    """Whether some delay that is no failure has a long tail."""
    crews: int
    """The most in any trade; 0 if no block has to wait for one."""

    @cached_property
    def largest_counts(self) -> dict[int, float]:
        """By tally, the most that one event adds to it."""
        counts = self.fixed["effects"][self.fixed["effects"]["kind"] == tables.COUNT]
        counts = counts[np.argsort(counts["number"])]
        return dict(zip(counts["target"].tolist(), counts["number"].tolist(), strict=True))


def blocks_in(component: Component) -> int:
    return sum(child.count * blocks_in(child.component) for child in component.children) or 1


@collector_paused()
def laid_out(behaviour: Behaviour, tallied: bool = False, grouped: bool = False, by_crews: bool = False) -> Program:
    """See ``Writer`` for the options."""
    if blocks_in(behaviour.system.component) > MOST_BLOCKS:
        raise LimitError(
            f"repair and standby are simulated block by block, for at most {MOST_BLOCKS:,} blocks; "
            "simulate a part of the system, or give a large group of copies as one block"
        )
    return _Linker(Writer(behaviour, tallied, grouped, by_crews)).program()


class _Linker:
    """``_number`` has the final number of each cell as it was written, and NONE for NONE."""

    def __init__(self, written: Writer) -> None:
        self._written, cells = written, written.network.cells
        kinds, turns = cells["kind"], cells["turn"].astype(float)
        for turn, name in enumerate(sorted(written.queues)):
            turns[written.queues[name].first] = turn
        places = np.concatenate([*written.places, [0]])[cells["place"]] + cells["offset"]
        order = np.lexsort((places, turns, np.where(kinds == CALENDAR, CLOCK, kinds)))
        self._number = np.append(np.argsort(order), NONE)
        self._kinds, self._values = kinds[order], cells["value"][order].astype(np.int64)
        np.add.at(self._values, self._number[written.network.shares["cell"]], written.network.shares["amount"])
        self._lanes = sorted(written.lanes)

    def program(self) -> Program:
        written, number = self._written, self._number
        fixed = self._transitions() | self._watchers() | written.laws.tables() | written.network.net_tables()
        groups = self._groups(fixed)
        changes = [
            table(tables.Change, len(cells), cell=number[cells], amount=by) for cells, by in written.first_changes
        ]
        fixed["first_changes"] = np.concatenate([table(tables.Change, 0), *changes])
        scratch = {name: fixed.pop(name) for name in ("nodes", "trail")}
        scratch["changes"] = table(tables.Change, np.count_nonzero(fixed["watchers"]["kind"] == tables.VALUE))
        state = self._state(fixed["transitions"]) | groups
        numbers = {
            "width": len(state["alarms"]) // 2,
            **{f"first_{name}": self._first(kind) for name, kind in (("spawner", SPAWNER), ("group", GROUP))},
            "first_gauge": self._first(GAUGE),
            "group_count": written.groups.size,
            "gauge_count": written.gauges.size,
            "first_change_count": len(fixed["first_changes"]),
            "tally_count": len(written.tallies),
            "up": int(number[written.up.first]),
            "apparently_up": int(number[written.apparently_up.first]),
        }
        components = [
            [Timed(*one[:-1], number[one.cells.first : sum(one.cells)]) for one in delays]
            for delays in written.delays
            if delays
        ]
        return Program(
            fixed,
            state,
            scratch,
            numbers,
            list(written.tallies),
            components,
            not (written.laws.summed or written.unforceable),
            bool(written.transitions["long_tailed"].any()),
            max(written.resources.crews.values(), default=0),
        )

    def _first(self, kind: int) -> int:
        return int(np.count_nonzero(self._kinds < kind))

    def _transitions(self) -> dict[str, Rows]:
        written, number, count = self._written, self._number, self._first(GROUP)
        rows = table(tables.Transition, count + 1, kind=np.append(self._kinds[:count], NONE), group=NONE)
        cells = number[written.transitions["cell"]]
        for name in ("scale", "period", "link", "guard", "group", "fails", "repairs", "long_tailed"):
            rows[name][cells] = written.transitions[name]
        rows["long_tailed"] &= rows["group"] != NONE
        for name in ("link", "guard"):
            rows[name][rows["kind"] == tables.SERVED] = number[rows[name][rows["kind"] == tables.SERVED]]
        for name, cell in written.queues.items():
            ends = (sum(queue < name for queue, _ in self._lanes), sum(queue <= name for queue, _ in self._lanes))
            rows["link"][number[cell.first]], rows["guard"][number[cell.first]] = ends
        nets = written.network.nets
        rows["link"][number[nets["cell"]]] = np.arange(nets.size)
        columns = {name: nets[name] for name in ("copies", "first", "last", "source", "sink")}
        net_rows = table(tables.Net, nets.size, output=number[nets["output"]], inputs=number[nets["inputs"]], **columns)
        order, rows["factors"] = by_owner(number[written.factors["transition"]], count)
        columns = {name: written.factors[name] for name in ("first", "last")}
        factors = table(tables.Factor, len(order), cell=number[written.factors["cell"]], **columns)[order]
        order, rows["outcomes"] = by_owner(number[written.outcomes["transition"]], count)
        tables_ = {
            "transitions": rows,
            "nets": net_rows,
            "factors": factors,
            "numbers": np.array(written.numbers, float),
        }
        return tables_ | self._outcomes(order)

    def _outcomes(self, order: Rows) -> dict[str, Rows]:
        written, effects = self._written, self._written.effects
        rows = table(tables.Effect, effects.size, **{name: effects[name] for name in tables.Effect.__annotations__})
        on_cells, joins = rows["kind"] <= tables.OWN_AGE, rows["kind"] == tables.JOIN
        rows["target"][on_cells] = self._number[rows["target"][on_cells]]
        lanes = np.argsort(np.array([written.lanes[lane] for lane in self._lanes], int))
        rows["amount"][joins] = lanes[rows["amount"][joins]]
        sorting, starts = by_owner(np.argsort(order)[effects["outcome"]], len(order))
        chances = np.append(written.outcomes["chance"][order], 0.0)
        return {
            "outcomes": table(tables.Outcome, len(starts), chance=chances, effects=starts),
            "effects": rows[sorting],
        }

    def _watchers(self) -> dict[str, Rows]:
        watchers, number = self._written.network.watchers, self._number
        columns = {name: watchers[name] for name in ("low", "linear", "weight")}
        columns["count"] = watchers["high"] - watchers["low"] + 1
        targets = number[watchers["target"]]
        rows = table(
            tables.Watcher,
            watchers.size,
            target=targets,
            kind=self._kinds[targets],
            net=number[watchers["net"]],
            **columns,
        )
        order, starts = by_owner(number[watchers["cell"]], len(self._kinds))
        return {"watchers": rows[order], "first_watchers": starts}

    def _groups(self, fixed: dict[str, Rows]) -> dict[str, Rows]:
        """Enters the failures of the groups among the fixed tables, and returns their state."""
        transitions, count = fixed["transitions"], self._written.groups.size
        transitions["fails"] &= transitions["group"] != NONE
        failures = np.flatnonzero(transitions["fails"])
        order, starts = by_owner(transitions["group"][failures], count)
        fixed["failures"] = np.append(failures[order], 0).astype(np.int32)
        members = self._written.members
        levels = np.bincount(members["group"], members["levels"], count).astype(int) + 1
        if levels.sum() > MOST_LEVELS:
            raise LimitError("its state is too large to be copied for each branch")
        chooses = (np.diff(transitions["outcomes"]) > 1) & (transitions["group"][:-1] != NONE)
        choices = np.bincount(transitions["group"][:-1][chooses], minlength=count)
        groups = table(tables.Group, count, weight=1.0, pending=1.0, first=starts[:-1], last=starts[1:])
        groups["levels"], groups["rare_chance"] = np.cumsum(levels) - levels, RARE_CHANCE / np.maximum(choices / 8, 1)
        return {"groups": groups, "debts": table(tables.Debt, levels.sum(), factor=1.0)}

    def _state(self, transitions: Rows) -> dict[str, Rows]:
        written, kinds, values = self._written, self._kinds, self._values
        stale = np.isin(kinds, (GROUP, GAUGE)) | ((kinds == CLOCK) & (values == 0))
        waiting = (kinds == NET) | ((kinds == IMMEDIATE) & (values == 0))
        trial = table(tables.Trial, 1, firing=NONE, factor=1.0, weight=1.0, stale=stale.sum(), waiting=waiting.sum())
        queues = [self._number[written.queues[name].first] for name, _ in self._lanes]
        clocks = table(tables.Clock, len(transitions), life=UNDRAWN)
        clocks["draws"][self._number[written.transitions["cell"]]] = scrambled(written.transitions["stream"])
        rings = np.full(self._first(NET), np.inf)
        calendars = np.flatnonzero(transitions["kind"] == CALENDAR)
        firsts, places = np.unique(transitions["scale"][calendars], return_inverse=True)
        rings[calendars] = np.array([instant(first + 0.0) for first in firsts.tolist()])[places]
        return {
            "trial": trial,
            "period": table(tables.Period, 1, weight=1.0),
            "cells": table(tables.Cell, len(kinds), value=values, listed=stale | waiting),
            "clocks": clocks,
            "alarms": _alarms(rings),
            "stale": _list(stale, np.count_nonzero(np.isin(kinds, (CLOCK, CALENDAR, GROUP, GAUGE)))),
            "agenda": _list(waiting, np.count_nonzero(np.isin(kinds, (NET, IMMEDIATE, QUEUE))) + 1),
            "seats": table(tables.Seat, written.seats.size, lane=NONE, served=self._number[written.seats["served"]]),
            "lanes": table(tables.Lane, len(queues), queue=queues, head=NONE, tail=NONE),
            "gauges": table(tables.Gauge, written.gauges.size, tally=written.gauges["tally"]),
        }


def _list(listed: Rows, room: int | np.integer) -> Rows:
    cells = np.flatnonzero(listed)
    return np.pad(cells, (0, room - len(cells))).astype(np.int32)


def _alarms(times: Rows) -> Rows:
    width = 1 << max(len(times) - 1, 1).bit_length()
    alarms = table(tables.Alarm, 2 * width, time=np.inf)
    alarms["time"][width : width + len(times)], alarms["owner"][width:] = times, np.arange(width)
    while width > 1:
        left, right = alarms[width : 2 * width : 2], alarms[width + 1 : 2 * width : 2]
        width //= 2
        alarms[width : 2 * width] = np.where(right["time"] < left["time"], right, left)
    return alarms

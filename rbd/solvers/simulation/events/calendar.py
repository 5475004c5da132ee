"""A calendar with one alarm for each owner, kept as a tournament tree: the earliest, then the first written, wins."""

from __future__ import annotations

import numpy as np

from rbd.numerics.compiled import inlined
from rbd.solvers.simulation.arcs import Rows
from rbd.solvers.simulation.events.tables import ALARM

NEXT = 1
"""The row of the earliest alarm."""


def new_calendar(owners: int) -> Rows:
    """A calendar with no alarm set. Its second half holds the owners' own alarms."""
    width = 1 << max(owners - 1, 1).bit_length()
    calendar = np.zeros(2 * width, ALARM)
    calendar["time"] = np.inf
    calendar["owner"][width:] = np.arange(width)
    return calendar


@inlined
def clear(calendar: Rows) -> None:
    for row in range(len(calendar)):
        calendar[row]["time"] = np.inf


@inlined
def alarm(calendar: Rows, owner: int) -> float:
    time: float = calendar[(len(calendar) >> 1) + owner]["time"]
    return time


@inlined
def schedule(calendar: Rows, owner: int, time: float) -> None:
    """Set an owner's alarm, or cancel it with an infinite time. Costs the logarithm of the number of owners."""
    row = (len(calendar) >> 1) + owner
    calendar[row]["time"] = time
    while row > NEXT:
        left = row & ~1
        winner = calendar[left + (calendar[left + 1]["time"] < calendar[left]["time"])]
        row >>= 1
        match = calendar[row]
        if match["time"] == winner["time"] and match["owner"] == winner["owner"]:
            break
        match["time"] = winner["time"]
        match["owner"] = winner["owner"]

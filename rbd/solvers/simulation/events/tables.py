"""The tables that the event engine works on. Rows refer to one another by index, and NONE is no row."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from rbd.solvers.simulation.arcs import Rows

NONE = -1

REAL = 0
"""The view of the structure as it is. With hidden failures there is a second, last view: as it seems to be."""

SOUND, UNNOTICED, BROKEN = range(3)
BLOCK, GATE, NET, GROUP = range(4)
CLEARING, STARTING, RUNNING = range(3)


def _row(whole: str = "", real: str = "", flags: str = "") -> np.dtype[Any]:
    kinds = ((real, np.float64), (whole, np.int64), (flags, np.bool_))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


UNIT = _row(
    "part slot shock life idle repair detection start status state target next_in_queue",
    "hidden life_left idle_left",
    "works",
)
"""A physical block. ``life``, ``idle``, ``repair`` and ``detection`` are laws. A hand-written chain has a ``start``."""

SHOCK = _row("law first last", flags="recurs")
"""A common cause, with its range of ``members``."""

STATE = _row("first last", flags="up")
MOVE = _row("law target")
"""The states of hand-written chains, each with its range of moves."""

PART = _row(
    "kind need first_link last_link first last source sink stale on_duty working spare returned", "risk", "jammed"
)
"""A block, gate, net or standby group. ``first`` to ``last`` are the nodes of a net, or the slots of a group."""

LINK = _row("parent place")
"""A position of a part in another: ``place`` is the arc of a net, or the slot of a group."""

SLOT = _row("part group outer first last", flags="on_duty works")
"""An item of a standby group, with its range of units. ``outer`` is the slot in which the group itself stands."""

LAW = _row("pool", "scale")
POOL = _row("start size left reserve")
"""A stack of ready-made draws in ``values``. One event never takes more than ``reserve`` of them."""

ALARM = _row("owner", "time")
CHANGE = _row("history", "time", "up seems_up")
"""The state of the whole system from a moment on."""

RUN = _row(
    "root apparent crews history stage events logged stacked free_crews queue_head queue_tail",
    "now paused",
    "stops repairing short_of_draws up seems_up",
)
"""The scalars. ``apparent`` is the last view. ``paused`` is how long failures have been stopped so far."""


class Plant(NamedTuple):
    """A system and the state of its present history."""

    run: Rows
    units: Rows
    shocks: Rows
    members: Rows
    states: Rows
    moves: Rows
    parts: Rows
    links: Rows
    slots: Rows
    nodes: Rows
    arcs: Rows
    laws: Rows
    pools: Rows
    values: Rows
    holds: Rows
    """By view and part. One column more, always true, answers for PERFECT."""
    counts: Rows
    """By view and gate: how many of its items hold."""
    carries: Rows
    """By view and arc: whether the signal needed it when it last got through."""
    stack: Rows
    """Parts that have changed, and whose parents do not know yet."""
    trail: Rows
    wear: Rows
    """The calendar of failures, on a clock that stands still while the system is stopped."""
    service: Rows
    """The calendar of repairs, detections and hand-written transitions."""
    unsettled: Rows
    """Nets and groups to look at again, innermost first."""
    log: Rows

"""What is to happen next: the alarms of the timed transitions, and the agenda of those that take no time."""

from __future__ import annotations

import math

from rbd.numerics.native import bits_of, either, float_of
from rbd.solvers.simulation.kernel.tables import Machine

NEXT = 1
"""The row of the earliest alarm."""

_TOP = 15
"""Up to this row, it is quicker to write a winner again than to ask whether it has changed."""

SAME_INSTANT = 1 + 1e-12
_GRAIN = 1 << 10


def instant(time: float) -> float:
    """A calendar's time without its last digits, and never late: 3 × 0.1 falls together with 0.3, and not after it."""
    return float_of((bits_of(time) - (_GRAIN >> 1)) & -_GRAIN) if 1e-300 < time < math.inf else time


def schedule(machine: Machine, transition: int, time: float) -> None:
    """Set an alarm, or cancel it with an infinite time. They form a tournament tree, in which the first wins a tie."""
    alarms, row, bits = machine.alarms, machine.width + transition, bits_of(time)
    alarms[row].time = time
    while row > NEXT:
        rival = bits_of(alarms[row ^ 1].time)
        beaten = rival - (row & 1) < bits
        bits, transition = either(beaten, rival, bits), either(beaten, alarms[row ^ 1].owner, transition)
        row >>= 1
        if row > _TOP and bits == bits_of(alarms[row].time) and transition == alarms[row].owner:
            return
        alarms[row].time, alarms[row].owner = float_of(bits), transition


def mark_stale(machine: Machine, cell: int) -> None:
    """Have a clock, a gauge or a group looked at when the state has come to rest."""
    if not machine.cells[cell].listed:
        machine.cells[cell].listed = True
        machine.stale[machine.trial.stale] = cell
        machine.trial.stale += 1


def put_on_agenda(machine: Machine, transition: int) -> None:
    """The agenda is a heap with the lowest number on top."""
    if machine.cells[transition].listed:
        return
    machine.cells[transition].listed = True
    agenda, row = machine.agenda, machine.trial.waiting
    machine.trial.waiting += 1
    while row and agenda[(row - 1) >> 1] > transition:
        agenda[row] = agenda[(row - 1) >> 1]
        row = (row - 1) >> 1
    agenda[row] = transition


def drop_from_agenda(machine: Machine) -> None:
    """Take the first off."""
    agenda = machine.agenda
    machine.cells[agenda[0]].listed = False
    machine.trial.waiting -= 1
    size = machine.trial.waiting
    row, below = 0, 1
    while below < size:
        below += agenda[below + 1] < agenda[below]
        if agenda[below] >= agenda[size]:
            break
        agenda[row] = agenda[below]
        row, below = below, 2 * below + 1
    agenda[row] = agenda[size]

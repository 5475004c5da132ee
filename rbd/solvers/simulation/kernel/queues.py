"""Queues: a linked list of seats for each priority. The cell of a queue counts its lanes that are not empty."""

from __future__ import annotations

from rbd.solvers.simulation.kernel.calendar import put_on_agenda
from rbd.solvers.simulation.kernel.tables import NONE, Machine, Transition


def join(machine: Machine, index: int, lane_index: int) -> None:
    """One that is in the queue already goes to its end."""
    leave(machine, index)
    seat, lane = machine.seats[index], machine.lanes[lane_index]
    seat.lane, seat.ahead, seat.behind = lane_index, lane.tail, NONE
    if lane.tail == NONE:
        lane.head = index
        machine.cells[lane.queue].value += 1
        put_on_agenda(machine, lane.queue)
    else:
        machine.seats[lane.tail].behind = index
    lane.tail = index


def leave(machine: Machine, index: int) -> None:
    """Unserved, if it is in the queue. It may have held up the next."""
    lane = machine.seats[index].lane
    if lane != NONE:
        _take_out(machine, index)
        put_on_agenda(machine, machine.lanes[lane].queue)


def _take_out(machine: Machine, index: int) -> None:
    seat = machine.seats[index]
    lane = machine.lanes[seat.lane]
    seat.lane = NONE
    if seat.behind == NONE:
        lane.tail = seat.ahead
        machine.cells[lane.queue].value -= seat.ahead == NONE
    else:
        machine.seats[seat.behind].ahead = seat.ahead
    if seat.ahead == NONE:
        lane.head = seat.behind
    else:
        machine.seats[seat.ahead].behind = seat.behind


def serve(machine: Machine, queue: Transition) -> int:
    """The transition by which the first in a queue leaves it; NONE if it has to wait."""
    for lane in range(queue.link, queue.guard):
        head = machine.lanes[lane].head
        if head != NONE:
            served = machine.seats[head].served
            while served != NONE and not machine.cells[machine.transitions[served].guard].value:
                served = machine.transitions[served].link
            if served != NONE:
                _take_out(machine, head)
            return served
    return NONE

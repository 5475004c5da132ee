"""Carries the change of a variable through definitions, nets and guards, touching only what it alters."""

from __future__ import annotations

from rbd.numerics.native import below
from rbd.solvers.simulation.kernel.calendar import mark_stale, put_on_agenda
from rbd.solvers.simulation.kernel.tables import CLOCK, IMMEDIATE, INPUT, NONE, QUEUE, VALUE, Machine, Net, Watcher


def change(machine: Machine, cell: int, amount: int) -> None:
    """Add to a cell."""
    cells, pending = machine.cells, 0
    while True:
        old = cells[cell].value
        new = cells[cell].value = old + amount
        for row in range(machine.first_watchers[cell], machine.first_watchers[cell + 1]):
            watcher = machine.watchers[row]
            crossed = below(new - watcher.low, watcher.count) - below(old - watcher.low, watcher.count)
            step = amount if watcher.linear else crossed
            if step and watcher.kind == VALUE:
                machine.changes[pending].cell, machine.changes[pending].amount = watcher.target, step * watcher.weight
                pending += 1
            elif step:
                _tell(machine, watcher, step * watcher.weight)
        if not pending:
            return
        pending -= 1
        cell, amount = machine.changes[pending].cell, machine.changes[pending].amount


def _tell(machine: Machine, watcher: Watcher, amount: int) -> None:
    target = machine.cells[watcher.target]
    target.value += amount
    if watcher.kind == CLOCK:
        mark_stale(machine, watcher.target)
    elif watcher.kind == QUEUE:
        if target.value:
            put_on_agenda(machine, watcher.target)
    elif watcher.kind == IMMEDIATE:
        if not target.value:
            put_on_agenda(machine, watcher.target)
    elif watcher.kind == INPUT:
        holds = machine.cells[machine.nets[machine.transitions[watcher.net].link].output].value
        if (target.listed and amount < 0) if holds else amount > 0:
            put_on_agenda(machine, watcher.net)
    else:
        mark_stale(machine, watcher.target)


def flood(machine: Machine, net: Net) -> bool:
    """Whether the signal gets through a net, breadth first. ``trail`` lists the arcs that delivered it."""
    nodes, arcs = machine.nodes, machine.arcs
    for node in range(net.first, net.last):
        nodes[node].missing = nodes[node].need
    node = net.source
    nodes[node].missing = 0
    followed = delivered = 0
    while nodes[net.sink].missing:
        for arc in range(nodes[node].first, nodes[node].last):
            head, part = nodes[arcs[arc].head], arcs[arc].part
            if head.missing and (part == NONE or machine.cells[net.inputs + part * net.copies].value):
                head.missing -= 1
                head.last_in = arc
                machine.trail[delivered] = arc
                delivered += 1
        while True:
            if followed == delivered:
                return False
            arc = machine.trail[followed]
            followed += 1
            node = arcs[arc].head
            if not nodes[node].missing and nodes[node].last_in == arc:
                break
    _mark_carriers(machine, net, delivered)
    return True


def _mark_carriers(machine: Machine, net: Net, delivered: int) -> None:
    """Trace the signal back from the sink. The net stays up through the failure of any part off that way."""
    nodes, arcs = machine.nodes, machine.arcs
    for node in range(net.first, net.last):
        nodes[node].needed = node == net.sink
    for row in range(nodes[net.first].first, nodes[net.last - 1].last):
        if arcs[row].part != NONE:
            machine.cells[net.inputs + arcs[row].part * net.copies].listed = False
    while delivered:
        delivered -= 1
        arc = arcs[machine.trail[delivered]]
        if nodes[arc.head].needed:
            nodes[arc.tail].needed = True
            if arc.part != NONE:
                machine.cells[net.inputs + arc.part * net.copies].listed = True

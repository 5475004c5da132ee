"""Carries the changes of one event up through gates, nets and standby groups, touching only what they can alter."""

from __future__ import annotations

import numpy as np

from rbd.numerics.compiled import inlined
from rbd.solvers.simulation.events.calendar import NEXT, schedule
from rbd.solvers.simulation.events.changes import set_state, unsettle
from rbd.solvers.simulation.events.standby import item_changed, settle_group
from rbd.solvers.simulation.events.tables import GATE, GROUP, Plant


@inlined
def settle(plant: Plant) -> None:
    """Bring every part up to date. A net or a group is looked at only when all inside it has come to rest."""
    run = plant.run[0]
    while True:
        while run["stacked"]:
            run["stacked"] -= 1
            entry = plant.stack[run["stacked"]]
            _tell_parents(plant, entry >> 1, entry & 1)
        if plant.unsettled[NEXT]["time"] == np.inf:
            return
        index = plant.unsettled[NEXT]["owner"]
        schedule(plant.unsettled, index, np.inf)
        part = plant.parts[index]
        if part["kind"] == GROUP:
            settle_group(plant, index)
            continue
        for view in range(run["apparent"] + 1):
            if part["stale"] >> view & 1:
                set_state(plant, index, view, _flood(plant, index, view))
        part["stale"] = 0


@inlined
def _tell_parents(plant: Plant, child: int, view: int) -> None:
    rose = plant.holds[view, child]
    for link in range(plant.parts[child]["first_link"], plant.parts[child]["last_link"]):
        index, place = plant.links[link]["parent"], plant.links[link]["place"]
        parent = plant.parts[index]
        if parent["kind"] == GATE:
            plant.counts[view, index] += 1 if rose else -1
            set_state(plant, index, view, plant.counts[view, index] >= parent["need"])
        elif parent["kind"] == GROUP:
            item_changed(plant, place)
        elif plant.holds[view, index] != rose and (rose or plant.carries[view, place]):
            parent["stale"] |= 1 << view
            unsettle(plant, index)


@inlined
def _flood(plant: Plant, index: int, view: int) -> bool:
    """Whether the signal gets through a net, breadth first. ``trail`` lists the arcs that delivered it."""
    net, nodes, arcs = plant.parts[index], plant.nodes, plant.arcs
    for node in range(net["first"], net["last"]):
        nodes[node]["missing"] = nodes[node]["need"]
    node = net["source"]
    nodes[node]["missing"] = 0
    followed = delivered = 0
    while nodes[net["sink"]]["missing"]:
        for arc in range(nodes[node]["first"], nodes[node]["last"]):
            head = nodes[arcs[arc]["head"]]
            if head["missing"] and plant.holds[view, arcs[arc]["part"]]:
                head["missing"] -= 1
                head["last_in"] = arc
                plant.trail[delivered] = arc
                delivered += 1
        while True:
            if followed == delivered:
                return False
            arc = plant.trail[followed]
            followed += 1
            node = arcs[arc]["head"]
            if not nodes[node]["missing"] and nodes[node]["last_in"] == arc:
                break
    _mark_carriers(plant, index, view, delivered)
    return True


@inlined
def _mark_carriers(plant: Plant, index: int, view: int, delivered: int) -> None:
    """Trace the signal back from the sink. The net stays up through the failure of any arc off that way."""
    net, nodes, arcs = plant.parts[index], plant.nodes, plant.arcs
    for node in range(net["first"], net["last"]):
        nodes[node]["needed"] = node == net["sink"]
    for arc in range(nodes[net["first"]]["first"], nodes[net["last"] - 1]["last"]):
        plant.carries[view, arc] = False
    for step in range(delivered - 1, -1, -1):
        arc = plant.trail[step]
        if nodes[arcs[arc]["head"]]["needed"]:
            plant.carries[view, arc] = True
            nodes[arcs[arc]["tail"]]["needed"] = True

"""Standby groups: who is on duty. Changeovers follow what has been noticed, and work follows what is real."""

from __future__ import annotations

from rbd.numerics.compiled import inlined
from rbd.solvers.simulation.events.blocks import put_to
from rbd.solvers.simulation.events.changes import set_state, unsettle
from rbd.solvers.simulation.events.draws import toss
from rbd.solvers.simulation.events.tables import NONE, REAL, Plant


@inlined
def item_changed(plant: Plant, index: int) -> None:
    """The item in a slot has failed or come back. One that is known to be down leaves its post."""
    slot = plant.slots[index]
    group = plant.parts[slot["group"]]
    if plant.holds[plant.run[0]["apparent"], slot["part"]]:
        group["spare"] = min(group["spare"], index)
    elif slot["on_duty"]:
        slot["on_duty"] = False
        group["on_duty"] -= 1
    _assign_work(plant, index)
    unsettle(plant, slot["group"])


@inlined
def settle_group(plant: Plant, part: int) -> None:
    """Fill the vacant posts of a group. Only a start that follows a repair cannot fail."""
    run, group = plant.run[0], plant.parts[part]
    while group["on_duty"] < group["need"] and not group["jammed"]:
        index = _next_spare(plant, part)
        if index == NONE:
            break
        if not run["repairing"] and toss(plant, group["risk"]):
            group["jammed"] = True
        else:
            plant.slots[index]["on_duty"] = True
            group["on_duty"] += 1
            _assign_work(plant, index)
    group["returned"] = NONE
    for view in range(run["apparent"] + 1):
        set_state(plant, part, view, (group["working"] if view == REAL else group["on_duty"]) >= group["need"])


@inlined
def _next_spare(plant: Plant, part: int) -> int:
    """The item just repaired, else the first as written that is ready. None before ``spare`` is."""
    group = plant.parts[part]
    index: int = group["returned"]
    if index != NONE and _ready(plant, index):
        return index
    index = group["spare"]
    while index < group["last"] and not _ready(plant, index):
        index += 1
    group["spare"] = index
    return index if index < group["last"] else NONE


@inlined
def _ready(plant: Plant, index: int) -> bool:
    slot = plant.slots[index]
    ready: bool = plant.holds[plant.run[0]["apparent"], slot["part"]] and not slot["on_duty"]
    return ready


@inlined
def _assign_work(plant: Plant, index: int) -> None:
    """A block works while every item around it is on duty and holds; otherwise it waits."""
    slot = plant.slots[index]
    works = slot["on_duty"] and plant.holds[REAL, slot["part"]]
    if works == slot["works"]:
        return
    slot["works"] = works
    plant.parts[slot["group"]]["working"] += 1 if works else -1
    for unit in range(slot["first"], slot["last"]):
        around = plant.units[unit]["slot"]
        while around != NONE and plant.slots[around]["works"]:
            around = plant.slots[around]["outer"]
        if plant.units[unit]["works"] != (around == NONE):
            put_to(plant, unit, around == NONE)

"""The event loop. All its state lies in the Plant, so it can pause between any two events and go on later."""

from __future__ import annotations

import numpy as np

from rbd.laws.law import Array
from rbd.numerics.compiled import inlined, kernel
from rbd.solvers.simulation.events.blocks import choose_move, fail, renew, serve, show, worn
from rbd.solvers.simulation.events.calendar import NEXT, alarm, clear, schedule
from rbd.solvers.simulation.events.changes import set_state, unsettle
from rbd.solvers.simulation.events.draws import draw
from rbd.solvers.simulation.events.structure import settle
from rbd.solvers.simulation.events.tables import CLEARING, GATE, NET, NONE, REAL, RUNNING, SOUND, STARTING, Plant


@kernel
def advance(plant: Plant, ends: Array, overtime: float) -> None:
    """Play histories until all are over, a pool of draws runs low or the log is full.

    A history runs to its entry in ``ends``, and then on while the system is up, for at most ``overtime``.
    """
    run = plant.run[0]
    while run["history"] < len(ends) and not run["short_of_draws"] and run["logged"] < len(plant.log):
        stage = run["stage"]
        if stage == CLEARING:
            _clear_structure(plant)
            _renew_blocks(plant)
        elif stage == STARTING:
            _start(plant)
        elif not _next_event(plant, ends[run["history"]] + (overtime if run["up"] else 0.0)):
            run["history"] += 1
            run["stage"] = CLEARING
            continue
        settle(plant)
        run["stage"] = min(stage + 1, RUNNING)
        if stage != CLEARING:
            _record(plant, stage == STARTING)


@inlined
def _clear_structure(plant: Plant) -> None:
    """Put every part down, but for those that hold with no block at all."""
    run = plant.run[0]
    run["now"] = run["paused"] = 0.0
    run["free_crews"], run["queue_head"], run["repairing"] = run["crews"], NONE, True
    for index in range(len(plant.slots)):
        plant.slots[index]["on_duty"] = plant.slots[index]["works"] = False
    for index in range(len(plant.parts)):
        part = plant.parts[index]
        for view in range(run["apparent"] + 1):
            plant.holds[view, index], plant.counts[view, index] = False, 0
            set_state(plant, index, view, part["kind"] == GATE and part["need"] <= 0)
        part["on_duty"] = part["working"] = 0
        part["spare"], part["returned"], part["jammed"] = part["first"], NONE, False
        if part["kind"] == NET:
            part["stale"] = 3
            unsettle(plant, index)


@inlined
def _renew_blocks(plant: Plant) -> None:
    """Draw all first lives, and put up those blocks alone that will never fail."""
    clear(plant.wear)
    clear(plant.service)
    blocks = len(plant.units)
    for index in range(len(plant.shocks)):
        schedule(plant.wear, blocks + index, draw(plant, plant.shocks[index]["law"]))
    for index in range(blocks):
        unit = plant.units[index]
        unit["works"] = unit["slot"] == NONE
        if unit["start"] != NONE:
            unit["state"] = unit["start"]
            choose_move(plant, index)
            continue
        renew(plant, index)
        safe = unit["shock"] == NONE or alarm(plant.wear, blocks + unit["shock"]) == np.inf
        if safe and unit["works"] and unit["life_left"] == np.inf:
            show(plant, index, True)


@inlined
def _start(plant: Plant) -> None:
    """Put up the other blocks. If those that never fail hold the system up alone, no event can matter."""
    if plant.holds[REAL, plant.run[0]["root"]]:
        clear(plant.wear)
        clear(plant.service)
        return
    for index in range(len(plant.units)):
        start = plant.units[index]["start"]
        show(plant, index, start == NONE or plant.states[start]["up"])


@inlined
def _next_event(plant: Plant, end: float) -> bool:
    """Let the next event happen, unless it lies past the end. At the same moment, a repair comes before a failure."""
    run = plant.run[0]
    halted = run["stops"] and not run["up"]
    service = plant.service[NEXT]["time"]
    failure = np.inf if halted else max(plant.wear[NEXT]["time"] + run["paused"], run["now"])
    time = min(service, failure)
    if time > end or time == np.inf:
        return False
    if halted:
        run["paused"] += time - run["now"]
    run["now"], run["repairing"] = time, False
    run["events"] += 1
    owner = plant.wear[NEXT]["owner"]
    if service <= failure:
        serve(plant, plant.service[NEXT]["owner"])
    elif owner < len(plant.units):
        fail(plant, owner)
    else:
        _strike(plant, owner)
    return True


@inlined
def _strike(plant: Plant, owner: int) -> None:
    """A common cause fails its sound members, in written order, and starts afresh."""
    shock = plant.shocks[owner - len(plant.units)]
    for member in range(shock["first"], shock["last"]):
        if plant.units[plant.members[member]]["status"] == SOUND:
            fail(plant, plant.members[member])
    schedule(plant.wear, owner, worn(plant) + draw(plant, shock["law"]) if shock["recurs"] else np.inf)


@inlined
def _record(plant: Plant, first: bool) -> None:
    run = plant.run[0]
    up, seems_up = plant.holds[REAL, run["root"]], plant.holds[run["apparent"], run["root"]]
    if first or up != run["up"] or seems_up != run["seems_up"]:
        change = plant.log[run["logged"]]
        change["history"], change["time"] = run["history"], run["now"]
        change["up"] = run["up"] = up
        change["seems_up"] = run["seems_up"] = seems_up
        run["logged"] += 1

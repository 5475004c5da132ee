"""What happens to one block: it works or waits, fails, is noticed, queues for a crew and comes back as new."""

from __future__ import annotations

import numpy as np

from rbd.numerics.compiled import inlined
from rbd.solvers.simulation.events.calendar import alarm, schedule
from rbd.solvers.simulation.events.changes import set_state, unsettle
from rbd.solvers.simulation.events.draws import draw, toss
from rbd.solvers.simulation.events.tables import BROKEN, NONE, REAL, SOUND, UNNOTICED, Plant


@inlined
def worn(plant: Plant) -> float:
    """The time on the clock of failures."""
    time: float = plant.run[0]["now"] - plant.run[0]["paused"]
    return time


@inlined
def renew(plant: Plant, index: int) -> None:
    """Make a block as new, and set the alarm for its failure."""
    unit = plant.units[index]
    unit["status"] = SOUND
    unit["life_left"] = draw(plant, unit["life"])
    unit["idle_left"] = np.inf if unit["idle"] == NONE else draw(plant, unit["idle"])
    schedule(plant.wear, index, worn(plant) + (unit["life_left"] if unit["works"] else unit["idle_left"]))


@inlined
def choose_move(plant: Plant, index: int) -> None:
    """Let the transitions of a hand-written chain race. A sound one that waits as a spare stays as it is."""
    unit = plant.units[index]
    state = plant.states[unit["state"]]
    soonest = np.inf
    if unit["works"] or not state["up"]:
        for move in range(state["first"], state["last"]):
            delay = draw(plant, plant.moves[move]["law"])
            if delay < soonest:
                soonest = delay
                unit["target"] = plant.moves[move]["target"]
    schedule(plant.service, index, plant.run[0]["now"] + soonest)


@inlined
def put_to(plant: Plant, index: int, work: bool) -> None:
    """Set a block to work or to wait. Each of its two lives runs only in its own mode."""
    unit = plant.units[index]
    unit["works"] = work
    if unit["start"] != NONE:
        choose_move(plant, index)
    elif unit["status"] == SOUND:
        left = alarm(plant.wear, index) - worn(plant)
        if work:
            unit["idle_left"], left = left, unit["life_left"]
        else:
            unit["life_left"], left = left, unit["idle_left"]
        schedule(plant.wear, index, worn(plant) + left)


@inlined
def show(plant: Plant, index: int, up: bool) -> None:
    """Say in every view whether a block is up."""
    for view in range(plant.run[0]["apparent"] + 1):
        set_state(plant, plant.units[index]["part"], view, up)


@inlined
def fail(plant: Plant, index: int) -> None:
    unit = plant.units[index]
    schedule(plant.wear, index, np.inf)
    if toss(plant, unit["hidden"]):
        unit["status"] = UNNOTICED
        set_state(plant, unit["part"], REAL, False)
        schedule(plant.service, index, plant.run[0]["now"] + draw(plant, unit["detection"]))
    else:
        _notice(plant, index)


@inlined
def serve(plant: Plant, index: int) -> None:
    """A block's alarm in the service calendar has rung: it makes a transition, is noticed or is repaired."""
    unit = plant.units[index]
    if unit["start"] != NONE:
        was_up = plant.states[unit["state"]]["up"]
        unit["state"] = unit["target"]
        choose_move(plant, index)
        up = plant.states[unit["state"]]["up"]
        if up == was_up:
            return
    else:
        schedule(plant.service, index, np.inf)
        if unit["status"] == UNNOTICED:
            _notice(plant, index)
            return
        _release_crew(plant)
        renew(plant, index)
        up = True
    show(plant, index, up)
    if up:
        _end_jams(plant, unit["slot"])


@inlined
def _notice(plant: Plant, index: int) -> None:
    run, unit = plant.run[0], plant.units[index]
    unit["status"] = BROKEN
    show(plant, index, False)
    if unit["repair"] == NONE:
        return
    if run["free_crews"] > 0:
        run["free_crews"] -= 1
        schedule(plant.service, index, run["now"] + draw(plant, unit["repair"]))
        return
    unit["next_in_queue"] = NONE
    if run["queue_head"] == NONE:
        run["queue_head"] = index
    else:
        plant.units[run["queue_tail"]]["next_in_queue"] = index
    run["queue_tail"] = index


@inlined
def _release_crew(plant: Plant) -> None:
    run = plant.run[0]
    index = run["queue_head"]
    if index == NONE:
        run["free_crews"] += 1
    else:
        run["queue_head"] = plant.units[index]["next_in_queue"]
        schedule(plant.service, index, run["now"] + draw(plant, plant.units[index]["repair"]))


@inlined
def _end_jams(plant: Plant, slot: int) -> None:
    """A repair has ended, and with it the effect of a failed changeover in every group around the block."""
    plant.run[0]["repairing"] = True
    while slot != NONE:
        group = plant.slots[slot]["group"]
        plant.parts[group]["jammed"] = False
        plant.parts[group]["returned"] = slot
        unsettle(plant, group)
        slot = plant.slots[slot]["outer"]

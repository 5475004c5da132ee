"""How one piece of the engine tells the others that something has changed."""

from __future__ import annotations

from rbd.numerics.compiled import inlined
from rbd.solvers.simulation.events.calendar import schedule
from rbd.solvers.simulation.events.tables import Plant


@inlined
def set_state(plant: Plant, part: int, view: int, holds: bool) -> None:
    """Say whether a part holds. If that is news, its parents hear of it when the structure settles."""
    if plant.holds[view, part] != holds:
        run = plant.run[0]
        plant.holds[view, part] = holds
        plant.stack[run["stacked"]] = 2 * part + view
        run["stacked"] += 1


@inlined
def unsettle(plant: Plant, part: int) -> None:
    """Have a net or a standby group looked at again, after all that stands inside it."""
    schedule(plant.unsettled, part, float(part))

"""The ages of the timed transitions, and when each is due."""

from __future__ import annotations

import math

from rbd.solvers.simulation.kernel.calendar import mark_stale, schedule
from rbd.solvers.simulation.kernel.randomness import cumulative_hazard, exponential, time_at_hazard
from rbd.solvers.simulation.kernel.tables import NONE, Clock, Machine

UNDRAWN = -1.0
STAGE = math.log(4)
"""A delay with a long tail pauses each time that its chance to last so long has fallen to a quarter."""


def wind(machine: Machine, index: int) -> None:
    """Set the alarm of a clock whose guard, speed or age has changed.

    With ``draws_ahead``, one that stops draws its next delay at once. Nothing waits for that number yet, so the
    processor works it out beside the events that follow.
    """
    transition, clock = machine.transitions[index], machine.clocks[index]
    speed = 0.0 if machine.cells[index].value else 1.0
    if speed and transition.factors < machine.transitions[index + 1].factors:
        speed = _speed(machine, index)
    if speed == clock.speed and (clock.life >= 0 or not speed):
        return
    now = machine.trial.now
    clock.age, clock.since, clock.speed = age_of(clock, now), now, speed
    if clock.life < 0 and (speed or machine.draws_ahead):
        _draw(machine, index)
    schedule(machine, index, now + max(clock.life - clock.age, 0.0) / speed if speed else math.inf)


def age_of(clock: Clock, now: float) -> float:
    return clock.age + clock.speed * (now - clock.since)


def set_age(machine: Machine, index: int, age: float) -> None:
    """The rest of its delay is drawn afresh."""
    clock = machine.clocks[index]
    clock.age, clock.since, clock.life, clock.halfway = age, machine.trial.now, UNDRAWN, False
    mark_stale(machine, index)


def _draw(machine: Machine, index: int) -> None:
    transition, clock = machine.transitions[index], machine.clocks[index]
    spent = 0.0
    if clock.halfway:
        spent = clock.exposure
    elif clock.age:
        spent = cumulative_hazard(machine, transition.link, clock.age / transition.scale)
    more = exponential(machine, index)
    clock.halfway = transition.long_tailed and machine.branches and more > STAGE
    clock.exposure = spent + (STAGE if clock.halfway else more)
    clock.life = transition.scale * time_at_hazard(machine, transition.link, clock.exposure)
    stage = NONE if transition.link == NONE else machine.laws[transition.link].then
    while stage != NONE:
        clock.life += time_at_hazard(machine, stage, exponential(machine, index))
        stage = machine.laws[stage].then


def _speed(machine: Machine, index: int) -> float:
    total, product = 0.0, 1.0
    for row in range(machine.transitions[index].factors, machine.transitions[index + 1].factors):
        factor = machine.factors[row]
        value = machine.cells[factor.cell].value
        product *= machine.numbers[factor.first + value] if factor.first >= 0 else 1.0 * value
        if factor.last:
            total, product = total + product, 1.0
    return total

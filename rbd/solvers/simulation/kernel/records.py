"""What is kept of a trajectory: the periods in which the system is down, and the tallies of its blocks."""

from __future__ import annotations

import math

from rbd.solvers.simulation.kernel.tables import Gauge, Machine


def observe(machine: Machine) -> None:
    """Look at a state at rest."""
    period, trial = machine.period, machine.trial
    down = not machine.cells[machine.up].value
    apparently_down = not machine.cells[machine.apparently_up].value
    if down != period.down or apparently_down != period.apparently_down or trial.weight != period.weight:
        end_period(machine, trial.now)
        if period.down and not down:
            period.rose = trial.now
        period.fell = down and not period.down
        trial.arrived = down and (trial.weight < period.weight if period.fell else trial.arrived)
        period.down, period.apparently_down, period.weight = down, apparently_down, trial.weight


def end_period(machine: Machine, end: float) -> None:
    """Log the present period, if there is anything to tell of it, and begin one like it."""
    period = machine.period
    if period.down or period.apparently_down:
        entry = machine.log[machine.logged]
        machine.logged += 1
        entry.trajectory, entry.start, entry.end, entry.rose = machine.trajectory, period.start, end, period.rose
        entry.weight, entry.fell = period.weight, period.fell
        entry.down, entry.apparently_down = period.down, period.apparently_down
    period.start, period.fell = end, False


def count(machine: Machine, tally: int, amount: float) -> None:
    watch, now = machine.watches[machine.trajectory], machine.trial.now
    if watch.opens <= now <= watch.closes:
        worth = math.exp(-machine.discount * now) if machine.discount else 1.0
        machine.tallies[machine.trajectory * machine.tally_count + tally] += amount * worth


def read_gauge(machine: Machine, gauge: Gauge, now: float) -> None:
    """Add the down time since the last reading."""
    watch, discount = machine.watches[machine.trajectory], machine.discount
    start, end = max(gauge.since, watch.opens), min(now, watch.closes)
    if gauge.held and end > start:
        time = end - start
        if discount * time > 1e-8:
            time = (1 - math.exp(-discount * time)) / discount
        worth = math.exp(-discount * start) if discount else 1.0
        machine.tallies[machine.trajectory * machine.tally_count + gauge.tally] += gauge.held * time * worth
    gauge.since = now

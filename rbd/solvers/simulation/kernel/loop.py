"""The execution rule of ``behaviour.form``. All state lies in the Machine, so the loop can pause at any step."""

from __future__ import annotations

import math

from rbd.numerics.native import copy_words
from rbd.solvers.simulation.kernel.branching import (
    force_failure,
    note_stay,
    owe,
    raise_outcomes,
    settle_debts,
    split_delay,
    weigh_failure,
    wind_spawner,
)
from rbd.solvers.simulation.kernel.calendar import NEXT, SAME_INSTANT, drop_from_agenda, instant, schedule
from rbd.solvers.simulation.kernel.cells import change, flood
from rbd.solvers.simulation.kernel.clocks import age_of, set_age, wind
from rbd.solvers.simulation.kernel.queues import join, leave, serve
from rbd.solvers.simulation.kernel.randomness import STEP, mixed, uniform
from rbd.solvers.simulation.kernel.records import count, end_period, observe, read_gauge
from rbd.solvers.simulation.kernel.tables import (
    ADD,
    AGE,
    CALENDAR,
    COUNT,
    IMMEDIATE,
    JOIN,
    NET,
    NONE,
    OWN_AGE,
    SET,
    SPAWNER,
    Machine,
)


def advance(machine: Machine) -> None:
    """Play trajectories until all are over, the log is full, or it is time to pause."""
    trial = machine.trial
    while machine.events < machine.pause and machine.logged < machine.log_room:
        if trial.over and not _take_up_next(machine):
            return
        machine.events += 1
        if trial.firing != NONE:
            _apply(machine)
        chosen = _next_at_once(machine)
        if chosen == NONE:
            _come_to_rest(machine)
            chosen = NONE if trial.over else _next_in_time(machine)
        if chosen != NONE:
            _choose_outcome(machine, chosen)


def _take_up_next(machine: Machine) -> bool:
    """Go back to where the last branch began, or else begin the next trajectory if there is one."""
    if machine.depth:
        machine.depth -= 1
        copy_words(machine.state, 0, machine.saved, machine.depth * machine.words, machine.words)
        return True
    machine.trajectory += 1
    if machine.trajectory == machine.trajectories:
        return False
    copy_words(machine.state, 0, machine.fresh, 0, machine.words)
    machine.trial.key = mixed(machine.seed + machine.trajectory * STEP)
    for row in range(machine.first_change_count):
        change(machine, machine.first_changes[row].cell, machine.first_changes[row].amount)
    for group in range(machine.group_count):
        wind_spawner(machine, group)
    return True


def _next_at_once(machine: Machine) -> int:
    while machine.trial.waiting:
        index = machine.agenda[0]
        transition = machine.transitions[index]
        if transition.kind == IMMEDIATE:
            if not machine.cells[index].value:
                return index
            drop_from_agenda(machine)
        elif transition.kind == NET:
            drop_from_agenda(machine)
            net = machine.nets[transition.link]
            change(machine, net.output, flood(machine, net) - machine.cells[net.output].value)
        else:
            served = serve(machine, transition) if machine.cells[index].value else NONE
            if served != NONE:
                return served
            drop_from_agenda(machine)
    return NONE


def _come_to_rest(machine: Machine) -> None:
    trial = machine.trial
    for row in range(trial.stale):
        cell = machine.stale[row]
        machine.cells[cell].listed = False
        if cell < machine.first_spawner:
            if machine.transitions[cell].kind != CALENDAR:
                wind(machine, cell)
        elif cell < machine.first_gauge:
            settle_debts(machine, cell - machine.first_group)
        else:
            gauge = machine.gauges[cell - machine.first_gauge]
            read_gauge(machine, gauge, trial.now)
            gauge.held = machine.cells[cell].value
    trial.stale = 0
    if trial.over:
        _end(machine, trial.now, trial.now)
    elif not _calendar_is_due(machine):
        observe(machine)


def _calendar_is_due(machine: Machine) -> bool:
    """What the calendars do at one instant is seen as one change."""
    alarm = machine.alarms[NEXT]
    return alarm.time <= machine.trial.now * SAME_INSTANT and machine.transitions[alarm.owner].kind == CALENDAR


def _next_in_time(machine: Machine) -> int:
    """Move on to the next alarm. Returns the transition that fires then, if any."""
    trial, watch = machine.trial, machine.watches[machine.trajectory]
    time, index = machine.alarms[NEXT].time, machine.alarms[NEXT].owner
    end = watch.closes if machine.period.down else watch.limit
    if time > end or time == math.inf:
        _end(machine, max(end, trial.now), math.inf)
        return NONE
    trial.now = time
    transition, clock = machine.transitions[index], machine.clocks[index]
    if transition.kind == CALENDAR:
        clock.age += 1
        schedule(machine, index, instant(transition.scale + clock.age * transition.period))
        return NONE if machine.cells[index].value else index
    if transition.kind == SPAWNER:
        index = force_failure(machine, transition.group)
        if index == NONE:
            return NONE
    elif clock.halfway:
        set_age(machine, index, clock.life)
        clock.halfway = True
        split_delay(machine, index)
        return NONE
    elif transition.fails:
        weigh_failure(machine, index)
    trial.reached = machine.clocks[index].life
    set_age(machine, index, 0.0)
    return index


def _end(machine: Machine, time: float, of_period: float) -> None:
    end_period(machine, of_period)
    machine.trial.now, machine.trial.over = time, True
    for group in range(machine.group_count):
        note_stay(machine, machine.groups[group])
    for gauge in range(machine.gauge_count):
        read_gauge(machine, machine.gauges[gauge], time)


def _choose_outcome(machine: Machine, index: int) -> None:
    trial, transition = machine.trial, machine.transitions[index]
    trial.firing, trial.outcome = index, transition.outcomes
    last = machine.transitions[index + 1].outcomes - 1
    if trial.outcome < last:
        left = uniform(machine, index) - machine.outcomes[trial.outcome].chance
        while left > 0 and trial.outcome < last:
            trial.outcome += 1
            left -= machine.outcomes[trial.outcome].chance
        if transition.group != NONE:
            raise_outcomes(machine, index)


def _apply(machine: Machine) -> None:
    trial = machine.trial
    if trial.factor < 1:
        owe(machine, machine.transitions[trial.firing].group, trial.factor)
    trial.firing, trial.factor = NONE, 1.0
    for row in range(machine.outcomes[trial.outcome].effects, machine.outcomes[trial.outcome + 1].effects):
        effect = machine.effects[row]
        kind, target = effect.kind, effect.target
        if kind <= ADD:
            change(machine, target, effect.amount - (machine.cells[target].value if kind == SET else 0))
        elif kind == JOIN:
            join(machine, target, effect.amount)
        elif kind == COUNT:
            count(machine, target, effect.number)
        elif kind == AGE:
            set_age(machine, target, effect.number * age_of(machine.clocks[target], trial.now))
        elif kind == OWN_AGE:
            set_age(machine, target, effect.number * trial.reached)
        else:
            leave(machine, target)

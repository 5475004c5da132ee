"""Rare events, for any laws: a trajectory goes its natural way, and branches off it explore what seldom happens.

A failure with the hazard rate h is raised to a rate g > h. The surplus, at the rate g - h, starts a branch in which
it has happened. Both in such a branch and where it happens by itself, the weight is lowered by the factor h / g, so
every expectation stays as it was. The factor is owed until the group is back at the level from which the failure took
it: no more of its blocks are down, and no more parts on order. Then the branch ends, and the natural trajectory has its
weight back. Branches branch in their turn. A rare outcome is raised in the same way, and a long delay is split in two.

These are the rules of RESTART (Villén-Altamirano and Villén-Altamirano, "RESTART: a method for accelerating rare event
simulations", 1991) with forced failures in place of waiting for them, and weights by the balance heuristic (Veach and
Guibas, "Optimally combining sampling techniques for Monte Carlo rendering", 1995). No weight exceeds 1, and nothing
has to regenerate. For all this to hold, g must not depend on which of the earlier failures were forced.
"""

from __future__ import annotations

import math

from rbd.numerics.native import bits_of, copy_words
from rbd.solvers.simulation.kernel.calendar import mark_stale, schedule
from rbd.solvers.simulation.kernel.clocks import age_of
from rbd.solvers.simulation.kernel.randomness import hazard_at, hazard_rate, mixed, spare_uniform
from rbd.solvers.simulation.kernel.records import end_period
from rbd.solvers.simulation.kernel.tables import NONE, Group, Machine

MOST_DEBTS = 100
"""Factors owed at one time, and so branches within branches."""

MOST_OUTCOMES = 4
MOST_SPLITS = 16
"""With so many factors owed at one level, outcomes are not raised, and delays not split."""

LEAST_WEIGHT = 1e-150


def branch(machine: Machine, group: int) -> None:
    """Put the trajectory aside, and go on as a branch of it with luck of its own."""
    trial = machine.trial
    key = mixed(trial.key ^ bits_of(spare_uniform(machine)))
    end_period(machine, trial.now)
    copy_words(machine.saved, machine.depth * machine.words, machine.state, 0, machine.words)
    machine.depth += 1
    trial.key, trial.born = key, trial.now
    machine.groups[group].born = True


def owe(machine: Machine, index: int, factor: float) -> None:
    """Lower the weight. The factor gets its level when the state has come to rest."""
    group = machine.groups[index]
    machine.trial.weight *= factor
    group.weight *= factor
    group.pending *= factor
    machine.trial.debts += 1
    machine.debts[group.levels].count += 1
    mark_stale(machine, machine.first_group + index)


def wind_spawner(machine: Machine, index: int) -> None:
    """Set the alarm for the next chance to force a failure in a group."""
    group, time = machine.groups[index], machine.trial.now
    left = -math.log(spare_uniform(machine)) / (group.last - group.first)
    rate = machine.levels[group.levels + group.level].rate
    if not group.level:
        epoch = _epoch(machine)
        while machine.epochs[epoch].end < math.inf:
            room = machine.epochs[epoch].rate * (machine.epochs[epoch].end - time)
            if room >= left:
                break
            left, time = left - room, machine.epochs[epoch].end
            epoch += 1
        rate = machine.epochs[epoch].rate
    schedule(machine, machine.first_spawner + index, time + left / rate)


def force_failure(machine: Machine, index: int) -> int:
    """A group's alarm has rung. Returns the failure that is to happen in a new branch, or NONE."""
    group = machine.groups[index]
    wind_spawner(machine, index)
    failure = _any_failure(machine, group)
    transition, clock = machine.transitions[failure], machine.clocks[failure]
    rate = _raised_rate(machine, group)
    surplus = rate * (_attention(machine, group) - spare_uniform(machine))
    if not clock.speed or surplus <= 0:
        return NONE
    age = age_of(clock, machine.trial.now)
    natural = _natural_rate(machine, failure, hazard_at(machine, transition.link, age / transition.scale))
    if not 0 < natural < surplus:
        return NONE
    factor = natural / (rate * _attention(machine, group))
    branch(machine, index)
    owe(machine, index, factor)
    clock.life = age
    return failure


def weigh_failure(machine: Machine, failure: int) -> None:
    """A failure happens by itself."""
    index = machine.transitions[failure].group
    group = machine.groups[index]
    raised = _raised_rate(machine, group) * _attention(machine, group)
    standard = hazard_rate(machine, machine.transitions[failure].link, machine.clocks[failure].exposure)
    natural = _natural_rate(machine, failure, standard)
    if 0 < natural < raised:
        owe(machine, index, natural / raised)


def raise_outcomes(machine: Machine, index: int) -> None:
    """A transition has chosen its outcome. Perhaps take a rare one instead, in a branch."""
    trial, transition = machine.trial, machine.transitions[index]
    group = machine.groups[transition.group]
    if machine.debts[group.levels + group.level].count >= MOST_OUTCOMES and group.level:
        return
    raised = group.rare_chance * _attention(machine, group)
    left, forced = spare_uniform(machine), NONE
    for outcome in range(transition.outcomes, machine.transitions[index + 1].outcomes):
        left -= max(raised - machine.outcomes[outcome].chance, 0.0)
        if left < 0 and forced == NONE:
            forced = outcome
    trial.factor = machine.outcomes[trial.outcome].chance / raised
    if forced != NONE:
        branch(machine, transition.group)
        trial.outcome, trial.factor = forced, machine.outcomes[forced].chance / raised


def split_delay(machine: Machine, index: int) -> None:
    """A long delay has paused halfway. Its rest is drawn once, or twice with half the weight."""
    owner = machine.transitions[index].group
    group = machine.groups[owner]
    if group.level and machine.debts[group.levels + group.level].count < MOST_SPLITS and _may_owe(machine):
        owe(machine, owner, 0.5)
        branch(machine, owner)


def settle_debts(machine: Machine, index: int) -> None:
    """Move a group to its new level. Factors owed above it are let off, and a branch that began there is over."""
    trial, group = machine.trial, machine.groups[index]
    level = machine.cells[machine.first_group + index].value
    note_stay(machine, group)
    for left in range(level + 1, group.level + 1):
        _let_off(machine, group, left)
    if level != group.level and level >= group.floor:
        seen = machine.levels[group.levels + level]
        seen.entries += trial.weight / group.weight
        seen.flow += trial.weight
        seen.looks += 1
        seen.armed += not machine.cells[_any_failure(machine, group)].value
    owed_at = min(level, group.level + 1)
    if owed_at:
        new, debt = machine.debts[group.levels], machine.debts[group.levels + owed_at]
        debt.factor, debt.count, new.count = debt.factor * group.pending, debt.count + new.count, 0
    else:
        machine.debts[group.levels].factor = group.pending
        _let_off(machine, group, 0)
    group.floor = max(group.floor, max(owed_at, 1) if group.born else 0)
    trial.over = trial.over or level < group.floor
    moved = level != group.level
    group.level, group.pending, group.born = level, 1.0, False
    if moved:
        wind_spawner(machine, index)


def note_stay(machine: Machine, group: Group) -> None:
    """Tell the pilot run how long a group has been at its level."""
    trial = machine.trial
    stay = trial.now - max(group.since, trial.born)
    machine.levels[group.levels + group.level].time += stay * trial.weight / group.weight
    group.since = trial.now


def _let_off(machine: Machine, group: Group, level: int) -> None:
    trial, debt = machine.trial, machine.debts[group.levels + level]
    trial.debts -= debt.count
    trial.weight = trial.weight / debt.factor if trial.debts else 1.0
    group.weight = group.weight / debt.factor if trial.debts else 1.0
    debt.factor, debt.count = 1.0, 0


def _any_failure(machine: Machine, group: Group) -> int:
    return machine.failures[group.first + int(spare_uniform(machine) * (group.last - group.first))]


def _natural_rate(machine: Machine, failure: int, standard: float) -> float:
    return machine.clocks[failure].speed * standard / machine.transitions[failure].scale


def _raised_rate(machine: Machine, group: Group) -> float:
    return machine.levels[group.levels + group.level].rate if group.level else machine.epochs[_epoch(machine)].rate


def _attention(machine: Machine, group: Group) -> float:
    """The share of the raising that is done: little while another group is explored, and none once it has arrived.

    It goes on in an outage that is common, such as a planned one, since what fails then may outlast that.
    """
    if machine.trial.arrived or not _may_owe(machine):
        return 0.0
    return machine.trial.weight / group.weight * (machine.epochs[_epoch(machine)].focus if group.level else 1.0)


def _may_owe(machine: Machine) -> bool:
    return machine.branches and machine.trial.debts < MOST_DEBTS and machine.trial.weight > LEAST_WEIGHT


def _epoch(machine: Machine) -> int:
    trial = machine.trial
    while machine.epochs[trial.epoch].end < trial.now:
        trial.epoch += 1
    return trial.epoch

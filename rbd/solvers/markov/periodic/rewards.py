"""What the blocks of a chain with jumps earn: between the jumps, and in them."""

from __future__ import annotations

import numpy as np

from rbd.behaviour.form import Calendar
from rbd.estimates import Estimate
from rbd.laws.law import Array
from rbd.numerics.periods import SAME
from rbd.numerics.sawtooth import panels_between, phases
from rbd.solvers.contract import Question
from rbd.solvers.markov.answers import block_rewards
from rbd.solvers.markov.periodic.process import Drifting, Followed, JumpChain, from_new, long_run
from rbd.solvers.markov.statespace import StateSpace

Key = tuple[str, str]


def rewards(space: StateSpace, calendars: tuple[Calendar, ...], question: Question) -> dict[Key, Estimate]:
    """A span takes in what happens at its very end."""
    rates = block_rewards(space)
    keys = list(dict.fromkeys([*rates, *(key for steps in space.jumps.values() for key in steps.tallies)]))
    chain = JumpChain(space, calendars, [rates.get(key, np.zeros(space.size)) for key in keys])
    if question.span is not None:
        found = _earned(from_new(chain), keys, question.span, question.discount, 1 + SAME)
    else:
        process = long_run(chain)
        assert process.period
        if isinstance(process, Drifting):
            rule = phases(process.cycles, [process.instants(cycle) for cycle in process.cycles], process.pace)
            shifted = [(weight, process.delayed(delays)) for weight, delays in rule if weight]
        else:
            shifted = [(1.0, process)]
        cycle = process.period
        found = np.sum([weight * _earned(one, keys, cycle, 0.0, 1 - 10 * SAME) for weight, one in shifted], 0) / cycle
    return dict(zip(keys, map(Estimate, found.tolist()), strict=True))


def _earned(process: Followed, keys: list[Key], end: float, discount: float, reach: float) -> Array:
    """Up to a time, with the jumps up to ``reach`` times that."""

    def flows(t: Array) -> Array:
        return np.asarray(process.rewards(t)[-len(keys) :] * np.exp(-discount * t))

    panels = panels_between(flows, process.breaks(end), np.array([end]), process.pace)
    total: Array = panels.integrals(panels.values).sum(axis=-1)
    chain, sweep = process.chain, process.sweep(end)
    tallies = {some: steps.rewards(chain.space.size) for some, steps in chain.space.jumps.items()}
    for time, ringing, states in zip(sweep.instants, sweep.ringing, sweep.before, strict=True):
        for calendars in chain.steps_of(ringing) if time <= end * reach else ():
            earned = tallies[calendars]
            total += np.exp(-discount * time) * np.array([states @ earned[key] if key in earned else 0 for key in keys])
    return total

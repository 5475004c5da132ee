"""How long a history must run to forget that everything started as new, judged from the laws of its blocks."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from rbd.laws.constant import NEVER_FAILS
from rbd.laws.law import Law
from rbd.solvers.simulation.subject import Behaviour, Chain

MEMORIES = 12
"""The warm-up, in units of the slowest time constant."""

WINDOW = 4
"""The time watched, in warm-ups."""

EVENTS_WATCHED = 200
MOST_EVENTS = 5_000_000
MOST_CYCLES = 500
"""Blocks with nearly fixed cycles drift out of step slowly; this caps their time constant."""

MOST_STATES = 300


class Pace(NamedTuple):
    """Of one block: its time constant, its events in unit time, and the length of an outage met by chance."""

    memory: float
    rate: float
    outage: float = 0.0
    repair: float = 0.0


class Schedule(NamedTuple):
    """``outage`` is the longest that a system outage is expected to last, and ``rate`` the events in unit time.

    It is infinite if a whole history can be one outage, as it is when a constant probability fails.
    """

    memory: float
    warm_up: float
    window: float
    outage: float
    rate: float
    notes: tuple[str, ...]


def schedule_for(census: Mapping[tuple[Behaviour, bool], int], crews: int | None) -> Schedule:
    """The warm-up and the window for blocks that behave in these ways, as spares or not."""
    paces = [(_pace(*kind), count) for kind, count in census.items()]
    rate = sum(pace.rate * count for pace, count in paces)
    outage = max((pace.outage for pace, _ in paces), default=0.0)
    blocks = sum(census.values())
    if crews and crews < blocks and rate:
        outage = max(outage, _queue_memory(paces, crews, sum(count for (_, spare), count in census.items() if spare)))
    memory = max([outage, *(pace.memory for pace, _ in paces)]) or 1.0
    # A constant probability is drawn once a history, so it is better served by many short ones.
    constants = any(_left_to_chance(one.life) for one, _ in census)
    events = 2 * blocks if constants else max(EVENTS_WATCHED, 4 * blocks)
    warm_up = max(MEMORIES * memory, events / rate / WINDOW if rate else 0.0)
    notes = []
    if rate * warm_up * (WINDOW + 2) > max(MOST_EVENTS, 10 * blocks):
        warm_up = max(MOST_EVENTS, 10 * blocks) / rate / (WINDOW + 2)
        notes.append(
            f"the blocks' time scales lie too far apart for a history of {MOST_EVENTS:,} events to be sure of "
            "forgetting its start; the intervals do not allow for that"
        )
    laws = (law for one, _ in census for law in (one.life, one.repair, one.detection) if isinstance(law, Law))
    if any(law.timed and law.constant_rate is None and not math.isfinite(law.variance()) for law in laws):
        notes.append("a law has no finite variance, so the steady state may lie beyond any history")
    return Schedule(memory, warm_up, WINDOW * warm_up, math.inf if constants else outage, rate, tuple(notes))


def _left_to_chance(life: Law | Chain) -> bool:
    return isinstance(life, Law) and not life.timed and life != NEVER_FAILS


def _pace(behaviour: Behaviour, spare: bool) -> Pace:
    life, idle_rate, repair, hidden, detection = behaviour
    if isinstance(life, Chain):
        return _chain_pace(life, spare)
    idle_rate = idle_rate if spare else 0.0
    if not life.timed or not (life.constant_rate != 0 or idle_rate):
        return Pace(0.0, 0.0)
    up, up_variance = _moments(life) if life.constant_rate != 0 else (1 / idle_rate, 1 / idle_rate**2)
    (mending, mending_variance), (noticing, noticing_variance) = _moments(repair), _moments(detection)
    outage = _met_by_chance(mending, mending_variance) + _met_by_chance(noticing, noticing_variance)
    cycle = up + mending + hidden * noticing
    variance = up_variance + mending_variance + hidden * (noticing_variance + (1 - hidden) * noticing * noticing)
    rate = (2 + hidden) * max(1 / cycle if cycle else 0.0, idle_rate / (1 + idle_rate * mending))
    if life.constant_rate and not spare and 4 * outage < up:  # such a block remembers nothing but its outages
        return Pace(outage, rate, outage, mending)
    drift = min(cycle * cycle / (2 * math.pi**2 * variance), MOST_CYCLES) if variance > 1e-20 * cycle * cycle else 4
    return Pace(max(_met_by_chance(up, up_variance), outage, drift * cycle), rate, outage, mending)


def _moments(law: Law | None) -> tuple[float, float]:
    """The mean and the variance; for a law without them, those of an exponential law that covers its bulk."""
    if law is None:
        return 0.0, 0.0
    if math.isfinite(law.variance()):
        return law.mean(), law.variance()
    mean = law.mean() if math.isfinite(law.mean()) else max(law.landmarks(), default=1.0)
    return mean, mean * mean


def _met_by_chance(mean: float, variance: float) -> float:
    """The mean length of the period that covers a given moment, where long ones weigh more."""
    return mean + variance / mean if mean else 0.0


def _chain_pace(chain: Chain, spare: bool) -> Pace:
    """From the eigenvalues of the generator. A chain too large for that is taken to pass through all its states."""
    exits = np.array([sum(rate for _, rate in moves) for moves in chain.moves])
    stays = np.divide(1, exits, out=np.zeros(len(exits)), where=exits > 0)
    outage = float(stays[~np.array(chain.up)].sum())
    if len(exits) > MOST_STATES or not exits.any():
        return Pace(float(stays.sum()), float(exits.mean()), outage)
    generator = -np.diag(exits)
    for state, moves in enumerate(chain.moves):
        for target, rate in moves:
            generator[target, state] += rate
    decays, vectors = np.linalg.eig(generator)
    steady = np.abs(vectors[:, decays.real.argmax()])
    memory = float(-1 / decays.real[decays.real < -1e-14 * exits.max()].max())
    rate = float(steady @ exits / steady.sum()) if exits.all() else 1 / memory
    return Pace(max(memory, float(stays.sum())) if spare else memory, rate, min(outage, memory))


def _queue_memory(paces: list[tuple[Pace, int]], crews: int, spares: int) -> float:
    """That of a queue with endless arrivals; but blocks run out, so no more than a cycle of them all."""
    repairs = [(pace, count) for pace, count in paces if pace.repair]
    if not repairs:
        return 0.0
    service = max(pace.outage for pace, _ in repairs)
    load = sum(pace.rate / 2 * pace.repair * count for pace, count in repairs) / crews
    cycle = 2 * sum(count for _, count in repairs) / sum(pace.rate * count for pace, count in repairs)
    all_in_turn = sum(pace.repair * count for pace, count in repairs) / crews
    longest = cycle + all_in_turn + spares * spares * service / (10 * crews)
    return min(service / (1 - math.sqrt(load)) ** 2, longest) if load < 1 else longest

"""How long a trajectory must run to forget that everything started as new, judged from the laws of its transitions."""

from __future__ import annotations

import math
from collections.abc import Collection
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rbd.behaviour.form import Calendar
from rbd.errors import LimitError
from rbd.laws.law import Law
from rbd.numerics.native import Rows
from rbd.remedies import Shortfall
from rbd.solvers.simulation.batches import FEWEST_HISTORIES
from rbd.solvers.simulation.engine import Engine, watches
from rbd.solvers.simulation.layout.program import Timed
from rbd.solvers.simulation.sources import Simulator

MEMORIES = 6
"""The warm-up, in units of the slowest time constant."""

SHORT_WINDOW, WINDOW, LONG_WINDOW = 2, 8, 24
"""The time watched, in warm-ups. It is short or long where that takes many or few steps beside the precision."""

WATCH_STEPS = 100
"""Those that a relative error of 1 is worth. They grow with its inverse square."""

STEPS_WATCHED = 300
MOST_STEPS = 8_000_000
MOST_CYCLES = 500
"""Blocks with nearly fixed cycles drift out of step slowly; this caps their time constant."""

_TRIAL_STEPS = 10_000


class Schedule(NamedTuple):
    """``outage`` is the longest that a system outage is expected to last, and ``rate`` the steps in unit time.

    It is infinite if a whole trajectory can be one outage, as it is when a constant probability fails. ``period`` is
    the longest of any calendar. A ``settled`` schedule has the warm-up that the laws ask for. ``watch`` is the most
    steps that a window should take.
    """

    memory: float
    warm_up: float
    outage: float
    rate: float
    period: float
    settled: bool
    watch: float
    notes: tuple[str, ...]

    @property
    def window(self) -> float:
        """A whole number of periods."""
        steps = self.rate * self.warm_up
        warm_ups = min(max(self.watch // steps, SHORT_WINDOW), WINDOW) if steps else WINDOW
        cheap = 0 < FEWEST_HISTORIES * LONG_WINDOW * steps <= self.watch and self.outage < math.inf
        window = self.warm_up * (LONG_WINDOW if cheap else warm_ups)
        return math.ceil(window / self.period) * self.period if 0 < self.period < window else window

    def lengthened(self) -> Schedule | None:
        """With trajectories several times as long; None if they would be too long."""
        longer = self._replace(warm_up=8 * self.warm_up)
        return longer if 0 < longer.rate * (longer.warm_up + longer.window) < MOST_STEPS else None


def too_long(time: float) -> LimitError:
    return LimitError(
        f"a history up to the time {time:g} has more than {MOST_STEPS:,} events; "
        "ask about an earlier time, or about the steady state"
    )


def step_rate(engine: Engine) -> float:
    """The steps in unit time of a trajectory that goes on for long; 0 if it comes to a stop."""
    rates = []
    for seed in range(8 if engine.left_to_chance.any() else 1):
        trial = engine.sample(seed, watches(1, closes=math.inf), int(_TRIAL_STEPS + 40 * engine.size))
        if not (trial.reached or trial.ended):
            engine.play(seed, watches(1))  # which tells that time never moves
        rates.append(trial.steps / trial.reached if trial.reached and not trial.ended else 0.0)
    return max(rates)


def schedule_for(simulator: Simulator, engine: Engine, precision: float, passing: Collection[int] = ()) -> Schedule:
    """For one of the simulator's engines. The transitions in ``passing`` end a trajectory, and so leave no memory."""
    program, rate = engine.program, step_rate(engine)
    running = engine.play(0, watches(1)).state["clocks"]["speed"] > 0
    components = [timed for timed in program.components if not all(one.numbers[0] in passing for one in timed)]
    # What belongs to no block, such as the deliveries to different stocks, does not follow one after the other.
    cycles = [some for timed in components for some in ([timed] if timed[0].block else ([one] for one in timed))]
    memories, outages = zip((0.0, 0.0), *(_memory_and_outage(timed, running) for timed in cycles), strict=True)
    calendars = [one.law for timed in components for one in timed if isinstance(one.law, Calendar)]
    period = max((float(one.period or 0.0) for one in calendars), default=0.0)
    outage, memory = max(outages) + period, max([*memories, *(float(one.first) for one in calendars)]) + period or 1.0
    memory = max([memory, *(simulator.relaxation_times.get(timed[0].block, 0.0) for timed in components)])
    # A queue or a row of spares fills at no pace that a law tells, but within a few failures of each block.
    coupled = len(program.state["seats"]) or not all(running[one.numbers].any() for one in _failures(components))
    # A constant probability is drawn once a trajectory, so it is better served by many short ones.
    constants = bool(engine.left_to_chance.any())
    steps = max(4 * engine.size, 0 if constants else STEPS_WATCHED, 60 * engine.size * bool(coupled))
    most = max(MOST_STEPS, 40 * engine.size) / (SHORT_WINDOW + 2) / rate if rate else math.inf
    warm_up = min(max(MEMORIES * memory, steps / rate / WINDOW if rate else 0.0), most)
    ageing = dict.fromkeys(timed[0].block for timed in components for _, left in _kept_ages(timed) if left == 1)
    notes = [f"block '{name}' ages without end, so the steady state lies beyond any history" for name in ageing]
    if warm_up < MEMORIES * memory:
        notes.append(
            f"the blocks' time scales lie too far apart for a history of {MOST_STEPS:,} events to be sure of "
            "forgetting its start; the intervals do not allow for that"
        )
    settled = not notes
    laws = {one.law for timed in components for one in timed if isinstance(one.law, Law)}
    if any(law.constant_rate is None and not math.isfinite(law.variance()) for law in laws):
        notes.append("a law has no finite variance, so the steady state may lie beyond any history")
    watch = min(WATCH_STEPS / precision**2, MOST_STEPS / 2)
    outage = math.inf if constants else outage
    return Schedule(memory, warm_up, outage, rate, period, settled, watch, tuple(map(Shortfall, notes)))


def _failures(components: list[list[Timed]]) -> list[Timed]:
    return [one for timed in components for one in timed if one.fails]


def _memory_and_outage(timed: list[Timed], running: Rows) -> tuple[float, float]:
    """The time constant of a component, and the length of an outage of it that is met by chance."""
    laws = [(one.law, one) for one in timed if isinstance(one.law, Law) and one.law.constant_rate != 0]
    lives = [law for law, one in laws if one.fails]
    renewals = [law for law, one in laws if one.renews and running[one.numbers].any()]
    delays = [_moments(law) for law, one in laws if not one.fails and law not in renewals]
    outage = sum(_met_by_chance(*moments) for moments in delays)
    if not lives:
        return outage, outage
    life = min(lives, key=_moments)
    up, variance = _moments(life)
    always_at_risk = all(running[one.numbers].all() for law, one in laws if law is life)
    comes_back = any(not one.fails for one in timed) or not timed[0].block
    if life.constant_rate and always_at_risk and comes_back and not renewals and 4 * outage < up:
        return outage, outage  # such a block remembers nothing but its outages
    cycle, variance = up + sum(mean for mean, _ in delays), variance + sum(spread for _, spread in delays)
    drift = min(cycle * cycle / (2 * math.pi**2 * variance), MOST_CYCLES) if variance > 1e-20 * cycle * cycle else 4
    # Blocks that are renewed at an age keep in step until they fail.
    ages = np.array([_moments(law)[0] for law in renewals])
    in_step = ages / np.maximum(life.curves(ages).q, 1 / MOST_CYCLES)
    # Wear that never rests is forgotten within a part of a life: in a quarter, if that has two exponential stages.
    forgotten = variance / up if always_at_risk and variance < up * up else _met_by_chance(up, variance)
    built_up = (_age_reached(*kept) for kept in _kept_ages(timed))
    return max(forgotten, *built_up, outage, 1.5 * drift * cycle, *in_step.tolist()), outage


def _kept_ages(timed: list[Timed]) -> list[tuple[Law, float]]:
    """The lives whose age builds up from one repair to the next, with the share of it that is kept."""
    kept = [(one.law, one.age_left) for one in timed if one.fails and one.age_left and isinstance(one.law, Law)]
    return [] if any(one.renews for one in timed) else [(law, left) for law, left in kept if law.constant_rate is None]


def _age_reached(life: Law, left: float) -> float:
    """About that at which imperfect repairs take away as much age as the time between them adds."""
    age = float(life.time_at_hazard(np.array([1 / (1 - left) if left < 1 else MOST_CYCLES]))[0])
    return age if age < math.inf else 0.0


@lru_cache(1024)
def _moments(law: Law) -> tuple[float, float]:
    """The mean and the variance; for a law without them, those of an exponential law that covers its bulk."""
    if math.isfinite(law.variance()):
        return law.mean(), law.variance()
    mean = law.mean() if math.isfinite(law.mean()) else max(law.landmarks(), default=1.0)
    return mean, mean * mean


def _met_by_chance(mean: float, variance: float) -> float:
    """The mean length of the period that covers a given moment, where long ones weigh more."""
    return mean + variance / mean if mean else 0.0

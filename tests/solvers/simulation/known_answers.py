"""Highly reliable systems whose answers follow from closed forms and quadrature alone."""

import math
from typing import NamedTuple

from scipy import integrate, stats

import rbd
from rbd.io.reading import parse_model
from rbd.measures.study import Study
from rbd.solvers.contract import Kind
from rbd.solvers.simulation.sources import Simulator


def whole_of(text):
    return Study(parse_model(text)).router.modules.whole(Kind.STEADY)


def simulator_of(text, repair=True):
    return Simulator(whole_of(text), repair)


class Known(NamedTuple):
    """``key`` is that of the answer in the result of ``simulate`` with these options; with a time, of its point."""

    text: str
    options: dict
    key: str
    truth: float

    def estimate(self, rel_error, seed, **effort):
        """The value, its interval and the whole result."""
        result = rbd.loads(self.text).simulate(rel_error=rel_error, seed=seed, **self.options, **effort)
        holder = result.points[0] if "t" in self.options else result
        return getattr(holder, self.key), getattr(holder, f"{self.key}_ci"), result


def _steady(block, graph, truth, crews=None):
    policy = f"\nrepair: {{crews: {crews}}}" if crews else ""
    return Known(f"blocks: {{A: {{{block}}}}}\ngraph: {graph}{policy}", {"availability": True}, "unavailability", truth)


def _by_time(block, graph, truth, key="unreliability", **options):
    return Known(f"blocks: {{A: {{{block}}}}}\ngraph: {graph}", options, key, truth)


def _lognormal(sigma):
    return f"repair: {{law: lognormal, mu: 2, sigma: {sigma}}}"


def _overrun(rate, sigma):
    """The mean of x - 1 + exp(-x), and that of x, where x is the rate times a lognormal repair time."""

    def weighed(z):
        x = rate * math.exp(2 + sigma * z)
        return stats.norm.pdf(z) * (x * x / 2 * (1 - x / 3) if x < 1e-4 else x + math.expm1(-x))

    return integrate.quad(weighed, -10, 14, epsabs=0, limit=200)[0], rate * math.exp(2 + sigma * sigma / 2)


def _pair_with_one_crew(rate, sigma):
    """Gaver's formula."""
    overrun, load = _overrun(rate, sigma)
    return _steady(f"rate: {rate}, {_lognormal(sigma)}", "parallel(2 * A)", 2 * overrun / (1 + overrun + load), crews=1)


def _cold_pair_with_one_crew(rate, sigma):
    overrun, _ = _overrun(rate, sigma)
    return _steady(f"rate: {rate}, {_lognormal(sigma)}", "standby(2 * A)", overrun / (1 + overrun), crews=1)


def _share(up, down):
    return down / (up + down)


def _two_of_three(q):
    return 3 * q * q - 2 * q**3


def _failed_changeover(rate, mttr, risk):
    """The chain of a cold pair with one crew: no failure, one, one and a failed changeover, two."""
    one, stuck = rate * mttr * (1 - risk), rate * mttr * risk
    down = stuck + one * rate * mttr
    block = f"rate: {rate}, mttr: {mttr}"
    return _steady(block, f"standby(2 * A, switch={1 - risk:.10f})", down / (1 + one + down), crews=1)


_WORN = "law: weibull, shape: 2, scale: 500000"
_WORN_MEAN = 500_000 * math.gamma(1.5)
_REBUILT = "rate: 1e-6, repair: {law: fixed, time: 24}"

KNOWN = {
    "pair, one crew, lognormal repair": _pair_with_one_crew(2e-6, 0.8),
    "the same with sigma 1.5": _pair_with_one_crew(4e-7, 1.5),
    "the same with sigma 2": _pair_with_one_crew(5e-8, 2),
    "cold pair, one crew, sigma 1.2": _cold_pair_with_one_crew(1e-6, 1.2),
    "2 of 3, Weibull lives": _steady(
        f"{_WORN}, {_lognormal(0.5)}", "k_of_n(2, 3 * A)", _two_of_three(_share(_WORN_MEAN, math.exp(2.125)))
    ),
    "three in parallel, hidden failures": _steady(
        "rate: 1e-5, mttr: 8, hidden: 0.1, detection: {law: uniform, low: 0, high: 2000}",
        "parallel(3 * A)",
        _share(1e5, 108) ** 3,
    ),
    "cold pair, rare failed changeover": _failed_changeover(2e-6, 10, 2e-5),
    "20 pairs in series": _steady(
        f"{_WORN}, repair: {{law: fixed, time: 3}}", "series(20 * parallel(2 * A))", 20 * _share(_WORN_MEAN, 3) ** 2
    ),
    "tested pair": _steady("rate: 1e-8, test: 5000", "parallel(2 * A)", 5e-5**2 / 3 * (1 - 0.75 * 5e-5)),
    "frequent short outages, and rare long ones": Known(
        "blocks: {A: {rate: 1e-3, mttr: 1e-6}, B: {rate: 3e-8, repair: {law: fixed, time: 1000}}}\n"
        "graph: A -> parallel(2 * B)",
        {"availability": True},
        "unavailability",
        1e-9 + _share(1 / 3e-8, 1000) ** 2,
    ),
    "failures during a planned outage": Known(
        f"blocks: {{A: {{{_REBUILT}}}, B: {{rate: 0, mttr: 1, replace: {{every: 500, duration: 20}}}}}}\n"
        "graph: parallel(2 * A) -> B",
        {"availability": True, "t": 525},
        "unavailability",
        _share(1e6, 24) ** 2,
    ),
    "mirrored disks, mean life": _by_time(
        _REBUILT, "parallel(2 * A)", 1e6 - 5e5 / math.expm1(-24e-6), "mttf", with_repair=True
    ),
    "mirrored disks, down at a time": _by_time(
        _REBUILT, "parallel(2 * A)", _share(1e6, 24) ** 2, "unavailability", t=1000, availability=True
    ),
    "2 of 3 worn blocks, no repair": _by_time(_WORN, "k_of_n(2, 3 * A)", _two_of_three(-math.expm1(-1.6e-5)), t=2000),
    "three cold spares, no repair": _by_time("rate: 1e-5", "standby(4 * A)", stats.gamma.cdf(0.01, 4), t=1000),
    "constant probabilities": _by_time("q: 1e-3", "parallel(3 * A)", 1e-9, t=1),
}

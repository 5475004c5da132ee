"""Small random safety functions, and their curves by a chain of all channels that shares no code with the product."""

import itertools
import json
import random
from dataclasses import dataclass

import numpy as np
from scipy.linalg import expm

SOUND, IN_REPAIR, SHALLOW, DEEP = range(4)
STEP = 0.25
"""All tests begin and end at multiples of this."""


@dataclass
class Function:
    """``need`` of ``count`` channels. A full test has the period 2, and a partial one the period 1."""

    need: int
    count: int
    undetected: float
    detected: float = 0.0
    mttr: float = 0.0
    coverage: float = 0.0
    stagger: bool = False
    duration: float = 0.0
    beta: float = 0.0
    beta_detected: float = 0.0

    @property
    def text(self):
        full = {"every": 2} | ({"stagger": True} if self.stagger else {})
        full |= {"duration": self.duration} if self.duration else {}
        tests = [full, *([{"every": 1, "coverage": self.coverage}] if self.coverage else [])]
        block = {"lambda_du": self.undetected, "test": tests}
        block |= {"lambda_dd": self.detected, "mttr": self.mttr} if self.mttr else {}
        model = {"blocks": {"v": block}, "graph": f"k_of_n({self.need}, {self.count} * v)"}
        causes = [{"blocks": ["v"], "beta": self.beta, "beta_detected": self.beta_detected}]
        return json.dumps(model | ({"common_cause": causes} if self.beta else {}))


def random_function(seed):
    draw = random.Random(seed)
    count = draw.choice([1, 2, 2, 3])
    function = Function(draw.randint(1, count), count, draw.uniform(0.05, 0.3), coverage=draw.choice([0, 0.6]))
    function.stagger, function.duration = count == 2 and draw.random() < 0.6, draw.choice([0, 0, STEP])
    if draw.random() < 0.7:
        function.detected, function.mttr = draw.uniform(0.05, 0.5), draw.uniform(0.02, 0.3)
    if count > 1 and draw.random() < 0.6:
        function.beta, function.beta_detected = 0.2, 0.1
    return function


class PlainFunction:
    def __init__(self, function):
        self.function = f = function
        self.states = list(itertools.product(range(4), repeat=f.count))
        self.rates = np.zeros((len(self.states),) * 2)
        modes = [
            (IN_REPAIR, f.detected, f.beta_detected),
            (SHALLOW, f.undetected * f.coverage, f.beta),
            (DEEP, f.undetected * (1 - f.coverage), f.beta),
        ]
        for row, state in enumerate(self.states):
            for mode, rate, beta in modes:
                self.rates[row, self.states.index(tuple(one or mode for one in state))] += beta * rate
                for channel in (channel for channel, one in enumerate(state) if one == SOUND):
                    self.rates[row, self.changed(state, channel, mode)] += (1 - beta) * rate
            for channel in (channel for channel, one in enumerate(state) if one == IN_REPAIR and f.mttr):
                self.rates[row, self.changed(state, channel, SOUND)] += 1 / f.mttr
        self.rates -= np.diag(self.rates.sum(axis=1))
        size = len(self.states)
        both = expm(np.block([[self.rates, np.eye(size)], [np.zeros((size, 2 * size))]]) * STEP)
        self.moved, self.stayed = both[:size, :size], both[:size, size:]

    def changed(self, state, channel, value):
        return self.states.index((*state[:channel], value, *state[channel + 1 :]))

    def since_test(self, channel, t):
        """None before the first."""
        first = 2 * (channel + 1) / self.function.count if self.function.stagger else 2
        return (t - first) % 2 if t >= first else None

    def up(self, t):
        since = [self.since_test(channel, t) for channel in range(self.function.count)]
        free = [one is None or one >= self.function.duration for one in since]
        return ((np.array(self.states) == SOUND) & free).sum(axis=1) >= self.function.need

    def tested(self, t):
        """The state that each one leads to at a time."""
        f = self.function

        def after(channel, one):
            full = self.since_test(channel, t) == f.duration
            found = (full and one > IN_REPAIR) or (one == SHALLOW and t % 1 == 0)
            return (IN_REPAIR if f.mttr else SOUND) if found else one

        return np.array([self.states.index(tuple(itertools.starmap(after, enumerate(state)))) for state in self.states])

    def steps(self, end):
        """For each step from new: the mean unavailability in it, its failures, and the unavailability after it."""
        weights, rows, instants = np.eye(len(self.states))[0], [], {}
        for t in np.arange(0, end, STEP):
            key = min(t, 4 + t % 2)
            if key not in instants:
                instants[key] = self.up(t), self.up(t + STEP), self.tested(t + STEP)
            up, next_up, heads = instants[key]
            spent, weights = weights @ self.stayed, weights @ self.moved
            failures = spent @ (up * (self.rates @ ~up)) + weights @ (up & ~next_up[heads])
            weights = np.bincount(heads, weights, len(weights))
            rows.append((spent @ ~up / STEP, failures, weights @ ~next_up))
        return np.array(rows)

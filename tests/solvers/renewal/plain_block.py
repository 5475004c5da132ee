"""One block with a life of two equal stages, straight from the manual: a small matrix, stepped from event to event."""

from collections import Counter, defaultdict
from functools import cache

import numpy as np
from scipy.linalg import expm

NEW, WORN, KNOWN, HIDDEN = range(4)
"""The hidden modes follow one another, from the one that is easiest to find."""
STAGE_RATE = 2 / 700


class PlainBlock:
    """``keys`` are those of a model file, with the tests as a list."""

    def __init__(self, keys):
        self.tests, self.replace = keys.get("test", []), keys.get("replace")
        self.levels = sorted({1, *(test.get("coverage", 1) for test in self.tests)})
        self.size, hidden = HIDDEN + len(self.levels), keys.get("hidden", bool(self.tests))
        self.noticed = NEW if self.tests and "mttr" not in keys else KNOWN
        rates = np.zeros((self.size, self.size))
        rates[NEW, WORN] = STAGE_RATE
        rates[WORN, self.noticed] = STAGE_RATE * (1 - hidden)
        rates[WORN, HIDDEN:] = STAGE_RATE * hidden * np.diff([0, *self.levels])
        rates[HIDDEN:, KNOWN] = 1 / keys.get("detection_time", np.inf)
        rates[KNOWN, NEW] = 1 / keys.get("mttr", np.inf)
        self.generator, self.falling = rates - np.diag(rates.sum(axis=1)), rates[WORN, KNOWN:].sum()

    def _events(self, end):
        events = defaultdict(list)
        for kind, plan in [*(("test", test) for test in self.tests), *[("replace", self.replace)] * bool(self.replace)]:
            for start in range(plan.get("first", plan["every"]), end + 1, plan["every"]):
                events[start].append((kind, "starts", plan))
                events[start + plan.get("duration", 0)].append((kind, "ends", plan))
        return sorted((time, some) for time, some in {end: [], **events}.items() if time <= end)

    def until(self, end, discount=0.0):
        """The totals from new, discounted; and the ``unavailability`` and the ``flow`` at the end."""

        @cache
        def step(length, replacing):
            moving = self.generator * (not replacing) - discount * np.eye(self.size)
            return expm(np.block([[moving, np.eye(self.size)], [np.zeros((self.size, 2 * self.size))]]) * length)

        state, now, outages, found = np.eye(self.size)[NEW], 0, Counter(), Counter()
        for time, events in self._events(end):
            state, spent = np.split(state @ step(time - now, outages["replace"])[: self.size], 2)
            out, now = outages.total() > 0, time
            found["down"] += spent[0 if out else KNOWN :].sum()
            found["known"] += spent.sum() if out else spent[KNOWN]
            found["failures"] += spent[WORN] * STAGE_RATE
            found["stops"] += spent[WORN] * self.falling * (not out)
            up = state[:KNOWN].sum() * (not out)
            for kind, edge, plan in events:
                outages[kind] += (1 if edge == "starts" else -1) * (not plan.get("available"))
                if edge == "starts":
                    found["prices"] += plan.get("cost", 0) * state.sum()
                    state = np.eye(self.size)[NEW] * state.sum() if kind == "replace" else state
                elif kind == "test":
                    modes = slice(HIDDEN, HIDDEN + self.levels.index(plan.get("coverage", 1)) + 1)
                    state[self.noticed] += state[modes].sum()
                    state[modes] = 0
            found["stops"] += up * (outages.total() > 0)
        out = outages.total() > 0
        return {
            **found,
            "unavailability": state[0 if out else KNOWN :].sum(),
            "flow": state[WORN] * self.falling * (not out),
        }

    def in_the_long_run(self, cycle=600):
        before, after = self.until(60 * cycle), self.until(61 * cycle)
        return {name: (after[name] - before[name]) / cycle for name in after}

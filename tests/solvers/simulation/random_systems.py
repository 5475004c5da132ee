"""Seeded random models that use all that the format can say, and how far a simulation lies from the exact answer."""

import json
import math
import random

from tests.random_models import random_model

KEYS = (
    *("reliability", "density", "hazard", "mttf", "sd", "t"),
    *("unavailability", "apparent_availability", "utilisation", "mean_up_time", "mean_down_time", "failure_frequency"),
    *("operational_readiness", "failure_flow", "expected_failures", "downtime_per_year"),
)


def without_repair(seed, short=False):
    """Any laws, copies, standby groups and a common cause; or, with ``short``, blocks that can short."""
    draw = random.Random(seed)
    if short:
        kind = draw.choice(["one_way", "two_way"])
        return random_model(seed, kind, law=lambda draw: any_life(draw) | {"short": any_life(draw)}).text
    return _Builder(draw, seed, size=6, repaired=False).text()


def with_repair(seed):
    """Small enough for a Markov chain: crews, hidden failures, standby groups, a common cause, ``while_down``."""
    return _Builder(random.Random(seed), seed, size=3, repaired=True).text()


def misses(simulated, exact):
    """For each estimate, its key and its distance from the exact value: 1 is at the end of its interval."""
    pairs = [(simulated, exact)]
    for rows in ("points", "life"):
        pairs += zip(getattr(simulated, rows, ()), getattr(exact, rows, ()), strict=True)
    for ours, theirs in pairs:
        for key in KEYS:
            interval, truth = getattr(ours, f"{key}_ci", None), getattr(theirs, key, None)
            if interval is not None and truth is not None:
                yield key, miss(getattr(ours, key), interval, truth)


def miss(value, interval, truth):
    end = interval[truth > value]
    if math.isclose(value, truth, rel_tol=1e-9, abs_tol=1e-12) or math.isinf(end):
        return 0.0
    if math.isinf(value):
        return end / truth
    return (truth - value) / (end - value) if end != value else math.inf


def _about(draw, middle):
    return round(middle * 2 ** draw.uniform(-1, 1), 3)


def smooth_life(draw):
    scale = _about(draw, 1)
    return draw.choice(
        [
            {"mttf": scale},
            {"law": "weibull", "shape": _about(draw, 1.5), "scale": scale},
            {"law": "rayleigh", "sigma": scale},
            {"law": "truncated_normal", "mean": scale, "sd": 0.6},
            {"law": "lognormal", "mu": round(math.log(scale), 3), "sigma": 0.5},
            {"law": "gamma", "shape": _about(draw, 2), "scale": scale / 2},
        ]
    )


def any_life(draw):
    scale = _about(draw, 1)
    return draw.choice(
        [
            *(smooth_life(draw) for _ in range(6)),
            {"p": 0.7, "at": scale},
            {"law": "normal", "mean": 4 * scale, "sd": scale},
            {"law": "uniform", "low": 0, "high": 9 * scale},
            {"hazard": f"{scale} * t + 0.2"},
            {"reliability": f"exp(-t / {scale}) * (1 + t / {scale})"},
            {"mixture": [{"weight": 0.3, "mttf": scale / 3}, {"weight": 0.7, **smooth_life(draw)}]},
            {"stages": [{"mttf": scale / 2}, {"mttf": 0.4}]},
        ]
    )


def _chain(draw):
    moves = ("new -> worn", 1), ("worn -> new", 1), ("worn -> failed", 2), ("new -> failed", 0.2), ("failed -> new", 4)
    transitions = [f"{move}: {_about(draw, rate)}" for move, rate in moves]
    return {"states": {"up": ["new", "worn"], "start": "new", "transitions": transitions}}


def _law(keys):
    others = ("idle_rate", "mttr", "repair", "hidden", "detection_time")
    return {key: value for key, value in keys.items() if key not in others}


class _Builder:
    """Takes a random structure, and puts a block, copies or a standby group in each of its places."""

    def __init__(self, draw, seed, size, repaired):
        self.draw, self.repaired = draw, repaired
        self.model = json.loads(random_model(seed, size=size).text)
        self.exponential = repaired or draw.random() < 0.5
        self.blocks = {}

    def text(self):
        draw, model = self.draw, self.model
        places, self.room = list(model["blocks"]), 3 if self.repaired else 8
        for place in places:
            model["subsystems"][place] = f"series({self._place()})"
        if draw.random() < 0.35 and (members := self._members()):
            model["common_cause"] = [{"blocks": members, "beta": _about(draw, 0.25)}]
        if self.repaired:
            model["repair"] = {"while_down": draw.choice(["running", "stopped"]), "planned_downtime": 0.1}
            model["repair"] |= draw.choice([{}, {"crews": 1}, {"crews": 2}])
        return json.dumps(model | {"blocks": self.blocks})

    def _members(self):
        """Up to three blocks, which are given one law."""
        first = self.draw.choice(list(self.blocks))
        if "states" in self.blocks[first]:
            return []
        law = _law(self.blocks[first])
        kin = [name for name, keys in self.blocks.items() if name != first and _law(keys).keys() == law.keys()]
        others = self.draw.sample(kin, min(len(kin), self.draw.randint(0, 2)))
        for name in others:
            self.blocks[name] |= law
        return [first, *others]

    def _place(self):
        chance = self.draw.random() if self.room > 0 else 1
        if chance < 0.4:
            return self._group()
        if chance < 0.6:
            self.room -= 2
            return f"k_of_n({self.draw.randint(1, 3)}, 3 * {self._block()})"
        if chance > 0.9:
            return self._named(self.draw.choice([{"p": 0.8}, _chain(self.draw)]))
        return self._block()

    def _group(self):
        draw = self.draw
        size = draw.choice([2, 2, 3])
        self.room -= size - 1
        items = [f"{size} * {self._block(True)}"] if draw.random() < 0.3 else [self._item() for _ in range(size)]
        need = draw.randint(1, size - 1) if self.exponential else 1
        return f"standby({', '.join(items)}, need={need}, switch={draw.choice([1, 0.7])})"

    def _item(self):
        chance = self.draw.random() if self.room > 0 else 1
        if chance < 0.1:
            return self._group()
        if chance < 0.3:
            self.room -= 1
            return f"{self.draw.choice(['series', 'parallel'])}({self._block(True)}, {self._block(True)})"
        return self._named(_chain(self.draw)) if 0.3 < chance < 0.35 else self._block(True)

    def _block(self, spare=False):
        draw = self.draw
        if self.repaired or (self.exponential and (spare or draw.random() < 0.5)):
            keys = {"rate": _about(draw, 0.8)}
        else:
            keys = smooth_life(draw) if spare else any_life(draw)
        if draw.random() < 0.1 and "rate" not in keys:
            keys["factors"] = _about(draw, 1)
        if spare and draw.random() < 0.5:
            keys["idle_rate"] = _about(draw, 0.3)
        if self.repaired:
            erlang = {"repair": {"law": "erlang", "shape": 2, "rate": _about(draw, 6)}}
            keys |= erlang if draw.random() < 0.15 else {"mttr": _about(draw, 0.3)}
            keys |= {"hidden": draw.choice([0.4, 1]), "detection_time": 0.3} if draw.random() < 0.2 else {}
        return self._named(keys)

    def _named(self, keys):
        name = f"u{len(self.blocks)}"
        self.blocks[name] = keys
        return name

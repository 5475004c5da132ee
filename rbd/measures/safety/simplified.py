"""The simplified equations of IEC 61508-6:2010, B.3.2.2, with B.3.2.5 for a test that does not find everything.

They cover 1oo1, 1oo2, 2oo2, 2oo3 and 1oo3 groups in series. A group's channels are alike and are tested together, and
a channel is a block or a series of blocks with constant rates.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from rbd.measures.safety.parts import Item, OuterSeries
from rbd.measures.study import Study
from rbd.model.assembly import Gate, Unit, counted_items, items_of
from rbd.model.features import block_features
from rbd.model.model import Description, StateGraph
from rbd.solvers.contract import Kind, relevant

VOTINGS = {(1, 2): 2, (2, 3): 6, (1, 3): 6}
"""The factor of the independent failures in each redundant group."""
_FEATURES = {"repair", "hidden", "idle_rate", "test", "test.every", "test.coverage"}


class NotCovered(Exception):
    """Says what the equations have no term for."""


class Mode(NamedTuple):
    """Failures that a test finds within an ``interval``; 0 for those that diagnostics find at once."""

    rate: float
    interval: float
    repair: float
    beta: float
    cause: int | None

    def down_time(self, order: int) -> float:
        return self.interval / (order + 1) + self.repair


def group_pfd(need: int, count: int, channel: list[Mode]) -> float:
    """Without diagnostics, repair and common causes, a pair has (rate x interval)^2 / 3.

    >>> round(group_pfd(1, 2, [Mode(1e-5, 1000, 0, 0, None)]) / (1e-2**2 / 3), 12)
    1.0
    """
    if not (total := sum(mode.rate for mode in channel)):
        return 0.0
    own, failures = sum((1 - mode.beta) * mode.rate for mode in channel), count - need + 1
    times = [sum(mode.rate / total * mode.down_time(order) for mode in channel) for order in range(1, failures + 1)]
    if need == count:
        return count * total * times[0]
    common = sum(mode.beta * mode.rate * mode.down_time(1) for mode in channel)
    return VOTINGS[need, count] * own**failures * math.prod(times) + common


@dataclass(frozen=True)
class Simplified:
    """``over`` is the standard's T2, unless a full test is."""

    series: OuterSeries
    over: float | None

    @property
    def _study(self) -> Study:
        return self.series.study

    def independent(self) -> bool:
        """The equations add up the items, which must not depend on one another."""
        if (policy := self._study.model.repair).crew_counts or policy.stopped_while_down:
            raise NotCovered("crews" if policy.crew_counts else "'stopped_while_down'")
        places = Counter(item for part in self.series.assembly.parts for item in items_of(part))
        if max(places.values(), default=0) > 1:
            raise NotCovered("a block that stands in several places")
        return True

    def pfd(self, item: Item) -> float:
        return sum(copies * self._of_group(index) for index, copies in self._in_series(item))

    def _in_series(self, item: Item) -> Iterator[Item]:
        waiting = [item]
        for index, copies in waiting:
            part = self.series.assembly.parts[index]
            if isinstance(part, Gate) and part.rule == "series":
                waiting += [Item(inner, copies * count) for inner, count in counted_items(part)]
            else:
                yield Item(index, copies)

    def _of_group(self, index: int) -> float:
        part, study = self.series.assembly.parts[index], self._study
        if isinstance(part, Unit):
            life = study.model.blocks[part.block].life
            if not isinstance(life, StateGraph) and not life.timed:
                return study.floats.chances(life)[1]
            return group_pfd(1, 1, self._channel(index))
        if not isinstance(part, Gate):
            raise NotCovered(f"'{part.name}'" if part.name else "a network")
        if (voting := (part.need, sum(part.counts))) not in VOTINGS:
            raise NotCovered("{}oo{} voting".format(*voting))
        first, *others = map(self._channel, part.items)
        if any(other != first for other in others):
            raise NotCovered("channels that differ")
        return group_pfd(*voting, first)

    def _channel(self, index: int) -> list[Mode]:
        modes: list[Mode] = []
        for inner, copies in self._in_series(Item(index, 1)):
            if not isinstance(unit := self.series.assembly.parts[inner], Unit):
                raise NotCovered("a redundant group inside a channel")
            modes += [mode._replace(rate=mode.rate * copies) for mode in self._modes(unit)]
        return sorted(modes, key=lambda mode: (*mode[:-1], mode.cause or 0))

    def _modes(self, unit: Unit) -> Iterator[Mode]:
        study, block = self._study, self._study.model.blocks[unit.block]
        if other := relevant(set(block_features(block)), Kind.STEADY) - _FEATURES:
            raise NotCovered(f"'{min(other)}'")
        if isinstance(block.life, StateGraph) or (rate := study.floats.rate(block.life)) is None:
            raise NotCovered(f"the law of '{unit.block}', which has no constant rate")
        beta = detected = 0.0
        if unit.cause is not None:
            if (cause := study.model.common_causes[unit.cause]).by_subsets:
                raise NotCovered("a common cause other than a beta factor")
            beta, detected = (one.evaluate(study.values) for one in (cause.beta, cause.beta_detected or cause.beta))
        hidden = block.hidden.evaluate(study.values) if block.hidden else float(not block.comes_back)
        repair = study.floats.mean(block.repair) if block.repair else 0.0
        yield Mode(rate * (1 - hidden), 0.0, repair, detected, unit.cause)
        for share, interval in self._intervals(block) if hidden else ():
            yield Mode(rate * hidden * share, interval, repair, beta, unit.cause)

    def _intervals(self, block: Description) -> Iterator[tuple[float, float]]:
        """The shares of its hidden failures, each with the shortest period in which it is found."""
        values, found = self._study.values, 0.0
        tests = [
            (one.every.evaluate(values), one.coverage.evaluate(values) if one.coverage else 1) for one in block.tests
        ]
        for interval, coverage in sorted([*tests, (self.over or math.inf, 1)]):
            if coverage > found:
                yield coverage - found, interval
                found = coverage

"""The best point for several parameters, real and whole, under targets: one parameter at a time, and then together.

Reals move together by sequential quadratic programming (Kraft, "A software package for sequential quadratic
programming", 1988), and counts by a step of one in any of them, after which the others settle again.
"""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from rbd.laws.law import Array
from rbd.studies.search.line import FLAT, End, Line

Point = tuple[float, ...]

MET = 1e-7
"""An equation holds if the logarithms of its sides are as close as this."""
_MISSED = 1e5
"""Above any loss, so that to meet the targets comes first."""
_MOST_ROUNDS = 30
_MOST_STARTS = 10


class OutOfTime(Exception):
    """Raised by whatever scores the points, to end the search."""


class Dimension(NamedTuple):
    """An ``endless`` parameter may be infinite, as the age of a replacement that never comes."""

    whole: bool
    endless: bool = False


class Score(NamedTuple):
    """All on logarithmic scales. A point meets its targets if no margin is negative, and every gap is 0."""

    loss: float
    margins: tuple[float, ...] = ()
    gaps: tuple[float, ...] = ()
    blur: float = 0.0
    """The error of these."""

    @property
    def shortfall(self) -> float:
        missed = [min(margin, 0.0) for margin in self.margins] + [gap for gap in self.gaps if abs(gap) > MET]
        return math.hypot(*missed)

    @property
    def height(self) -> float:
        return _MISSED + self.shortfall if self.shortfall else self.loss


class CoordinateSearch:
    """``score`` gives None outside the domain. ``best`` is the best point so far, and ``ends`` where its values lie."""

    def __init__(self, score: Callable[[Point], Score | None], dimensions: Sequence[Dimension], start: Point) -> None:
        self._score, self._dimensions, self._start = score, dimensions, start
        self.scores: dict[Point, Score | None] = {}
        self.best, self.finished = start, False
        self.ends: list[End] = [""] * len(start)
        self._blur = 0.0

    def height(self, point: Point) -> float:
        if point not in self.scores:
            self.scores[point] = self._score(point)
        return score.height if (score := self.scores[point]) else math.inf

    def minimise(self, thorough: bool = True) -> None:
        """Unless it is ``thorough``, no parameter looks beyond its own valley."""
        every = range(len(self._start))
        try:
            for _ in range(_MOST_ROUNDS):
                before = self.height(self.best)
                self._sweep() if thorough else self._keep(self._settled(self.best, every))
                if len(every) == 1:
                    break
                self._keep(self._together(self.best))
                self._step_counts()
                if self.height(self.best) >= before - FLAT / 100 - self._blur:
                    break
            self.finished = True
        except OutOfTime:
            self.best, self.ends = min(self.scores, key=self.height), [""] * len(every)

    def balance(self) -> None:
        """Close all gaps at once, by Newton's method; where that fails, again from other starts."""
        ends = [self.best]
        with suppress(OutOfTime):
            for start in self._starts():
                self.best = start
                while self._newton_step():
                    pass
                ends.append(self.best)
                if self._misfit(self.best) <= MET + self._blur:
                    break
            self.finished = True
        self.best = min(*ends, self.best, key=self._misfit)

    def _starts(self) -> Iterator[Point]:
        """The first; then the nearest of those with one parameter of another size, or with all of other sizes."""
        yield self._start
        sizes = [-1.0, 0.5, *(10.0**power for power in range(-9, 10))]
        points = [_with(self._start, place, size) for place in range(len(self._start)) for size in sizes]
        yield from sorted(points, key=self._misfit)[:_MOST_STARTS]
        draw = random.Random(0).choice
        points = [tuple(draw(sizes) for _ in self._start) for _ in range(20 * _MOST_STARTS)]
        yield from sorted(points, key=self._misfit)[:_MOST_STARTS]

    def _gaps(self, point: Point) -> Sequence[float]:
        self.height(point)
        return score.gaps if (score := self.scores[point]) else [_MISSED] * len(point)

    def _misfit(self, point: Point) -> float:
        return math.hypot(*self._gaps(point))

    def _newton_step(self) -> bool:
        """Whether one came clearly nearer. It is shortened until it does."""
        (moved, start), misfit, blur = self._mover(self.best), self._misfit(self.best), self._blurred(self.best)
        if not len(start) or misfit <= max(blur / 4, 1e-13):
            return False
        jacobian = _jacobian(lambda logs: self._gaps(moved(logs)), start, 0.05 if blur else 1e-6)
        step = np.linalg.lstsq(jacobian, -np.array(self._gaps(self.best)), rcond=None)[0]
        step /= max(np.abs(step).max() / 2, 1.0)
        for share in 0.5 ** np.arange(3 if blur else 12):
            if self._misfit(point := moved(share * step)) < misfit * (1 - 1e-3):
                self.best = point
                return True
        return False

    def _keep(self, point: Point) -> None:
        self.best = min(self.best, point, key=self.height)

    def _blurred(self, point: Point) -> float:
        self.height(point)
        self._blur = score.blur if (score := self.scores[point]) else self._blur
        return self._blur

    def _line(self, point: Point, place: int) -> Line:
        self._blurred(point)
        whole, endless = self._dimensions[place]
        return Line(lambda value: self.height(_with(point, place, value)), whole, lambda: self._blur, endless)

    def _sweep(self) -> None:
        for place, usual in enumerate(self._start):
            start = self.best[place] if math.isfinite(self.best[place]) else usual
            value, self.ends[place] = self._line(self.best, place).lowest(start, usual)
            self.best = _with(self.best, place, value)

    def _settled(self, point: Point, places: Sequence[int]) -> Point:
        for place in places:
            if self._dimensions[place].whole or (point[place] and math.isfinite(point[place])):
                point = _with(point, place, self._line(point, place).nearby(point[place]))
        return point

    def _step_counts(self) -> None:
        for place in (place for place, one in enumerate(self._dimensions) if one.whole):
            others = [other for other in range(len(self.best)) if other != place]
            for way in (-1, 1):
                while self.best[place] + way >= 0:
                    if self.height(point := _with(self.best, place, self.best[place] + way)) == math.inf:
                        break
                    point = self._together(self._settled(point, others))
                    if not self.height(point) < self.height(self.best) - FLAT / 100:
                        break
                    self.best = point

    def _mover(self, point: Point, free: Sequence[bool] = ()) -> tuple[Callable[[Array], Point], Array]:
        """The point as a function of the logarithms of its reals' changes, and those logarithms now."""
        places = [
            place
            for place, one in enumerate(self._dimensions)
            if not one.whole and point[place] and math.isfinite(point[place]) and (not free or free[place])
        ]

        def moved(logs: Array) -> Point:
            values = np.array(point, object)
            values[places] *= np.exp(np.clip(logs, -200, 200)).tolist()
            return tuple(values)

        return moved, np.zeros(len(places))

    def _together(self, point: Point) -> Point:
        moved, start = self._mover(point, [not end for end in self.ends])
        if len(start) < 2 or not (first := self.scores[point]):
            return point
        from scipy.optimize import minimize

        tried, step = [point], 0.1 if self._blurred(point) else 1e-5

        def score(logs: Array) -> Score:
            tried.append(moved(logs))
            self.height(tried[-1])
            outside = Score(_MISSED, (-_MISSED,) * len(first.margins), (_MISSED,) * len(first.gaps))
            return self.scores[tried[-1]] or outside

        def condition(kind: str, values: Callable[[Array], Sequence[float]]) -> dict[str, object]:
            return {"type": kind, "fun": values, "jac": lambda logs: _jacobian(values, logs, step)}

        def loss(logs: Array) -> list[float]:
            return [score(logs).loss]

        conditions = [condition("ineq", lambda logs: [margin - 1e-9 for margin in score(logs).margins])]
        conditions = conditions * bool(first.margins) + [condition("eq", lambda x: score(x).gaps)] * bool(first.gaps)
        minimize(  # type: ignore[call-overload]
            lambda logs: loss(logs)[0],
            start,
            jac=lambda logs: _jacobian(loss, logs, step)[0],
            method="SLSQP",
            bounds=[(-3, 3)] * len(start),
            constraints=conditions,
            options={"ftol": first.blur / 10 or 1e-13, "maxiter": 60},
        )
        return min(tried, key=self.height)


def _with(point: Point, place: int, value: float) -> Point:
    return (*point[:place], value, *point[place + 1 :])


def _jacobian(function: Callable[[Array], Sequence[float]], at: Array, step: float) -> Array:
    """Central differences: value x variable. Beside the domain's edge they are taken on the inner side."""
    columns = []
    for change in step * np.eye(len(at)):
        above, below = np.array(function(at + change)), np.array(function(at - change))
        inside = [bool(np.abs(one).max() < _MISSED) for one in (above, below)]
        above, below = (one if ok else np.array(function(at)) for one, ok in zip((above, below), inside, strict=True))
        columns.append((above - below) / (step * max(sum(inside), 1)))
    return np.column_stack(columns)

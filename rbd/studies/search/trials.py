"""The measures at one point after another. A point that the model refuses, or that has no route, lies outside."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Collection, Sequence
from typing import Generic, TypeVar

import numpy as np

from rbd.errors import InputError, LimitError, Unanswerable
from rbd.estimates import Estimate
from rbd.measures.catalogue import Query
from rbd.measures.study import Study
from rbd.progress import Advance
from rbd.remedies import Parameter
from rbd.studies.search.coordinates import OutOfTime, Point, Score
from rbd.studies.targets import TIE, Target, log_of

Key = TypeVar("Key")
Reading = TypeVar("Reading")


class Trials(Generic[Key, Reading]):
    """The ``readings`` of the points so far with the ``notes`` of their routes, and why other points have none.

    All samples have one seed. The ``study`` is the one that was asked, of which the parameters ``varied`` move.
    """

    def __init__(self, study: Study, varied: Collection[str], seconds: float, advance: Advance) -> None:
        self.readings: dict[Key, Reading] = {}
        self.notes: dict[Key, list[str]] = {}
        self.refusal: InputError | None = None
        self.limits: dict[Key, LimitError] = {}
        self._deadline, self._advance = time.monotonic() + seconds, advance
        self._unset = [name for name, value in study.model.parameters.items() if not value and name not in varied]

    @property
    def late(self) -> bool:
        return bool(self.readings) and time.monotonic() > self._deadline

    def _tried(self, point: Key, read: Callable[[list[str]], Reading]) -> Reading | None:
        """An error that no other point would escape ends the search."""
        self._advance(1)
        try:
            with np.errstate(all="ignore"):  # a search goes to the very ends of the range of floats
                return read(self.notes.setdefault(point, []))
        except InputError as error:
            lacks_value = any(str(Parameter(name)) in one.remedy for one in error.mistakes for name in self._unset)
            if lacks_value or (isinstance(error, Unanswerable) and not self.readings):
                raise
            self.refusal = self.refusal or error
        except LimitError as error:
            if not self.readings:
                raise
            self.limits[point] = error
        return None


class ScoredTrials(Trials[Point, list[Estimate]]):
    """Scores the studies that ``at`` makes: by an objective, times its ``sign``, and by targets."""

    def __init__(
        self,
        study: Study,
        varied: Collection[str],
        seconds: float,
        advance: Advance,
        at: Callable[[Point], Study],
        objective: Query | None,
        sign: int,
        targets: Sequence[Target],
    ) -> None:
        super().__init__(study, varied, seconds, advance)
        self._at, self.objective, self.sign, self.targets = at, objective, sign, targets
        self.queries = [*([objective] if objective else []), *(target.query for target in targets)]

    def score(self, point: Point) -> Score | None:
        if point not in self.readings:
            if self.late:
                raise OutOfTime
            found = self._tried(point, lambda notes: self._read(self._at(point), notes))
            if found is None or any(math.isnan(log_of(reading)) for reading in found):
                return None
            self.readings[point] = found
        readings, margins, gaps = self.readings[point], [], []
        for target, reading in zip(self.targets, readings[bool(self.objective) :], strict=True):
            if self.objective and target.relation:
                margins.append(target.margin(reading) + TIE)
            else:
                gaps.append(target.margin(reading))
        error = max(one.relative_error for one in readings[: 1 if self.objective else None])
        loss = self.sign * log_of(readings[0]) if self.objective else 0.0
        return Score(loss, tuple(margins), tuple(gaps), min(error, 0.1) if error > 1e-5 else 0.0)

    def _read(self, study: Study, notes: list[str]) -> list[Estimate]:
        return [query.read(study, notes) for query in self.queries]

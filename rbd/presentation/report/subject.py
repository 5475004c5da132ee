"""What the sections of a report share: the study, the mission time, and how much work the model allows."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, wraps
from typing import TYPE_CHECKING, Any, TypeVar

from rbd.display import number
from rbd.errors import InputError, LimitError
from rbd.measures.study import Study
from rbd.model.model import StateGraph
from rbd.presentation.charts import life_span, rounded_up
from rbd.presentation.report.parts import typographic
from rbd.structure.plan import Bdd
from rbd.studies.importance import Importance, importance
from rbd.studies.minimal_sets import MinimalSets, cuts
from rbd.studies.mission import mission_if_known, time_asked

if TYPE_CHECKING:
    from rbd.measures.availability import Availability

Answer = TypeVar("Answer")

MOST_NODES_OVER_TIME = 2_000_000
"""Curves, the mean life and the slider take about a thousand passes over the solved structure."""

MOST_NODES_FOR_IMPORTANCE = 10_000_000
MOST_NODES_FOR_SETS = 200_000
MOST_CUTS = 20

LONGEST_SPAN = 20
"""The curves run to the end of life, unless that is more than this many missions away."""

MISSIONS_SHOWN = 4


def _asked_once(question: Callable[[Subject], Answer]) -> Callable[[Subject], Answer]:
    """Keeps the answer, or the limit that it met, which may have taken just as long to find."""

    @wraps(question)
    def answer(subject: Subject) -> Answer:
        if question not in subject.answers:
            try:
                subject.answers[question] = question(subject)
            except LimitError as error:
                subject.answers[question] = error
        found: Answer | LimitError = subject.answers[question]
        if isinstance(found, LimitError):
            raise found
        return found

    return answer


class Subject:
    """``t`` is None where the model has no time in it, or lacks values and so has no numbers at all."""

    def __init__(self, study: Study, t: float | None) -> None:
        self.study, self.model = study, study.model
        self.answers: dict[object, Any] = {}
        self.plan = study.plan if study.has_independent_leaves else None
        """None where the whole system is one Markov chain."""
        self.why_no_numbers = mission_if_known(study, t)[1] if self.plan else ""
        self.has_numbers = not self.why_no_numbers
        self.t, self.notes = time_asked(study, t) if self.has_numbers and study.lifetime.timed else (None, ())
        steps = self.plan.steps if self.plan else ()
        self.bdd_nodes = sum(step.size for step in steps if isinstance(step, Bdd))
        self.leaves = self.plan.leaves if self.plan else ()
        self.nodes = len(self.leaves) + len(steps) + self.bdd_nodes

    @property
    def repaired(self) -> bool:
        blocks = self.model.blocks.values()
        return self.study.mode == "open" and any(one.repair or isinstance(one.life, StateGraph) for one in blocks)

    @property
    def when(self) -> str:
        """`` at t = 1000 h``, to go at the end of a caption."""
        return "" if self.t is None else f" at t = {self.duration(self.t)}"

    def duration(self, time: float) -> str:
        return (
            "infinite" if time == math.inf else f"{typographic(number(time))}\N{NO-BREAK SPACE}{self.model.time_unit}"
        )

    def allow(self, most_nodes: int, command: str) -> None:
        """Raise LimitError if the solved structure is too large for a section."""
        if self.nodes > most_nodes:
            raise LimitError(
                f"the solved structure has {self.nodes:,} nodes, so this would take too long here; use '{command}'"
            )

    @cached_property
    def span(self) -> float:
        """The end of the time axis."""
        self.allow(MOST_NODES_OVER_TIME, "rbd plot")
        life = life_span(self.study.lifetime)
        if self.t and life > LONGEST_SPAN * self.t:
            return rounded_up(MISSIONS_SHOWN * self.t)
        return rounded_up(max(life, self.t or 0.0))

    @property
    @_asked_once
    def cuts(self) -> MinimalSets:
        self.allow(MOST_NODES_FOR_SETS, "rbd cuts --max-order 3")
        return cuts(self.study, self.t, limit=MOST_CUTS)

    @property
    @_asked_once
    def importance(self) -> Importance:
        self.allow(MOST_NODES_FOR_IMPORTANCE, "rbd importance")
        return importance(self.study, self.t, fussell_vesely=self.nodes <= MOST_NODES_FOR_SETS)

    @property
    @_asked_once
    def availability(self) -> Availability:
        """Raises LimitError also where only some blocks have a repair, which is no mistake in a report."""
        from rbd.measures.availability import availability

        try:
            return availability(self.study)
        except InputError as error:
            first = replace(error.mistakes[0], file=None, line=None)
            raise LimitError(str(first)) from None

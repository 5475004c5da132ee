"""The results that a report's sections share, each found once, by the best route that there is."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial, wraps
from typing import Any, TypeVar

from rbd.display import number
from rbd.errors import InputError, LimitError, RBDError, unplaced
from rbd.expressions.units import length_in
from rbd.measures.availability import Availability, availability
from rbd.measures.capacity import Capacity, capacity
from rbd.measures.catalogue import Query, is_repaired, is_timed
from rbd.measures.reliability import Evaluation, evaluate, life_values
from rbd.measures.safety.assessment import Safety, safety
from rbd.measures.safety.integrity import never_restored
from rbd.measures.study import Study
from rbd.model.uncertain import uncertain_parameters
from rbd.presentation.headline import LIFE, MISSION, PRODUCTION, REPAIR, SAFETY, Headline, by_best_route, headlines
from rbd.presentation.report.parts import typographic
from rbd.presentation.report.waiting import has_queues, with_mean_waits
from rbd.remedies import Command, Option
from rbd.routing.findings import Findings
from rbd.structure.plan import Bdd, Plan
from rbd.studies.baseline import checked_time, time_asked, why_no_numbers
from rbd.studies.importance import Importance, importance
from rbd.studies.minimal_sets import MinimalSets, cuts
from rbd.studies.uncertainty.spread import Uncertainty, uncertainty

Answer = TypeVar("Answer")
Lead = Evaluation | Safety | Capacity | Availability | Findings

SECONDS_FOR_A_DETAIL = 1.5
"""Where there is no exact route, and the user has named no tolerance."""
YEARS_OF_SERVICE = 10
"""The span for a safety function that never settles, if none is given: that of IEC 61508-6 annex B."""

MOST_NODES_OVER_TIME = 2_000_000
"""Curves, the mean life and the slider take about a thousand passes over the solved structure."""
MOST_NODES_FOR_IMPORTANCE = 10_000_000
MOST_NODES_FOR_SETS = 200_000
MOST_STATES_SOLVED_AGAIN = 2_000
"""A ranking of dependent blocks solves the system twice for each, and a curve solves it for each time."""
MOST_LEAVES_SAMPLED = 8
MOST_CUTS = 20


def _asked_once(question: Callable[[Analysis], Answer]) -> Callable[[Analysis], Answer]:
    """Keeps the answer, or the error that it met, which may have taken just as long to find."""

    @wraps(question)
    def answer(analysis: Analysis) -> Answer:
        if question not in analysis.answers:
            try:
                analysis.answers[question] = question(analysis)
            except RBDError as error:
                analysis.answers[question] = error
        found: Answer | RBDError = analysis.answers[question]
        if isinstance(found, RBDError):
            raise found
        return found

    return answer


def cause_of(error: RBDError) -> str:
    return unplaced(error.mistakes[0]) if isinstance(error, InputError) else str(error)


class Analysis:
    """The model decides the ``kind`` of answer that leads, and ``lead`` is that answer; None if there is none.

    ``caveats`` tell what the first screen must own up to. Without ``pictures``, no figure is drawn and no table is cut.
    """

    def __init__(self, study: Study, t: float | None, over: float | None, pictures: bool = True) -> None:
        self.study, self.model, self.pictures = study, study.model, pictures
        self.asked, self.asked_t, self.over = study, None if t is None else checked_time(t), over
        self.answers: dict[object, Any] = {}
        self.notes: list[str] = []
        self.caveats: list[str] = []
        self.kind, self.lead = self._leading()

    def _leading(self) -> tuple[Headline, Lead | None]:
        """A kind that the model cannot answer, as when some block has no repair, gives way to the next."""
        kinds = headlines(self.model) if self.study.mode == "open" else [LIFE]
        if unknown := why_no_numbers(self.study):
            self.caveats.append(f"this report has no numbers: {unknown}")
            return LIFE, None
        for kind in kinds:
            try:
                self.study, lead = by_best_route(self.asked, partial(self._answer, kind))
            except (LimitError, InputError) as error:
                if kind.is_of_life and isinstance(error, InputError):
                    raise
                self.caveats.append(f"the section '{kind.title}' is left out: {cause_of(error)}")
                if isinstance(error, LimitError):
                    return kind, None
            else:
                return kind, lead
        raise AssertionError

    def _answer(self, kind: Headline, study: Study) -> Lead:
        self.study = study
        if kind is MISSION:
            return evaluate(self.study)
        if kind is SAFETY:
            return safety(self.study, self.safety_span)
        if kind is PRODUCTION:
            return capacity(self.study, None if is_repaired(self.model) else self.t)
        if kind is REPAIR:
            return availability(self.study)
        return life_values(self.study, ["unreliability"], [self.t or 0.0])

    @cached_property
    def safety_span(self) -> float | None:
        blocks = self.study.router.modules.blocks.values()
        year = length_in("y", self.model.time_unit)
        if self.over is not None or not year or not any(never_restored(one, self.study.values) for one in blocks):
            return self.over
        self.caveats.append(
            f"some failures are never put right, so the means are over the first {YEARS_OF_SERVICE} years; "
            f"give the life of the plant with {Option('over')}"
        )
        return YEARS_OF_SERVICE * year

    @cached_property
    def t(self) -> float | None:
        """The mission time. None if the model has no time in it, or lacks values."""
        if why_no_numbers(self.study) or not is_timed(self.model):
            return None
        if self.model.phases:
            return self.study.mission_time if self.asked_t is None else self.asked_t
        t, notes = time_asked(self.study, self.asked_t)
        self.notes += notes
        return t

    @property
    def details(self) -> Study:
        """The study for a question beside the leading one, which gets less time unless the user gave a tolerance."""
        given = self.asked.accepted_error
        return self.study if given else self.study.varied(time_limit=min(self.study.time_limit, SECONDS_FOR_A_DETAIL))

    @property
    def is_small(self) -> bool:
        """Whether the leading answer is exact, and cheap enough to be asked for hundreds of times."""
        lead = self.lead
        return bool(lead and lead.exact and sum(route.states for route in lead.routes) <= MOST_STATES_SOLVED_AGAIN)

    @cached_property
    def plan(self) -> Plan | None:
        """None if the structure is too large to solve, or the system has no single one over independent blocks."""
        return self.study.exact_plan if self._has_structure else None

    @property
    def _has_structure(self) -> bool:
        return not self.model.phases and self.study.has_independent_leaves

    @cached_property
    def bdd_nodes(self) -> int:
        plan = self.plan
        return sum(step.size for step in plan.steps if isinstance(step, Bdd)) if plan else 0

    @cached_property
    def nodes(self) -> int:
        """The size of the solved structure."""
        plan = self.plan
        return len(plan.leaves) + len(plan.steps) + self.bdd_nodes if plan else 0

    @property
    def coherent(self) -> bool:
        return self.study.router.modules.written.coherent

    @property
    def when(self) -> str:
        """`` at t = 1000 h``, to go at the end of a caption about the life."""
        return "" if self.t is None else f" at t = {self.duration(self.t)}"

    def duration(self, time: float) -> str:
        unit = self.model.time_unit
        return "infinite" if time == math.inf else f"{typographic(number(time))}\N{NO-BREAK SPACE}{unit}"

    def allow(self, most_nodes: int, command: Command) -> None:
        """Raise LimitError if the structure has no exact solution, or one too large for a section."""
        if self._has_structure and not self.plan:
            raise LimitError("the structure is too large to be solved exactly")
        if self.nodes > most_nodes:
            raise LimitError(
                f"the solved structure has {self.nodes:,} nodes, so this would take too long here; use {command}"
            )

    @property
    @_asked_once
    def cuts(self) -> MinimalSets:
        """Their probabilities are those of a mission without repair, so they have them only where that leads."""
        self.allow(MOST_NODES_FOR_SETS, Command("cuts", Option("max_order", 3)))
        if self.kind.is_of_life:
            return cuts(self.details, self.t, limit=MOST_CUTS)
        return replace(cuts(self.details, self.asked_t, limit=MOST_CUTS), probabilities=None, notes=())

    @property
    def loss(self) -> Query:
        """The measure by which blocks are ranked."""
        timed = self.kind.is_of_life or not is_repaired(self.model)
        return Query(self.kind.loss, self.safety_span if self.kind is SAFETY else self.t if timed else None)

    @property
    @_asked_once
    def uncertainty(self) -> Uncertainty | None:
        """That of the loss, if any parameter is uncertain."""
        fitted = any("data" in block.keys for block in self.model.blocks.values())
        if not (self.lead and (fitted or uncertain_parameters(self.model))):
            return None
        if not self.is_small:
            raise LimitError(f"it would take too long here; use {Command('uncertainty')}")
        return uncertainty(self.details, str(self.loss))

    @property
    @_asked_once
    def importance(self) -> Importance:
        """For the loss of the leading kind."""
        command = Command("importance", *[Option("of", self.kind.loss)] * (not self.kind.is_of_life))
        self.allow(MOST_NODES_FOR_IMPORTANCE, command)
        if self.kind.is_of_life:
            return importance(self.details, self.t, fussell_vesely=self.nodes <= MOST_NODES_FOR_SETS)
        loss = self.loss
        few = len(self.study.router.modules.written.leaves) <= MOST_LEAVES_SAMPLED
        if not self.is_small and has_queues(self.model):
            stand_in = replace(self.asked, model=with_mean_waits(self.details), tolerance=None)
            with suppress(LimitError):
                own = loss.read(replace(stand_in, time_limit=SECONDS_FOR_A_DETAIL))
                if own.kind == "exact":
                    note = (
                        "this ranking is approximate: each wait for a crew or a part counts by its mean, which gives "
                        f"{loss} = {number(own.value, 3)}; {command} ranks the real system"
                    )
                    found = importance(stand_in, fussell_vesely=False, of=str(loss))
                    return replace(found, exact=False, notes=(note,))
        if self.is_small or few:
            return importance(self.details, fussell_vesely=False, of=str(loss))
        raise LimitError(f"ranking these blocks would take too long here; use {command}")

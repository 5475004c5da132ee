"""The measures that say most about a model, and the route to them, for whatever must show an answer unasked."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, TypeVar

from rbd.errors import LimitError
from rbd.measures.catalogue import MEASURES, Query, has_down_time, is_repaired, is_safety_function
from rbd.measures.study import Study
from rbd.model.demand import has_capacity
from rbd.model.model import Model

Answer = TypeVar("Answer")

TOLERANCE = 0.01
SECONDS = 5.0
"""What is aimed at where there is no exact route, and the user has named no tolerance."""


class Headline(NamedTuple):
    """``figures`` are measures of the catalogue, the leading one first, and ``curves`` those worth a plot.

    ``loss`` is the measure by which blocks are ranked, and ``lost`` the same in words.
    """

    title: str
    fits: Callable[[Model], bool]
    figures: tuple[str, ...]
    curves: tuple[str, ...]
    loss: str
    lost: str

    @property
    def is_of_life(self) -> bool:
        """Whether it leaves repair aside."""
        return self.loss == "unreliability"

    def formula(self, model: Model) -> str:
        """The measure whose formula is shown."""
        if self is SAFETY:
            return "pfd_avg"
        return "availability" if not self.is_of_life and is_repaired(model) else "reliability"

    def queries(self, model: Model, t: float | None) -> list[Query]:
        """Its figures that fit the model; those of a lifetime are taken at the mission time."""
        fitting = [(name, MEASURES[name]) for name in self.figures if MEASURES[name].fits(model)]
        return [Query(name, t if "T" in one.argument and not is_repaired(model) else None) for name, one in fitting]


MISSION = Headline(
    "Mission",
    lambda model: bool(model.phases),
    ("reliability", "unreliability"),
    ("reliability",),
    "unreliability",
    "risk of losing the mission",
)
SAFETY = Headline(
    "Safety",
    is_safety_function,
    ("pfd_avg", "risk_reduction", "pfh", "pfd_max", "spurious_trip_rate"),
    ("pfd",),
    "pfd_avg",
    "PFDavg",
)
PRODUCTION = Headline(
    "Production",
    has_capacity,
    ("production_availability", "expected_capacity", "expected_shortfall", "cost_rate"),
    (),
    "expected_shortfall",
    "lost production",
)
REPAIR = Headline(
    "Availability",
    has_down_time,
    ("availability", "unavailability", "downtime_per_year", "mean_up_time", "mean_down_time", "cost_rate"),
    ("unavailability",),
    "unavailability",
    "down time",
)
LIFE = Headline(
    "Reliability",
    lambda model: True,
    ("reliability", "unreliability", "mttf", "hazard"),
    ("reliability", "hazard"),
    "unreliability",
    "unreliability",
)


def headlines(model: Model) -> list[Headline]:
    """The kinds that fit the model, the most telling first."""
    if MISSION.fits(model):
        return [MISSION]
    return [kind for kind in (SAFETY, PRODUCTION, REPAIR, LIFE) if kind.fits(model)]


def headline(model: Model) -> Headline:
    return headlines(model)[0]


def by_best_route(study: Study, ask: Callable[[Study], Answer]) -> tuple[Study, Answer]:
    """The answer, and the study that gave it: the one that is given, or if that refuses, one that accepts an error."""
    try:
        return study, ask(study)
    except LimitError:
        if study.accepted_error:
            raise
    tolerant = study.varied(tolerance=TOLERANCE, time_limit=min(study.time_limit, SECONDS))
    return tolerant, ask(tolerant)

"""The measures that say most about a model, for whatever must show a few of them first."""

from __future__ import annotations

from typing import NamedTuple

from rbd.measures.catalogue import MEASURES, Query
from rbd.model.model import Model


class Headline(NamedTuple):
    """``figures`` are measures of the catalogue, the leading one first, and ``curves`` those worth a plot."""

    figures: tuple[str, ...]
    curves: tuple[str, ...]

    def queries(self, model: Model, t: float | None) -> list[Query]:
        """Its figures that fit the model; those of a lifetime are taken at the mission time."""
        fitting = [(name, MEASURES[name]) for name in self.figures if name in MEASURES and MEASURES[name].fits(model)]
        return [Query(name, t if "T" in one.argument and not one.repaired else None) for name, one in fitting]


SAFETY = Headline(("pfd_avg", "sil", "risk_reduction", "pfh", "pfd_max"), ("unavailability",))
REPAIR = Headline(
    ("availability", "unavailability", "downtime_per_year", "mean_up_time", "mean_down_time", "cost_rate"),
    ("unavailability",),
)
LIFE = Headline(("reliability", "unreliability", "mttf", "hazard"), ("reliability", "hazard"))


def headline(model: Model) -> Headline:
    """The first kind whose leading measure fits the model."""
    return next(kind for kind in (SAFETY, REPAIR, LIFE) if (one := MEASURES.get(kind.figures[0])) and one.fits(model))

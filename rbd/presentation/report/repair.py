"""A repaired system: its availability and down time, each block's upkeep, and what it all costs."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from rbd.errors import RBDError
from rbd.measures.availability import Availability, availability, duration
from rbd.measures.catalogue import MEASURES, is_repaired
from rbd.measures.cost import cost
from rbd.presentation.charts import chart
from rbd.presentation.headline import PRODUCTION, REPAIR, SAFETY
from rbd.presentation.report.analysis import Analysis
from rbd.presentation.report.parts import (
    Part,
    Remark,
    Tile,
    Tiles,
    Words,
    over_time,
    remarks,
    titled,
)
from rbd.remedies import Command, Option

MOST_LEAVES_WITH_REPAIR = 12
"""The time to the first failure with repair needs a chain of the whole system, whose states double with each block."""


def repair_answer(analysis: Analysis, found: Availability) -> Iterator[Part]:
    unit = analysis.model.time_unit
    tiles = [Tile("Availability", found.shown("availability"))]
    if found.downtime_per_year is not None:
        tiles.append(Tile("Down time in a year", duration(found.estimate("downtime_per_year"), unit)))
    tiles.append(Tile("Unavailability", found.shown("unavailability")))
    repaired = is_repaired(analysis.model)
    means = ("mean_up_time", "mean_down_time") if repaired else ()
    tiles += [Tile(MEASURES[key].title, found.shown(key, unit=unit)) for key in means if getattr(found, key)]
    yield Tiles(tiles, leading=True)
    yield Words("These are the figures of the long run" + ", in which failed blocks are repaired" * repaired + ".")


def availability_section(analysis: Analysis) -> Iterator[Part]:
    if analysis.kind not in (REPAIR, PRODUCTION) or not analysis.lead or not is_repaired(analysis.model):
        return
    found = analysis.lead
    if analysis.is_small or not isinstance(found, Availability):
        times = [analysis.asked_t] if analysis.is_small and analysis.asked_t is not None else []
        found = availability(analysis.details, times, blocks=analysis.is_small and not _has_costs(analysis))
    if analysis.model.demand:
        yield Words("Here the system counts as up while it meets the whole demand.")
    points = ["After a start as new"] * bool(found.points)
    yield from titled(found.tables(), "The steady state, with repair", *points, "Each block, with all its copies")
    yield from remarks(found.notes)
    if not analysis.is_small:
        yield Remark(f"The course over time is left out; {Command('plot', Option('of', 'availability'))} draws it.")
        return
    with suppress(RBDError):
        if len(analysis.study.router.modules.written.leaves) <= MOST_LEAVES_WITH_REPAIR:
            mean = analysis.duration(analysis.study.exact_law(with_repair=True).mean())
            yield Words(f"With redundant blocks under repair, the mean time to the first system failure is {mean}.")
    if analysis.pictures:
        curves = partial(chart, [analysis.details], ["unavailability"], log_time=True)
        yield over_time(curves, "repair", "The chance of being down, after a start as new.", 0.7)


def cost_section(analysis: Analysis) -> Iterator[Part]:
    if not analysis.kind.is_of_life and analysis.lead and _has_costs(analysis):
        found = cost(analysis.details, analysis.over)
        yield from titled(found.tables(), "The cost", "By kind", "By block, the dearest first")
        yield from remarks(found.notes)


def _has_costs(analysis: Analysis) -> bool:
    return MEASURES["cost_rate"].fits(analysis.model) or (analysis.over is not None and analysis.kind is not SAFETY)

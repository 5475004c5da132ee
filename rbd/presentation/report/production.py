"""A system with capacities: how much of the demand it delivers, and the chance of each level."""

from __future__ import annotations

import math
from collections.abc import Iterator

from rbd.display import Table, number
from rbd.measures.capacity import Capacity
from rbd.presentation.capacity_plots import capacity_plot
from rbd.presentation.report.analysis import Analysis
from rbd.presentation.report.parts import Illustration, Part, Remark, Tile, Tiles, Words, remarks, titled


def production_answer(analysis: Analysis, found: Capacity) -> Iterator[Part]:
    tiles = []
    if found.production_availability is not None:
        tiles.append(Tile("Production availability", found.shown("production_availability")))
    tiles.append(Tile("Demand met in full", found.shown("demand_met", "demand_not_met")))
    if found.expected_shortfall is not None:
        tiles.append(Tile("Expected shortfall", found.shown("expected_shortfall")))
    if found.expected_capacity < math.inf:
        tiles.append(Tile("Expected capacity", found.shown("expected_capacity")))
    yield Tiles(tiles, leading=True)
    when = "in the long run, with repair" if found.with_repair else analysis.when.strip() or "on a demand"
    demand = f"a demand of {number(found.demand, 10)}" if analysis.model.demand else "the full capacity"
    if found.production_availability is not None:
        yield Words(f"Production availability is the share of {demand} that the system delivers {when}.")


def production_section(analysis: Analysis) -> Iterator[Part]:
    if isinstance(found := analysis.lead, Capacity):
        told = list(found.tables())
        yield from titled([one for one in told if isinstance(one, Table)], "The levels of capacity", "Production")
        yield from (Remark(one) for one in told if isinstance(one, str))
        yield from remarks(found.notes)
        if analysis.pictures:
            figure = capacity_plot(found, title=False).figure
            yield Illustration.of(figure, "capacity", "The chance of each level, and of falling short of any amount.")

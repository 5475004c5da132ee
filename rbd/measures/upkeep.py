"""What each block asks of the plant: its failures, replacements, down time and parts."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from rbd.behaviour.draft import Context
from rbd.behaviour.form import DOWN_TIME, FAILURES
from rbd.behaviour.replacement import REPLACEMENTS
from rbd.behaviour.stocks import DEMANDS, SHORTAGES
from rbd.display import Table, number
from rbd.estimates import Estimate, Estimated, ratio, total
from rbd.expressions.units import length_in
from rbd.measures.study import Study
from rbd.model.model import Model
from rbd.routing.findings import Findings

MOST_ROWS = 30
NOTHING = Estimate(0.0)

_PLANT_KEYS = frozenset({"replace", "restoration", "stock", "priority", "crew", "repair_cost"})


@dataclass(frozen=True)
class BlockUpkeep(Estimated):
    """One declared block, with all its copies together.

    Attributes
    ----------
    name : str
    copies : int
    failure_frequency, replacement_frequency : float
        Its failures and its planned replacements in a unit of time, in the long run.
    expected_failures : float or None
        Over the span that was asked for, from new; without one, in a year of the long run.
    unavailability : float
        The share of the time that one copy is down, in the long run.
    fill_rate : float or None
        The share of its repairs that find a part in stock, in the long run; None without a stock.
    """

    name: str
    copies: int
    failure_frequency: float
    replacement_frequency: float
    expected_failures: float | None
    unavailability: float
    fill_rate: float | None


def is_maintained(model: Model) -> bool:
    """Whether it has any of the keys of a plant."""
    return any(not _PLANT_KEYS.isdisjoint(block.keys) for block in model.blocks.values())


def census(study: Study) -> Counter[str]:
    """The physical copies of each block in use, spares included."""
    return Context(study.model, study.values, study.floats, study.router.modules.written).census


def upkeep_of(study: Study, long_run: Findings, span: Findings | None) -> list[dict[str, object]]:
    """The fields of a BlockUpkeep for each block that can change, in the order of declaration."""
    year, copies = length_in("y", study.model.time_unit) or math.nan, census(study)
    changing = {block for _, block in long_run.rewards}
    rows: list[dict[str, object]] = []
    for name in (name for name in study.model.blocks if name in changing and copies[name]):
        failures, replacements, down = (long_run.rewards.get((one, name), NOTHING) for one in _COUNTED)
        expected = failures.through(year.__mul__)
        if span is not None:
            expected = span.rewards.get((FAILURES, name), NOTHING if span.routes else Estimate(math.nan))
        rows.append(
            {
                "name": str(name),
                "copies": copies[name],
                "failure_frequency": failures,
                "replacement_frequency": replacements,
                "expected_failures": expected,
                "unavailability": down.through(float(copies[name]).__rtruediv__),
                "fill_rate": fill_rate(long_run, [name]) if study.model.blocks[name].stock else None,
            }
        )
    return rows


_COUNTED = FAILURES, REPLACEMENTS, DOWN_TIME


def fill_rate(found: Findings, blocks: Sequence[str]) -> Estimate:
    """The share of the demands on these blocks' stocks that are met from the shelf."""
    short, asked = (total(found.rewards.get((one, name), NOTHING) for name in blocks) for one in (SHORTAGES, DEMANDS))
    return ratio(short, asked).through(lambda share: min(share, 1.0)).as_probability().opposite()


def upkeep_table(
    blocks: Sequence[BlockUpkeep], span: float | None, unit: str, further: Sequence[tuple[str, str]] = ()
) -> Table:
    """The first blocks, for people. ``further`` has the heading and the field of more columns."""
    period = "a year" if span is None else f"in {number(span)} {unit}"
    columns = [
        (f"Failures {period}", "expected_failures"),
        *([(f"Failures per {unit}", "failure_frequency")] * all(one.expected_failures is None for one in blocks)),
        ("Time down", "unavailability"),
        ("Fill rate", "fill_rate"),
        *further,
    ]
    columns = [column for column in columns if any(getattr(one, column[1]) is not None for one in blocks)]
    rows = [
        [one.name, str(one.copies), *(one.estimate(key).shown(interval=False, digits=4) for _, key in columns)]
        for one in blocks[:MOST_ROWS]
    ]
    if len(blocks) > MOST_ROWS:
        rows.append([f"and {len(blocks) - MOST_ROWS:,} more"])
    return Table(("Block", "Copies", *(heading for heading, _ in columns)), rows, text_columns=1)

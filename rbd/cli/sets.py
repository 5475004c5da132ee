"""The flags and the output that ``rbd cuts`` and ``rbd paths`` share."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Annotated

from typer import Option

from rbd.cli.output import emit
from rbd.display import Table
from rbd.studies.minimal_sets import DEFAULT_LIMIT, MinimalSets, brief, large_count

ROWS_FOR_PEOPLE = 30

MaxOrder = Annotated[int | None, Option("--max-order", metavar="N", help="Only the sets of at most N blocks.")]
Limit = Annotated[
    int | None,
    Option("--limit", metavar="N", help=f"List N sets at most: {ROWS_FOR_PEOPLE}, or {DEFAULT_LIMIT} in JSON and CSV."),
]


def listed(limit: int | None, for_programs: bool) -> int:
    """How many sets to list."""
    return limit if limit is not None else DEFAULT_LIMIT if for_programs else ROWS_FOR_PEOPLE


def emit_sets(result: MinimalSets, as_json: bool, as_csv: bool) -> None:
    chances = result.probabilities or (None,) * len(result.sets)
    records = (
        {"order": len(names), "probability": chance, "blocks": names}
        for names, chance in zip(result.sets, chances, strict=True)
    )
    emit(result, as_json, as_csv, text=lambda: _text(result), records=lambda: records)


def _text(result: MinimalSets) -> Iterator[Table | str]:
    yield result.table() if result.sets else result.summary()
    if result.by_order and len(result.by_order) > 1 and len(result.sets) < result.count:
        rows = [(str(order), large_count(count)) for order, count in result.by_order.items()]
        yield Table(("Order", "Sets"), rows[:ROWS_FOR_PEOPLE])
    if result.single_points:
        yield f"Single points of failure: {brief(result.labels.of(result.single_points))}"
    elif result.kind == "cut" and () not in result.sets:
        yield "No single point of failure."

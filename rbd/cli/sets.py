"""The flags that ``rbd cuts`` and ``rbd paths`` share."""

from __future__ import annotations

from typing import Annotated

from typer import Option

from rbd.studies.minimal_sets import DEFAULT_LIMIT, ROWS_FOR_PEOPLE

MaxOrder = Annotated[int | None, Option("--max-order", metavar="N", help="Only the sets of at most N blocks.")]
Limit = Annotated[
    int | None,
    Option("--limit", metavar="N", help=f"List N sets at most: {ROWS_FOR_PEOPLE}, or {DEFAULT_LIMIT} in JSON and CSV."),
]


def listed(limit: int | None, for_programs: bool) -> int:
    """How many sets to list."""
    return limit if limit is not None else DEFAULT_LIMIT if for_programs else ROWS_FOR_PEOPLE

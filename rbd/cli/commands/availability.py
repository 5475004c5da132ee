"""``rbd availability``."""

from __future__ import annotations

from typing import Annotated

from typer import Option

import rbd
from rbd.cli.options import Csv, Json, Times, routed_command
from rbd.cli.output import emit
from rbd.cli.values import parse_times

Blocks = Annotated[
    bool | None,
    Option("--blocks/--no-blocks", help="Each block's failures, time down and fill rate; given anyway for a plant."),
]


@routed_command
def command(
    system: rbd.System, times: Times = None, blocks: Blocks = None, as_json: Json = False, as_csv: Csv = False
) -> None:
    """Availability, up and down times and failure frequency, with repair.

    The steady state is always given. Each -t adds the measures at that time after a start as new.
    """
    result = system.availability(parse_times(times, system.time_unit), blocks=blocks)
    emit(result, as_json, as_csv, text=lambda: result.tables(system.name))

"""``rbd capacity``."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Option

import rbd
from rbd.cli.options import Csv, Json, Time, routed_command
from rbd.cli.output import emit, say
from rbd.cli.values import parse_time


@routed_command
def command(
    system: rbd.System,
    time: Time = None,
    plot: Annotated[Path | None, Option("--plot", "-o", metavar="OUT", help="A .svg, .png or .pdf file.")] = None,
    as_json: Json = False,
    as_csv: Csv = False,
) -> None:
    """The chance of each level of capacity, and production availability.

    With repair and no -t, it is the steady state.
    """
    if plot:
        from rbd.presentation.canvas import check_picture

        check_picture(plot, [system._study.model.file])
    result = system.capacity(parse_time(time, system.time_unit))
    if plot:
        say(f"Wrote {system.plot_capacity(result, plot).path}")
    emit(result, as_json, as_csv)

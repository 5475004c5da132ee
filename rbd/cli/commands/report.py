"""``rbd report``."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Option

import rbd
from rbd.cli.options import Json, Mode, Pivots, Time, Title, routed_command
from rbd.cli.output import emit
from rbd.cli.values import parse_time


@routed_command
def command(
    system: rbd.System,
    output: Annotated[Path, Option("-o", "--output", metavar="OUT", help="The .html or .xlsx file.")],
    time: Time = None,
    over: Annotated[
        str | None, Option("--over", metavar="T", help="The span from new for PFDavg and for the life-cycle cost.")
    ] = None,
    pivots: Pivots = None,
    title: Title = None,
    mode: Mode = "open",
    as_json: Json = False,
) -> None:
    """A report to hand on: the answer and its error, the diagram, the inputs, the method and the details.

    The page needs no network and prints on A4; a workbook holds its tables.
    -t is the mission time; without it a round one is chosen.
    """
    t, span = parse_time(time, system.time_unit), parse_time(over, system.time_unit, "--over")
    report = system.with_options(mode=mode).report(output, t=t, over=span, pivots=pivots or (), title=title)
    emit(report, as_json)

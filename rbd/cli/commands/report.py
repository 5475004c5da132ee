"""``rbd report``."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Option

import rbd
from rbd.cli.options import Json, Mode, Time, routed_command
from rbd.cli.output import emit
from rbd.cli.values import parse_time


@routed_command
def command(
    system: rbd.System,
    output: Annotated[Path, Option("-o", "--output", metavar="OUT", help="The .html file.")],
    time: Time = None,
    pivots: Annotated[
        list[str] | None, Option("--pivot", metavar="BLOCK", help="Take this block as the special element. Repeatable.")
    ] = None,
    title: Annotated[str | None, Option("--title", metavar="TEXT", help="In place of the model's name.")] = None,
    mode: Mode = "open",
    as_json: Json = False,
) -> None:
    """Everything on one page: numbers, diagram, formula, curves, steps, cuts and importance.

    The page needs no network and prints well. -t is the mission time; without it a round one is chosen.
    """
    t = parse_time(time, system.time_unit)
    report = system.with_options(mode=mode).report(output, t=t, pivots=pivots or (), title=title)
    emit(report, as_json)

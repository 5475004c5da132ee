"""``rbd plot``."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from rbd.cli.options import Json, Mode, Opener, Title, WithRepair, routed_command
from rbd.cli.output import emit
from rbd.cli.values import parse_grid, parse_times

_MEASURES = "(un)reliability, density, hazard, (un)availability or pfd; with --vary, any measure."
_VARY = "A curve for each value: lam=1e-4,2e-4 or n=1:4:1. A measure with no curve over time is plotted against it."


@routed_command
def command(
    opener: Opener,
    files: Annotated[list[Path], Argument(metavar="FILE...", show_default=False, help="One model, or several.")],
    output: Annotated[Path, Option("-o", "--output", metavar="OUT", help="A .svg, .png or .pdf file.")],
    of: Annotated[list[str] | None, Option("--of", metavar="WHAT", help=_MEASURES)] = None,
    times: Annotated[
        list[str] | None, Option("-t", "--time", metavar="T", help="The end of the time axis; twice, its start too.")
    ] = None,
    vary: Annotated[list[str] | None, Option("--vary", metavar="NAME=VALUES", help=_VARY)] = None,
    against: Annotated[
        str | None, Option("--against", metavar="NAME", help="Put this parameter of --vary on the x axis.")
    ] = None,
    log: Annotated[
        bool | None, Option("--log/--linear", help="The scale of the measure; logarithmic for unreliability.")
    ] = None,
    log_time: Annotated[bool, Option("--log-time", help="A logarithmic time axis.")] = False,
    title: Title = None,
    mode: Mode = "open",
    with_repair: WithRepair = False,
    as_json: Json = False,
) -> None:
    """Curves over time or against a parameter, for one system or several.

    Without --of it is the reliability, or with proof tests the PFD over the SIL bands.
    Without -t, the time runs until nearly all failures have happened. --json also prints the points of each curve.
    """
    first, *others = (system.with_options(mode=mode) for system in opener.all(files))
    plot = first.plot(
        output,
        of=[measure.strip().lower() for text in of for measure in text.split(",")] if of else None,
        t=parse_times(times, first.time_unit),
        beside=others,
        vary=parse_grid(vary, first.time_unit),
        against=against,
        with_repair=with_repair,
        log=log,
        log_time=log_time,
        title=title,
    )
    emit(plot, as_json)

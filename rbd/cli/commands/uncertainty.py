"""``rbd uncertainty``."""

from __future__ import annotations

from typing import Annotated

from typer import Option

import rbd
from rbd.cli.options import Csv, Json, Mode, Plot, WithRepair, check_plot, varying_command
from rbd.cli.output import emit, say
from rbd.cli.values import parse_flag, parse_times

_OF = "The measure, such as pfd_avg, mttf or 'unreliability(1000)'."
_TIMES = "Times for a band around the curve, such as 5y or START:STOP:STEP. Repeatable."
_DRAWS = "How many; if absent, 8192, or 1024 where each is solved by itself."


@varying_command
def command(
    system: rbd.System,
    of: Annotated[str | None, Option("--of", metavar="MEASURE", help=_OF)] = None,
    times: Annotated[list[str] | None, Option("-t", "--time", metavar="T", help=_TIMES)] = None,
    draws: Annotated[int | None, Option("-n", "--draws", metavar="N", help=_DRAWS)] = None,
    level: Annotated[str, Option("--level", metavar="P", help="The share between lower and upper.")] = "90%",
    plot: Plot = None,
    limit: Annotated[int, Option("--limit", metavar="N", min=1, help="Parameters shown; JSON and CSV have all.")] = 20,
    mode: Mode = "open",
    with_repair: WithRepair = False,
    as_json: Json = False,
    as_csv: Csv = False,
) -> None:
    """How far a measure may be off, and which parameter that is due to.

    It draws the parameters that are laws, such as {law: lognormal, median: 1e-4, error_factor: 3}, the deviates of a
    fault tree, and the laws that are fitted to 'data'.
    """
    check_plot(system, plot)
    system, t = system.with_options(mode=mode), parse_times(times, system.time_unit)
    result = system.uncertainty(of, t, draws=draws, level=parse_flag("--level", level), with_repair=with_repair)
    if plot:
        say(f"Wrote {system.plot_uncertainty(result, plot).path}")
    emit(result, as_json, as_csv, text=lambda: result.tables(limit))

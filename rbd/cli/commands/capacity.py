"""``rbd capacity``."""

from __future__ import annotations

import rbd
from rbd.cli.options import Csv, Json, Plot, Time, check_plot, routed_command
from rbd.cli.output import emit, say
from rbd.cli.values import parse_time


@routed_command
def command(
    system: rbd.System,
    time: Time = None,
    plot: Plot = None,
    as_json: Json = False,
    as_csv: Csv = False,
) -> None:
    """The chance of each level of capacity, and production availability.

    With repair and no -t, it is the steady state.
    """
    check_plot(system, plot)
    result = system.capacity(parse_time(time, system.time_unit))
    if plot:
        say(f"Wrote {system.plot_capacity(result, plot).path}")
    emit(result, as_json, as_csv)

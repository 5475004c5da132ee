"""``rbd eval``."""

from __future__ import annotations

import rbd
from rbd.cli.options import Csv, Given, Json, Lives, Method, Mode, Times, WithRepair, routed_command
from rbd.cli.output import emit
from rbd.cli.values import parse_lives, parse_time, parse_times


@routed_command
def command(
    system: rbd.System,
    times: Times = None,
    lives: Lives = None,
    given: Given = None,
    method: Method = "auto",
    mode: Mode = "open",
    with_repair: WithRepair = False,
    as_json: Json = False,
    as_csv: Csv = False,
) -> None:
    """Reliability, density, hazard and mean life, or the success of a mission.

    Without -t, the times run until the reliability is down to about 0.1. Repair is left aside without --with-repair.
    The answer is exact unless it says otherwise; where there is no exact one, give a --tolerance.
    """
    unit = system.time_unit
    result = system.eval(
        parse_times(times, unit),
        life=parse_lives(lives),
        given=parse_time(given, unit, "--given"),
        with_repair=with_repair,
        method=method,
        mode=mode,
    )
    emit(result, as_json, as_csv, text=lambda: result.tables(system.name, unit))

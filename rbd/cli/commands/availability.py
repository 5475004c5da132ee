"""``rbd availability``."""

from __future__ import annotations

from collections.abc import Iterable

import rbd
from rbd.cli.options import Csv, Json, Times, routed_command
from rbd.cli.output import emit, plain
from rbd.cli.values import parse_times
from rbd.measures.availability import Availability


@routed_command
def command(system: rbd.System, times: Times = None, as_json: Json = False, as_csv: Csv = False) -> None:
    """Availability, up and down times and failure frequency, with repair.

    The steady state is always given. Each -t adds the measures at that time after a start as new.
    """
    result = system.availability(parse_times(times, system.time_unit))
    emit(result, as_json, as_csv, text=lambda: result.tables(system.name), records=lambda: _records(result))


def _records(result: Availability) -> Iterable[object]:
    """The points, or without any, the steady state as one row."""
    return result.points or [
        {key: value for key, value in plain(result).items() if key not in ("points", "notes", "routes")}
    ]

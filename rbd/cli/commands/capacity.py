"""``rbd capacity``."""

from __future__ import annotations

import rbd
from rbd.cli.options import Csv, Json, Time, routed_command
from rbd.cli.output import emit
from rbd.cli.values import parse_time


@routed_command
def command(system: rbd.System, time: Time = None, as_json: Json = False, as_csv: Csv = False) -> None:
    """The chance of each level of capacity, and production availability.

    With repair and no -t, it is the steady state.
    """
    emit(system.capacity(parse_time(time, system.time_unit)), as_json, as_csv)

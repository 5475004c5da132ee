"""``rbd cuts``."""

from __future__ import annotations

import rbd
from rbd.cli.options import Csv, Json, Mode, Time, model_command
from rbd.cli.output import emit
from rbd.cli.sets import Limit, MaxOrder, listed
from rbd.cli.values import parse_time


@model_command
def command(
    system: rbd.System,
    time: Time = None,
    max_order: MaxOrder = None,
    limit: Limit = None,
    mode: Mode = "open",
    as_json: Json = False,
    as_csv: Csv = False,
) -> None:
    """Minimal cut sets: which failures together fail the system.

    All are counted. The smallest are listed, the most probable first.
    """
    t, most = parse_time(time, system.time_unit), listed(limit, as_json or as_csv)
    emit(system.with_options(mode=mode).cuts(t, max_order=max_order, limit=most), as_json, as_csv)

"""``rbd safety``."""

from __future__ import annotations

from typing import Annotated

from typer import Option

import rbd
from rbd.cli.options import Csv, Json, routed_command
from rbd.cli.output import emit
from rbd.cli.values import parse_time


@routed_command
def command(
    system: rbd.System,
    over: Annotated[
        str | None, Option("--over", metavar="T", help="Average over the first T from new, such as 15y.")
    ] = None,
    assumptions: Annotated[bool, Option("--assumptions", help="List all that the figures rest on.")] = False,
    as_json: Json = False,
    as_csv: Csv = False,
) -> None:
    """PFDavg, PFH, SIL and spurious trips of a safety function.

    The means are over the settled cycle of proof tests. The value by IEC 61508-6 stands beside the exact one.
    """
    result = system.safety(over=parse_time(over, system.time_unit, "--over"))
    emit(result, as_json, as_csv, text=lambda: result.tables(system.name, assumptions))

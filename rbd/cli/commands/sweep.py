"""``rbd sweep``."""

from __future__ import annotations

from typing import Annotated

from typer import Option

import rbd
from rbd.cli.options import Csv, Json, Mode, WithRepair, varying_command
from rbd.cli.output import emit
from rbd.cli.values import parse_grid

_VARY = "A parameter, or t, and its values: lam=1e-4,2e-4 or n=1:4:1 or lam=1e-6:1e-3:x10. Repeatable."
_OF = "A measure, such as mttf or 'unreliability(1000)'. Repeatable."


@varying_command
def command(
    system: rbd.System,
    vary: Annotated[list[str] | None, Option("--vary", metavar="NAME=VALUES", help=_VARY)] = None,
    of: Annotated[list[str] | None, Option("--of", metavar="MEASURE", help=_OF)] = None,
    limit: Annotated[int, Option("--limit", metavar="N", min=1, help="The rows shown; JSON and CSV have all.")] = 200,
    mode: Mode = "open",
    with_repair: WithRepair = False,
    as_json: Json = False,
    as_csv: Csv = False,
) -> None:
    """Any measures over a grid of parameter values.

    A range is START:STOP:STEP, and a step such as x10 multiplies. Several parameters give every combination.
    """
    result = system.with_options(mode=mode).sweep(parse_grid(vary, system.time_unit), of, with_repair=with_repair)
    emit(result, as_json, as_csv, text=lambda: result.tables(limit))

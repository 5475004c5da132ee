"""``rbd solve``."""

from __future__ import annotations

from typing import Annotated

from typer import Option

import rbd
from rbd.cli.options import Csv, Json, Mode, WithRepair, routed_command
from rbd.cli.output import emit

Unknown = Annotated[str, Option("--for", metavar="NAME", help="The parameter to find, with or without a value.")]
Target = Annotated[
    str, Option("--target", metavar="'MEASURE >= X'", help="Such as 'reliability(1000) >= 0.99' or 'mttf = 5y'.")
]


@routed_command
def command(
    system: rbd.System,
    parameter: Unknown,
    target: Target,
    mode: Mode = "open",
    with_repair: WithRepair = False,
    as_json: Json = False,
    as_csv: Csv = False,
) -> None:
    """The value of a parameter, real or a count, that just meets a target.

    The measure is reliability(T), unreliability(T), mttf, life(P), availability, unavailability, or any other key of
    'rbd eval' and 'rbd availability'.
    """
    result = system.with_options(mode=mode).solve(parameter, target, with_repair=with_repair)
    emit(result, as_json, as_csv)

"""``rbd solve``."""

from __future__ import annotations

from typing import Annotated

from typer import Option

import rbd
from rbd.cli.options import Csv, Json, Mode, WithRepair, routed_command
from rbd.cli.output import emit

Unknowns = Annotated[
    list[str], Option("--for", metavar="NAME", help="A parameter to find, with or without a value. Repeatable.")
]
Targets = Annotated[
    list[str] | None,
    Option(
        "--target", metavar="'MEASURE >= X'", help="Such as 'reliability(1000) >= 0.99' or 'mttf = 5y'. Repeatable."
    ),
]
Least = Annotated[str | None, Option("--minimize", metavar="MEASURE", help="Make this least, such as cost_rate.")]
Most = Annotated[str | None, Option("--maximize", metavar="MEASURE", help="Make this greatest, such as availability.")]


@routed_command
def command(
    system: rbd.System,
    parameters: Unknowns,
    targets: Targets = None,
    minimize: Least = None,
    maximize: Most = None,
    mode: Mode = "open",
    with_repair: WithRepair = False,
    as_json: Json = False,
    as_csv: Csv = False,
) -> None:
    """The values of parameters, real or counts, that just meet targets, or that make a measure least or greatest.

    The measure is reliability(T), unreliability(T), mttf, life(P), availability, unavailability, pfd_avg, pfh,
    cost_rate, total_cost(T), fill_rate, production_availability, or another key of 'rbd eval' or 'rbd availability'.
    """
    names = [name.strip() for some in parameters for name in some.split(",")]
    result = system.with_options(mode=mode).solve(
        names, targets, minimize=minimize, maximize=maximize, with_repair=with_repair
    )
    emit(result, as_json, as_csv)

"""``rbd optimize``."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Option

import rbd
from rbd.cli.options import Csv, Json, Time, WithRepair, routed_command
from rbd.cli.output import emit
from rbd.cli.values import parse_flag, parse_time
from rbd.studies.optimum import TIME_LIMIT

Budget = Annotated[str | None, Option("--budget", metavar="C", help="What all copies together may cost.")]
Target = Annotated[
    str | None, Option("--target", metavar="'MEASURE >= X'", help="Meet this at the least cost; see 'rbd solve'.")
]
Over = Annotated[
    str | None, Option("--over", metavar="T", help="Choose copies, stocks and crews by life-cycle cost over T.")
]
Downtime = Annotated[bool, Option("--availability", help="Spend the budget on the steady availability, with repair.")]
TimeLimit = Annotated[float, Option("--time-limit", metavar="S", help="Seconds after which the best so far is given.")]
Output = Annotated[
    Path | None, Option("-o", "--output", metavar="OUT", help="Write the improved model: .yaml, .json, .dot, .graphml.")
]


@routed_command
def command(
    system: rbd.System,
    budget: Budget = None,
    target: Target = None,
    over: Over = None,
    time: Time = None,
    availability: Downtime = False,
    with_repair: WithRepair = False,
    time_limit: TimeLimit = TIME_LIMIT,
    output: Output = None,
    as_json: Json = False,
    as_csv: Csv = False,
) -> None:
    """How many copies to buy: the most for a budget, a target at the least cost, or the least life-cycle cost.

    It chooses the active copies of each block that has a cost; with --over, also the stocks and crews that have one.
    """
    result = system.optimize(
        budget=None if budget is None else parse_flag("--budget", budget),
        target=target,
        over=over,
        t=parse_time(time, system.time_unit),
        availability=availability,
        with_repair=with_repair,
        time_limit=time_limit,
        output=output,
    )
    written = [] if output is None else [f"Wrote {output}"]
    emit(result, as_json, as_csv, text=lambda: [*result.tables(), *written])

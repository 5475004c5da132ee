"""``rbd sensitivity``."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Annotated

from typer import Option

import rbd
from rbd.cli.options import Csv, Json, Mode, Of, Time, routed_command
from rbd.cli.output import emit
from rbd.cli.values import parse_time
from rbd.display import Table, number
from rbd.studies.sensitivity import Sensitivity

MeanLife = Annotated[bool, Option("--mttf/--no-mttf", help="Differentiate the mean life too, which takes longer.")]
Downtime = Annotated[bool, Option("--availability", help="Derivatives of the steady unavailability, with repair.")]
Rows = Annotated[int, Option("--limit", metavar="N", min=1, help="The rows of each table; JSON and CSV have all.")]


@routed_command
def command(
    system: rbd.System,
    time: Time = None,
    availability: Downtime = False,
    of: Of = None,
    mttf: MeanLife = True,
    limit: Rows = 50,
    mode: Mode = "open",
    as_json: Json = False,
    as_csv: Csv = False,
) -> None:
    """Derivatives of reliability and mean life by each block's rate and each parameter.

    A logarithmic one is the percent by which the measure moves for one percent of the rate or the parameter.
    """
    unit = system.time_unit
    t = parse_time(time, unit)
    result = system.with_options(mode=mode).sensitivity(t, mttf=mttf, availability=availability, of=of)

    def text() -> Iterator[Table]:
        yield from result.tables(limit)
        if isinstance(result, Sensitivity):
            when = "" if result.t is None else f" at {number(result.t)} {unit}"
            rows = [
                (f"Reliability R{when}", result.shown("reliability")),
                (f"Unreliability Q{when}", result.shown("unreliability")),
            ]
            yield Table(
                (), rows if result.mttf is None else [*rows, ("Mean life (MTTF)", result.shown("mttf", unit=unit))]
            )

    emit(result, as_json, as_csv, text=text)

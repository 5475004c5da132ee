"""``rbd sensitivity``."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict
from typing import Annotated

from typer import Option

import rbd
from rbd.cli.options import Csv, Json, Mode, Time, routed_command
from rbd.cli.output import emit
from rbd.cli.values import parse_time
from rbd.display import Table, number, probability
from rbd.studies.sensitivity import Sensitivity

MeanLife = Annotated[bool, Option("--mttf/--no-mttf", help="Differentiate the mean life too, which takes longer.")]
Rows = Annotated[int, Option("--limit", metavar="N", min=1, help="The rows of each table; JSON and CSV have all.")]


@routed_command
def command(
    system: rbd.System,
    time: Time = None,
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
    result = system.with_options(mode=mode).sensitivity(parse_time(time, unit), mttf=mttf)

    def text() -> Iterator[Table]:
        yield from result.tables(limit)
        when = "" if result.t is None else f" at {number(result.t)} {unit}"
        rows = [(f"Reliability R{when}", probability(result.reliability, result.unreliability))]
        rows.append((f"Unreliability Q{when}", probability(result.unreliability, result.reliability)))
        yield Table((), rows if result.mttf is None else [*rows, ("Mean life (MTTF)", f"{number(result.mttf)} {unit}")])

    emit(result, as_json, as_csv, text=text, records=lambda: _records(result))


def _records(result: Sensitivity) -> Iterator[dict[str, object]]:
    for kind, rows in (("block", result.blocks), ("parameter", result.parameters)):
        yield from ({"kind": kind, "name": name} | asdict(row) for name, row in rows.items())

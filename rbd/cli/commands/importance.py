"""``rbd importance``."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Annotated

from typer import Option

import rbd
from rbd.cli.options import Csv, Json, Mode, Of, Time, routed_command
from rbd.cli.output import emit
from rbd.cli.values import parse_time
from rbd.display import Table, number
from rbd.measures import catalogue
from rbd.studies.importance import MEASURES

Downtime = Annotated[bool, Option("--availability", help="Importance for the steady unavailability, with repair.")]
By = Annotated[str, Option("--by", metavar="MEASURE", help=f"Rank by one of: {', '.join(MEASURES)}.")]
FussellVesely = Annotated[
    bool | None,
    Option("--fussell-vesely/--no-fussell-vesely", help="Give this costly measure a minute, not seconds; or skip it."),
]
Rows = Annotated[int, Option("--limit", metavar="N", min=0, help="The rows of the table; JSON and CSV have all.")]


@routed_command
def command(
    system: rbd.System,
    time: Time = None,
    availability: Downtime = False,
    of: Of = None,
    by: By = "criticality",
    fussell_vesely: FussellVesely = None,
    limit: Rows = 50,
    mode: Mode = "open",
    as_json: Json = False,
    as_csv: Csv = False,
) -> None:
    """Which block matters: seven measures of importance, ranked."""
    t = parse_time(time, system.time_unit)
    result = system.with_options(mode=mode).importance(
        t, availability=availability, of=of, fussell_vesely=fussell_vesely, by=by.lower().replace("-", "_")
    )

    def text() -> Iterator[Table | str]:
        yield result.table(limit)
        if result.unreliability is not None:
            when = "" if result.t is None else f" at {number(result.t)} {system.time_unit}"
            title = catalogue.MEASURES[result.measure].title
            yield f"{title}{when}: {result.shown('unreliability')}"

    emit(result, as_json, as_csv, text=text)

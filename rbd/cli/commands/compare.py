"""``rbd compare``."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Argument

from rbd.cli.options import Csv, Json, Mode, Opener, Times, WithRepair, routed_command
from rbd.cli.output import emit
from rbd.cli.values import parse_times

Base = Annotated[Path, Argument(metavar="BASE", show_default=False, help="The present design.")]
Other = Annotated[Path, Argument(metavar="OTHER", show_default=False, help="The design to hold against it.")]


@routed_command
def command(
    opener: Opener,
    base: Base,
    other: Other,
    times: Times = None,
    mode: Mode = "open",
    with_repair: WithRepair = False,
    as_json: Json = False,
    as_csv: Csv = False,
) -> None:
    """Two designs side by side. A gain above 1 means that OTHER is the better."""
    old, new = (system.with_options(mode=mode) for system in opener.all([base, other]))
    result = old.compare(new, parse_times(times, old.time_unit), with_repair=with_repair)
    names = (base.name, other.name) if base.name != other.name else (str(base), str(other))
    emit(result, as_json, as_csv, text=lambda: [result.table(*names)])

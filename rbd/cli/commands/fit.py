"""``rbd fit``."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from rbd.api.fitting import fit
from rbd.cli.options import Csv, Json, Lives, Times
from rbd.cli.output import emit
from rbd.cli.values import parse_lives, parse_time, parse_times
from rbd.errors import InputError
from rbd.io.life.columns import Columns
from rbd.io.life.roles import NamedColumns

_LAWS = "Fit only this law: exponential, weibull, rayleigh, normal, lognormal or gamma. Repeatable."


def _column(role: str, holds: str) -> Any:
    return Option(f"--{role}-column", metavar="NAME", help=f"The column with {holds}.")


def _fixed(texts: list[str]) -> dict[str, str]:
    fixed = {}
    for text in texts:
        key, _, value = (part.strip() for part in text.partition("="))
        if not value or key in fixed:
            raise InputError(f"--fix {text} gives no value, or a second one", "write for example --fix shape=2")
        fixed[key] = value
    return fixed


def command(
    table: Annotated[Path, Argument(metavar="TABLE", show_default=False, help="Life data as CSV, TSV or a workbook.")],
    laws: Annotated[list[str] | None, Option("--law", metavar="L", help=_LAWS)] = None,
    units: Annotated[
        int | None, Option("--units", metavar="N", help="How many units there were, with those that never failed.")
    ] = None,
    observed: Annotated[
        str | None, Option("--observed", metavar="T", help="For how long each unit was watched, repairs included.")
    ] = None,
    times: Times = None,
    lives: Lives = None,
    bins: Annotated[int | None, Option("--bins", metavar="N", help="About how many intervals to make.")] = None,
    plot: Annotated[
        Path | None, Option("--plot", metavar="OUT", help="Draw histogram and probability plot: .svg, .png or .pdf.")
    ] = None,
    time_unit: Annotated[
        str | None, Option("--time-unit", metavar="UNIT", help="The unit of the results; the table's own if absent.")
    ] = None,
    encoding: Annotated[
        str | None, Option("--encoding", metavar="NAME", help="The file's encoding, such as cp1251.")
    ] = None,
    fix: Annotated[
        list[str] | None, Option("--fix", metavar="KEY=VALUE", help="A known parameter, such as shape=2.")
    ] = None,
    time_column: Annotated[str | None, _column("time", "the lifetimes, by its heading or its place from 1")] = None,
    event_column: Annotated[str | None, _column("event", "1 for a failure; none if all failed")] = None,
    censored_column: Annotated[str | None, _column("censored", "1 for a survivor")] = None,
    count_column: Annotated[str | None, _column("count", "the number of units in each row, or none")] = None,
    entry_column: Annotated[str | None, _column("entry", "the age at which watching began, or none")] = None,
    as_json: Json = False,
    as_csv: Csv = False,
) -> None:
    """Statistics of failure data, and the laws that fit it.

    The columns tell which table it is:
    lifetimes (time, and optionally failed and count),
    intervals (from, to, and optionally failures),
    or a failure log (unit, failed_at, repair_time).
    """
    named = NamedColumns(time_column, event_column, censored_column, count_column, entry_column)
    columns = Columns(table, time_unit, encoding, named)
    unit = columns.time_unit or "h"
    result = fit(
        columns,
        [name for text in laws or () for name in text.split(",")],
        units=units,
        observed=parse_time(observed, unit, "--observed"),
        t=parse_times(times, unit) or (),
        life=parse_lives(lives),
        bins=bins,
        plot=plot,
        fix=_fixed(fix or []),
    )
    emit(result, as_json, as_csv)

"""``rbd simulate``."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option

import rbd
from rbd.cli.options import Csv, Given, Json, Lives, Mode, Times, WithRepair, model_command
from rbd.cli.output import emit
from rbd.cli.values import parse_flag, parse_lives, parse_time, parse_times
from rbd.errors import InputError

INTERRUPTED = 130


def _running(*flags: str, metavar: str, help: str) -> Any:
    return Option(*flags, metavar=metavar, help=help, rich_help_panel="How long, and where")


@model_command
def command(
    system: rbd.System,
    times: Times = None,
    lives: Lives = None,
    given: Given = None,
    mode: Mode = "open",
    with_repair: WithRepair = False,
    availability: Annotated[bool, Option("--availability", help="Estimate availability, with repair.")] = False,
    plot: Annotated[Path | None, Option("--plot", metavar="OUT", help="Draw the curve: .svg, .png or .pdf.")] = None,
    histories: Annotated[
        str | None, _running("-n", "--histories", metavar="N", help="Play this many histories.")
    ] = None,
    rel_error: Annotated[
        str | None, _running("--rel-error", metavar="E", help="Stop at this precision: 0.01 or 1%.")
    ] = None,
    time_limit: Annotated[str | None, _running("--time-limit", metavar="SECONDS", help="Stop after this long.")] = None,
    seed: Annotated[int | None, _running("--seed", metavar="S", help="The same seed gives the same result.")] = None,
    jobs: Annotated[int | None, _running("-j", "--jobs", metavar="J", help="Threads; all cores if absent.")] = None,
    cluster: Annotated[str | None, _running("--cluster", metavar="ADDRESS", help="Run on this Dask scheduler.")] = None,
    as_json: Json = False,
    as_csv: Csv = False,
) -> None:
    """Monte Carlo estimates for any model, each with a 95% interval.

    Without -n or --rel-error, the run goes on to a relative error of 1%, or for 20 s. Ctrl-C prints what is known.
    """
    from rbd.solvers.simulation.results import Interrupted

    unit = system.time_unit
    try:
        result = system.simulate(
            parse_times(times, unit),
            n=None if histories is None else _whole(histories),
            seed=seed,
            life=parse_lives(lives),
            given=parse_time(given, unit, "--given"),
            mode=mode,
            with_repair=with_repair,
            availability=availability,
            rel_error=None if rel_error is None else parse_flag("--rel-error", rel_error),
            time_limit=parse_time(time_limit, "s", "--time-limit"),
            jobs=jobs,
            cluster=cluster,
            plot=plot,
        )
    except Interrupted as interruption:
        result = interruption.result
    emit(result, as_json, as_csv, text=lambda: result.tables(system.name))
    if result.stopped_by == "interrupt":
        raise typer.Exit(INTERRUPTED)


def _whole(text: str) -> int:
    value = parse_flag("-n", text.replace("_", ""))
    if not (value >= 1 and value.is_integer()):
        raise InputError(f"-n {text} is no number of histories", "give a whole number, such as 100000 or 1e6")
    return int(value)

"""``rbd eval``."""

from __future__ import annotations

from collections.abc import Iterator

import rbd
from rbd.cli.options import Csv, Given, Json, Lives, Method, Mode, Times, WithRepair, routed_command
from rbd.cli.output import emit
from rbd.cli.values import parse_lives, parse_time, parse_times
from rbd.display import Table, number, probability
from rbd.measures.reliability import Evaluation


@routed_command
def command(
    system: rbd.System,
    times: Times = None,
    lives: Lives = None,
    given: Given = None,
    method: Method = "auto",
    mode: Mode = "open",
    with_repair: WithRepair = False,
    as_json: Json = False,
    as_csv: Csv = False,
) -> None:
    """Exact reliability, density, hazard and mean life.

    Without -t, the times run until the reliability is down to about 0.1.
    """
    unit = system.time_unit
    result = system.eval(
        parse_times(times, unit),
        life=parse_lives(lives),
        given=parse_time(given, unit, "--given"),
        with_repair=with_repair,
        method=method,
        mode=mode,
    )
    emit(result, as_json, as_csv, text=lambda: _tables(result, system), records=lambda: result.points)


def _tables(result: Evaluation, system: rbd.System) -> Iterator[Table]:
    unit, first = system.time_unit, result.points[0]
    title = system.name or ""
    if result.given is not None:
        title = f"{title or 'The system'}, given that it works at {number(result.given)} {unit}"
    lives = [(f"Life to reliability {probability(life.reliability)}", _time(life.t, unit)) for life in result.life]
    method = ("Method", f"{result.method} (exact)")
    if all(point.density is None for point in result.points) and result.mttf is None:
        reliability = ("Reliability", probability(first.reliability, first.unreliability))
        unreliability = ("Unreliability", probability(first.unreliability, first.reliability))
        yield Table((), [reliability, unreliability, *lives, method], title)
        return
    rows = [
        (
            number(point.t),
            probability(point.reliability, point.unreliability),
            probability(point.unreliability, point.reliability),
            number(point.density),
            number(point.hazard),
        )
        for point in result.points
    ]
    yield Table((f"t, {unit}", "Reliability", "Unreliability", f"Density, 1/{unit}", f"Hazard, 1/{unit}"), rows, title)
    moments = ("Mean life (MTTF)", _time(result.mttf, unit)), ("Standard deviation", _time(result.sd, unit))
    yield Table((), [*moments, *lives, method])


def _time(value: float | None, unit: str) -> str:
    return "-" if value is None else "infinite" if value == float("inf") else f"{number(value)} {unit}"

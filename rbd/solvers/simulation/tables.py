"""Simulated results for people and for CSV. An estimate shows only the digits that its interval gives a meaning."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

from rbd.display import Table, number, probability
from rbd.records import plain

_INTERVAL = "95% interval"
_MEASURES = {
    "reliability": "Reliability",
    "availability": "Availability",
    "unreliability": "Unreliability",
    "unavailability": "Unavailability",
    "downtime_per_year": "Down time in a year, {unit}",
    "density": "Density, 1/{unit}",
    "hazard": "Hazard, 1/{unit}",
    "operational_readiness": "Operational readiness",
    "failure_flow": "Failure flow, 1/{unit}",
    "expected_failures": "Expected failures",
    "apparent_availability": "Apparent availability",
    "utilisation": "Utilisation",
    "mttf": "Mean life (MTTF), {unit}",
    "sd": "Standard deviation, {unit}",
    "mean_up_time": "Mean up time, {unit}",
    "mean_down_time": "Mean down time, {unit}",
    "failure_frequency": "Failure frequency, 1/{unit}",
}


def tables(result: Any, name: str | None, unit: str) -> Iterator[Table | str]:
    """The measures over time, two to a table, then those of the whole life or the steady state."""
    title = name or ""
    if (given := getattr(result, "given", None)) is not None:
        title = f"{title or 'The system'}, given that it works at {number(given)} {unit}"
    points = [point for point in result.points if point.t is not None]
    keys = [key for key in _MEASURES if any(getattr(point, key, None) is not None for point in points)]
    for pair in (keys[first : first + 2] for first in range(0, len(keys), 2)):
        header = [f"t, {unit}", *(text for key in pair for text in (_MEASURES[key].format(unit=unit), _INTERVAL))]
        yield Table(
            header, [[number(one.t), *(cell for key in pair for cell in _cells(one, key))] for one in points], title
        )
        title = ""
    if rows := list(_overall(result, unit)):
        yield Table(("Measure", "Estimate", _INTERVAL), rows, title, text_columns=1)
    yield f"Simulated, not exact: {_effort(result, unit)}; seed {result.seed}."


def records(result: Any) -> Iterator[dict[str, Any]]:
    """A row for each point, or one for the steady state, with the two ends of an interval in columns of their own."""
    for row in map(plain, result.points or [result]):
        record = {}
        for key, value in row.items():
            if key.endswith("_ci"):
                record[f"{key[:-3]}_low"], record[f"{key[:-3]}_high"] = value or (None, None)
            elif not isinstance(value, list):
                record[key] = value
        yield record


def _overall(result: Any, unit: str) -> Iterator[list[str]]:
    for holder in (*(point for point in result.points if point.t is None), result):
        for key, label in _MEASURES.items():
            value = getattr(holder, key, None)
            repeats = key in ("apparent_availability", "utilisation") and value == getattr(holder, "availability", None)
            if value is not None and not repeats:
                yield [label.format(unit=unit), *_cells(holder, key)]
    for life in getattr(result, "life", ()):
        yield [f"Life to reliability {probability(life.reliability)}, {unit}", *_cells(life, "t")]


def _effort(result: Any, unit: str) -> str:
    text = f"{result.histories:,} {'history' if result.histories == 1 else 'histories'}"
    if hasattr(result, "window"):
        text += f" of {_rounded(result.window, 3)} {unit} after a warm-up of {_rounded(result.warm_up, 3)} {unit}"
        text += f", and {result.point_histories:,} from the start" if result.point_histories else ""
    return text


def _cells(holder: object, key: str) -> tuple[str, str]:
    """The estimate and its interval, to the second digit of the interval's width."""
    value, interval = getattr(holder, key), getattr(holder, f"{key}_ci")
    if value is None:
        return "-", "-"
    low, high = interval
    return _shown(value, high - low), f"{_shown(low, high - low)} to {_shown(high, high - low)}"


def _shown(value: float, width: float) -> str:
    if value in (0, 1, math.inf):
        return "infinite" if value == math.inf else f"{value:g}"
    digits = math.floor(math.log10(value)) - math.floor(math.log10(width)) + 2 if 0 < width < math.inf else 4
    digits = min(max(digits, 2), 15)
    while value < 1 == float(f"{value:.{digits}g}"):
        digits += 1
    return _rounded(value, digits)


def _rounded(value: float, digits: int) -> str:
    text = f"{value:#.{digits}g}"
    return f"{float(text):.0f}" if 10 ** (digits - 1) <= float(text) < 1e10 else text

"""Laws from failure data."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from numpy.typing import ArrayLike

from rbd.errors import InputError
from rbd.io.files.output import check_target
from rbd.lifedata.columns import Columns, Source
from rbd.lifedata.estimators import ESTIMATORS, estimator_named
from rbd.lifedata.reading import FailureLog, read_life_data
from rbd.lifedata.results import LifeStatistics
from rbd.lifedata.statistics import Questions, log_statistics, sample_statistics
from rbd.measures.reliability import as_levels
from rbd.measures.times import as_times

MOST_BINS = 1000


def fit(
    table: Source | Columns,
    law: str | Iterable[str] = (),
    *,
    units: int | None = None,
    observed: float | None = None,
    t: ArrayLike = (),
    life: ArrayLike = (),
    bins: int | None = None,
    time_unit: str | None = None,
    encoding: str | None = None,
    plot: str | Path | None = None,
) -> LifeStatistics:
    """The statistics of life data, and the laws that fit it, best first.

    ``table`` is a file, columns by name, or a list of lifetimes. ``law`` names the laws to try; by default all six.
    ``units`` is how many there were in all, and ``observed`` for how long each was watched. ``t`` and ``life`` are
    times and reliabilities to look up. Times are in ``time_unit``, by default the table's own.

    >>> fit([280, 350, 400, 320, 380, 370], "exponential").fits[0].line
    '{law: exponential, rate: 0.002857143}'
    """
    names = [law] if isinstance(law, str) else list(law or ())
    if bins is not None and bins not in range(1, MOST_BINS + 1):
        raise InputError(f"there cannot be {bins} intervals", f"give a whole number from 1 to {MOST_BINS:,}")
    estimators = list(dict.fromkeys(map(estimator_named, names))) or ESTIMATORS
    questions = Questions(estimators, as_times(t).ravel().tolist(), as_levels(life).ravel().tolist(), bins)
    columns = table if isinstance(table, Columns) else Columns(table, time_unit, encoding)
    if plot is not None:
        from rbd.presentation.canvas import picture_format

        picture_format(plot)
        check_target(plot, [columns.file])
    seen = read_life_data(columns, units, None if observed is None else float(as_times(observed)))
    result = log_statistics(seen, questions) if isinstance(seen, FailureLog) else sample_statistics(seen, questions)
    result = replace(result, notes=(*columns.notes, *result.notes)).in_unit(columns.time_unit)
    if plot is not None:
        from rbd.presentation.canvas import save_figure
        from rbd.presentation.life_plots import life_figure

        save_figure(life_figure(result, Path(columns.file or "").name), plot)
    return result

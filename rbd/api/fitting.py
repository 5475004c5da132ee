"""Laws from failure data."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike, NDArray

from rbd.errors import InputError
from rbd.io.life.columns import Columns, Source
from rbd.io.life.reading import read_life_data
from rbd.io.life.roles import NamedColumns
from rbd.lifedata.estimators import estimators_for, fixed_values
from rbd.lifedata.results import LifeStatistics
from rbd.lifedata.sample import FailureLog
from rbd.lifedata.statistics import Questions, log_statistics, sample_statistics
from rbd.measures.reliability import as_levels
from rbd.measures.times import Time, Times, as_time, as_times

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_BINS = 1000


def fit(
    table: Source | Columns,
    law: str | Iterable[str] = (),
    *,
    units: int | None = None,
    observed: Time | None = None,
    t: Times = (),
    life: ArrayLike = (),
    bins: int | None = None,
    time_unit: str | None = None,
    encoding: str | None = None,
    plot: str | Path | None = None,
    ax: Axes | Sequence[Axes] | NDArray[Any] | None = None,
    fix: Mapping[str, float | str] | None = None,
    time_column: str | None = None,
    event_column: str | None = None,
    censored_column: str | None = None,
    count_column: str | None = None,
    entry_column: str | None = None,
) -> LifeStatistics:
    """The statistics of life data, and the laws that fit it, best first.

    Parameters
    ----------
    table : path, DataFrame, mapping of columns, or list of lifetimes
        Lifetimes, intervals or a failure log, known by its columns.
    law : str or list of str, optional
        The laws to try; by default all six.
    units : int, optional
        How many units there were, with those that are not in the table.
    observed : time, optional
        For how long each unit was watched.
    t, life : array_like, optional
        Times and reliabilities to look up, as observed and by the best law with its 95% bounds.
    bins : int, optional
        About how many intervals to make.
    time_unit : str, optional
        The unit of the results; by default the table's own.
    encoding : str, optional
        That of the file, in place of the guess.
    plot : path, optional
        Where to draw the histogram and the probability plot.
    ax : matplotlib.axes.Axes or sequence of them, optional
        One for the probability plot alone, or one for each panel, in place of a new figure.
    fix : mapping, optional
        Known parameters, such as ``{"shape": 2}``.
    time_column, event_column, censored_column, count_column, entry_column : str, optional
        The heading, or the place from 1, of the lifetimes; of a column with 1 for a failure; of one with 1 for a
        survivor; of the number of units in a row; of the age at which watching began. ``"none"`` says there is none.

    Returns
    -------
    LifeStatistics

    Examples
    --------
    >>> fit([280, 350, 400, 320, 380, 370], "exponential").fits[0].line
    '{law: exponential, rate: 0.002857143}'
    """
    names = [law] if isinstance(law, str) else list(law or ())
    if bins is not None and bins not in range(1, MOST_BINS + 1):
        raise InputError(f"there cannot be {bins} intervals", f"give a whole number from 1 to {MOST_BINS:,}")
    estimators = estimators_for(names, fix or {})
    named = NamedColumns(time_column, event_column, censored_column, count_column, entry_column)
    columns = table if isinstance(table, Columns) else Columns(table, time_unit, encoding, named)
    unit = columns.time_unit or "h"
    fixed = fixed_values(fix or {}, estimators, unit)
    questions = Questions(estimators, as_times(t, unit).ravel().tolist(), as_levels(life).ravel().tolist(), bins, fixed)
    if plot is not None:
        from rbd.presentation.canvas import check_picture

        check_picture(plot, [columns.file])
    seen = read_life_data(columns, units, as_time(observed, unit))
    result = log_statistics(seen, questions) if isinstance(seen, FailureLog) else sample_statistics(seen, questions)
    result = replace(result, notes=(*columns.notes, *result.notes)).in_unit(columns.time_unit)
    if plot is not None or ax is not None:
        from rbd.presentation.canvas import save_figure
        from rbd.presentation.life_plots import life_figure

        figure = life_figure(result, Path(columns.file or "").name, ax)
        if plot is not None:
            save_figure(figure, plot)
    return result

"""Curves and the report."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from rbd.api.base import SystemBase
from rbd.measures.times import Time, Times

if TYPE_CHECKING:
    from rbd.presentation.plots import Plot
    from rbd.presentation.report.page import Report


class Reporting(SystemBase):
    """Curves and the report."""

    def plot(
        self,
        path: str | os.PathLike[str] | None = None,
        *,
        of: str | Sequence[str] = "reliability",
        t: Times | None = None,
        beside: Sequence[SystemBase] = (),
        vary: Mapping[str, Sequence[float | str]] | None = None,
        with_repair: bool = False,
        log: bool | None = None,
        log_time: bool = False,
        title: str | None = None,
    ) -> Plot:
        """Curves of one measure or several, written to a ``.svg``, ``.png`` or ``.pdf`` file if one is named.

        ``t`` is the end of the time axis, or its start and end. The systems ``beside`` this one share the chart, and
        ``vary`` gives a curve for each value of a parameter.
        """
        from rbd.io.files.output import check_target
        from rbd.presentation.canvas import picture_format, save_figure
        from rbd.presentation.charts import chart
        from rbd.presentation.plots import Plot, chart_figure

        studies = [self._study, *(other._study for other in beside)]
        inputs = [study.model.file for study in studies if study.model.file]
        if path is not None:
            picture_format(path := os.fspath(path))
            check_target(path, inputs)
        times = [] if t is None else self._times(t).ravel().tolist()
        curves = chart(studies, [of] if isinstance(of, str) else of, times, vary, with_repair, log_time)
        figure = chart_figure(curves, log, title)
        if path is not None:
            save_figure(figure, path, inputs)
        return Plot(path, curves.panels, curves.notes, figure)

    def report(
        self,
        path: str | os.PathLike[str],
        *,
        t: Time | None = None,
        pivots: str | Sequence[str] = (),
        title: str | None = None,
    ) -> Report:
        """Write everything about the system to one HTML file. ``t`` is the mission time; a round one if not given."""
        from rbd.presentation.report.page import write_report

        return write_report(self._study, path, self._time(t), [pivots] if isinstance(pivots, str) else pivots, title)

"""The curves that fit a model, placed in the unit square so that the page only has to join points."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from matplotlib.ticker import MaxNLocator

from rbd.display import number
from rbd.editor.views.systems import answering, study_of
from rbd.measures.catalogue import MEASURES, is_timed
from rbd.numerics.arrays import Array
from rbd.presentation.charts import Panel, chart
from rbd.presentation.headline import headline
from rbd.presentation.report.parts import typographic

Tick = tuple[float, str]


@dataclass(frozen=True)
class Plot:
    title: str
    unit: str
    lines: list[list[list[float]]]
    x: list[Tick]
    y: list[Tick]


def curves(text: str, revision: int, time: str, pinned: str | None) -> list[Plot]:
    """A plot for each curve of the headline, with a second line for a pinned design of the same kind."""
    study = study_of(text, revision)
    if not is_timed(study.model) or study.model.parameters.keys() - study.values.keys():
        return []
    study, kind = answering(text, revision), headline(study.model)
    others = [] if pinned is None else [answering(pinned)]
    if not kind.curves or study.accepted_error:  # a sampled curve would hold up the next answer
        return []
    studies = [study, *(other for other in others if is_timed(other.model) and headline(other.model) is kind)]
    return [_plot(panel, study.model.time_unit) for panel in chart(studies, kind.curves).panels]


def _plot(panel: Panel, unit: str) -> Plot:
    known = [np.isfinite(curve.y) for curve in panel.curves]
    xs = [curve.x[finite] for curve, finite in zip(panel.curves, known, strict=True)]
    ys = [curve.y[finite] for curve, finite in zip(panel.curves, known, strict=True)]
    (width, across), (height, up) = _axis(xs, rounded_up=False), _axis(ys, rounded_up=True)
    lines = [np.column_stack([x / width, y / height]).round(4).tolist() for x, y in zip(xs, ys, strict=True)]
    measure = MEASURES["unavailability" if panel.measure == "pfd" else panel.measure]
    return Plot(measure.title, f"{measure.unit_in(unit)} against t in {unit}".strip(), lines, across, up)


def _axis(values: list[Array], rounded_up: bool) -> tuple[float, list[Tick]]:
    """The end of an axis that starts at zero, and its ticks."""
    end = float(np.concatenate(values).max(initial=0.0)) or 1.0
    ticks = [float(tick) for tick in MaxNLocator(4, steps=[1, 2, 2.5, 5, 10]).tick_values(0, end) if tick >= 0]
    end = ticks[-1] if rounded_up else end
    return end, [(tick / end, typographic(number(tick, 4))) for tick in ticks if tick <= end * (1 + 1e-9)]

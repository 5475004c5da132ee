"""The sections that give results: the summary, the curves, cut sets, importance and availability."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
from markupsafe import Markup

from rbd.display import probability
from rbd.errors import LimitError
from rbd.model.assembly import Standby
from rbd.presentation.canvas import MUTED, figure_svg
from rbd.presentation.charts import LIFE_CURVES, REPAIR_CURVES, chart
from rbd.presentation.explain.steps import listed
from rbd.presentation.plots import chart_figure
from rbd.presentation.report.live_diagram import readings
from rbd.presentation.report.parts import Illustration, Part, Remark, Tile, Tiles, Words, remarks
from rbd.presentation.report.subject import MOST_NODES_OVER_TIME, Subject

CHART_WIDTH = 8.0
MOST_IMPORTANCE_ROWS = 25
MOST_STATES_PLOTTED = 2_000
MOST_LEAVES_WITH_REPAIR = 12
"""The time to the first failure with repair needs a chain of the whole system, whose states double with each block."""

LIFE_LEVELS = (0.99, 0.9, 0.5)

_MEANINGS = (
    "Birnbaum: how much less likely the system is to work with the block failed than with it sound. "
    "Criticality: the share of the system's unreliability that a perfect block would remove. "
    "Fussell-Vesely: the share of system failures in which a minimal cut set that holds the block has failed. "
    "Diagnostic: the chance that the block has failed, given that the system has. "
    "RAW and RRW: the factors by which the unreliability rises with the block failed, and falls with it perfect. "
    "Structural: the Birnbaum importance with every block at 1/2."
)


def summary_section(subject: Subject) -> Iterator[Part]:
    if not subject.has_numbers:
        yield Words(f"This report has no numbers: {subject.why_no_numbers}.")
    elif subject.t is None:
        r, q, _ = (float(curve[0]) for curve in subject.study.lifetime.curves(np.zeros(1)))
        yield Tiles([Tile("Reliability P", probability(r, q)), Tile("Unreliability Q", probability(q, r))])
    else:
        yield from _timed_summary(subject, subject.t)
    if weak := " ".join(_weak_points(subject)):
        yield Words(weak)


def curves_section(subject: Subject) -> Iterator[Part]:
    if subject.t is not None:
        figure = chart_figure(chart([subject.study], LIFE_CURVES, [subject.span]), title="", width=CHART_WIDTH)
        for axes in figure.axes:
            axes.axvline(subject.t, color=MUTED, linewidth=0.8, linestyle=(0, (4, 3)))
        caption = f"The life of the system. The dashed line marks the mission time, {subject.duration(subject.t)}."
        yield Illustration(Markup(figure_svg(figure, "life-")), caption)


def cuts_section(subject: Subject) -> Iterator[Part]:
    cuts = subject.cuts
    meaning = "A minimal cut set is a set of blocks whose failure fails the system, and of which none can be left out."
    chance = f" Its probability is that all of them have failed{subject.when}." * (cuts.probabilities is not None)
    yield Words(meaning + chance)
    yield cuts.table() if cuts.sets else Words(f"There are {cuts.summary()}.")
    yield from remarks(cuts.notes if subject.has_numbers else ())


def importance_section(subject: Subject) -> Iterator[Part]:
    table = subject.importance.table(MOST_IMPORTANCE_ROWS)
    filled = [column for column in range(len(table.header)) if any(row[column] != "-" for row in table.rows)]
    header, *rows = ([row[column] for column in filled] for row in (table.header, *table.rows))
    if rows:
        title = table.title.replace("Importance", f"The blocks{subject.when}, the most important first")
        yield replace(table, header=header, rows=rows, title=title)
        yield Remark(_MEANINGS)
        yield from remarks(subject.importance.notes)


def availability_section(subject: Subject) -> Iterator[Part]:
    if not (subject.repaired and subject.has_numbers):
        return
    result = subject.availability
    yield replace(result.tables()[0], title="The steady state, with repair")
    yield from remarks(result.notes)
    with suppress(LimitError):
        if len(subject.leaves) <= MOST_LEAVES_WITH_REPAIR and result.states <= MOST_STATES_PLOTTED:
            mean = subject.duration(subject.study.exact_law(with_repair=True).mean())
            yield Words(f"With redundant blocks under repair, the mean time to the first system failure is {mean}.")
    try:
        subject.allow(MOST_NODES_OVER_TIME, "rbd plot --of availability")
        if result.states > MOST_STATES_PLOTTED:
            raise LimitError(f"a chain of {result.states:,} states takes too long; use 'rbd plot --of availability'")
        figure = chart_figure(chart([subject.study], REPAIR_CURVES), title="", width=CHART_WIDTH)
        yield Illustration(Markup(figure_svg(figure, "repair-")), "Availability after a start as new.")
    except LimitError as error:
        yield Remark(f"The course over time is left out: {error}.")


def _timed_summary(subject: Subject, t: float) -> Iterator[Part]:
    law = subject.study.lifetime
    now = {key: texts[0] for key, texts in readings(subject, np.array([t])).items()}
    labels = {"time": "Time t", "reliability": "Reliability P(t)", "unreliability": "Unreliability Q(t)"}
    tiles = [Tile(label, now[key], key) for key, label in (labels | {"hazard": "Hazard h(t)"}).items()]
    sentences = [f"The system lasts a mission of {now['time']} with probability {now['reliability']}."]
    if subject.nodes <= MOST_NODES_OVER_TIME:
        if not math.isnan(mean := law.mean()):
            tiles.append(Tile("Mean life", subject.duration(mean)))
        sentences += _lives(subject, law.life(np.array(LIFE_LEVELS)).tolist())
    else:
        sentences.append("The mean life would take too long here; 'rbd eval' gives it.")
    if subject.repaired:
        sentences[0] = f"Without repair, t{sentences[0][1:]}"
        with suppress(LimitError):
            steady = subject.availability
            tiles.append(Tile("Availability, with repair", probability(steady.availability, steady.unavailability)))
    yield Tiles(tiles)
    yield Words(" ".join(sentences))


def _lives(subject: Subject, times: Sequence[float]) -> list[str]:
    pairs = zip(LIFE_LEVELS, times, strict=True)
    falls = [f"to {level} at {subject.duration(time)}" for level, time in pairs if 0 < time < math.inf]
    return [f"Its reliability falls {listed(falls)}."] if falls else []


def _weak_points(subject: Subject) -> Iterator[str]:
    with suppress(LimitError):
        groups = {leaf.name for leaf in subject.leaves if isinstance(leaf, Standby)}
        if singles := [name for name in subject.cuts.single_points if name not in groups]:
            yield f"Single points of failure: {listed(subject.cuts.labels.of(singles))}."
        elif not groups and () not in subject.cuts.sets:
            yield "There is no single point of failure."
    with suppress(LimitError):
        shares = {name: row.criticality for name, row in subject.importance.blocks.items() if row.criticality}
        if len(shares) > 1:
            most = max(shares.values())
            first = [
                subject.importance.labels[name]
                for name, share in shares.items()
                if math.isclose(share, most, rel_tol=1e-9)
            ]
            which = f"any one of {listed(first)}" if len(first) > 1 else first[0]
            share = "over 99" if 0.99 < most < 1 else f"{100 * most:.2g}" if most < 0.1 else f"{100 * most:.0f}"
            yield f"Making {which} perfect would remove {share}% of the unreliability, and no other would remove more."

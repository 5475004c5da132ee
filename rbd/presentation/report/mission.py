"""A phased mission: the chance of completing it, and where along the way it is lost."""

from __future__ import annotations

from collections.abc import Iterator

from rbd.display import Table, counted, number
from rbd.measures.reliability import Evaluation
from rbd.presentation.charts import LIFE_CURVES, chart
from rbd.presentation.report.analysis import Analysis
from rbd.presentation.report.parts import Illustration, Part, Tile, Tiles, Words, remarks

MOST_PHASES_ON_THE_FIRST_SCREEN = 6


def mission_answer(analysis: Analysis, found: Evaluation) -> Iterator[Part]:
    last, worst = found.phases[-1], max(found.phases, key=lambda phase: phase.failure_probability)
    tiles = [
        Tile("Mission success", last.shown("reliability")),
        Tile("Mission failure", last.shown("unreliability")),
        Tile("Duration", analysis.duration(last.t)),
    ]
    yield Tiles(tiles, leading=True)
    lost = f"It is likeliest to be lost in the phase {worst.name}." * (len(found.phases) > 1 and last.unreliability > 0)
    yield Words(f"The mission succeeds if all goes well in each of its {counted(len(found.phases), 'phase')}. {lost}")
    if len(found.phases) <= MOST_PHASES_ON_THE_FIRST_SCREEN:
        yield Tiles(
            [Tile(f"Through {phase.name}", phase.estimate("reliability").shown(digits=4)) for phase in found.phases]
        )


def mission_section(analysis: Analysis) -> Iterator[Part]:
    if not isinstance(found := analysis.lead, Evaluation):
        return
    unit = analysis.model.time_unit
    rows = [
        (phase.name, number(phase.t), *map(phase.shown, ("reliability", "unreliability", "failure_probability")))
        for phase in found.phases
    ]
    header = ("Phase", f"Ends at, {unit}", "Success so far", "Failure so far", "Failure in this phase")
    yield Table(header, rows, "Success by phase", text_columns=1)
    yield from remarks(found.notes)
    if analysis.pictures and found.exact:
        curves = chart([analysis.details], LIFE_CURVES[:2])
        yield Illustration.of_chart(curves, "mission", "The mission across its phases.")

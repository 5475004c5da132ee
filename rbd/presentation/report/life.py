"""The life without repair: the chance of lasting a mission, the mean life, and the curves."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from rbd.display import listed, number, probability
from rbd.errors import LimitError
from rbd.laws.law import Array
from rbd.measures.catalogue import is_timed
from rbd.measures.reliability import life_values
from rbd.presentation.charts import LIFE_CURVES, chart, life_span, rounded_up
from rbd.presentation.headline import LIFE, MISSION, SAFETY
from rbd.presentation.report.analysis import MOST_NODES_OVER_TIME, Analysis
from rbd.presentation.report.parts import Illustration, Part, Tile, Tiles, Words, typographic
from rbd.remedies import Command
from rbd.routing.findings import Findings
from rbd.routing.lifetimes import curves_and_hazard

LIFE_LEVELS = (0.99, 0.9, 0.5)
LONGEST_SPAN = 20
"""The curves run to the end of life, unless that is more than this many missions away."""
MISSIONS_SHOWN = 4


def life_answer(analysis: Analysis, found: Findings) -> Iterator[Part]:
    r, q, t = found["reliability"], found["unreliability"], analysis.t
    if t is None:
        yield Tiles([Tile("Reliability P", r.shown()), Tile("Unreliability Q", q.shown())], leading=True)
        return
    live = has_exact_life(analysis)
    tiles = [
        Tile("Reliability P(t)", r.shown(), "reliability" * live),
        Tile("Time t", analysis.duration(t), "time" * live),
        Tile("Unreliability Q(t)", q.shown(), "unreliability" * live),
    ]
    verb = "lasts a mission of" if analysis.coherent else "works at"
    sentences = [f"The system {verb} {analysis.duration(t)} with probability {typographic(r.shown())}."]
    if live:
        tiles.append(Tile("Hazard h(t)", readings(analysis, np.array([t]))["hazard"][0], "hazard"))
        if analysis.nodes <= MOST_NODES_OVER_TIME:
            law = analysis.study.lifetime
            tiles += [] if math.isnan(mean := law.mean()) else [Tile("Mean life", analysis.duration(mean))]
            sentences += _lives(analysis, law.life(np.array(LIFE_LEVELS)).tolist())
        else:
            sentences.append(f"The mean life would take too long here; {Command('eval')} gives it.")
    if analysis.model.has_repair:
        sentences[0] = f"Without repair, t{sentences[0][1:]}"
    yield Tiles(tiles, leading=analysis.kind is LIFE)
    yield Words(" ".join(sentences))


def life_section(analysis: Analysis) -> Iterator[Part]:
    """The curves; and the figures, where something else leads. Tests are what a safety function lives by."""
    if analysis.kind in (SAFETY, MISSION) or not analysis.lead or not is_timed(analysis.model):
        return
    if analysis.kind is not LIFE:
        if not analysis.study.router.exact_life():
            raise LimitError(f"it has no exact route; use {Command('eval')}")
        yield from life_answer(analysis, life_values(analysis.study, ["unreliability"], [analysis.t or 0.0]))
    if analysis.pictures and analysis.t is not None:
        shown = LIFE_CURVES if analysis.kind is LIFE and has_exact_life(analysis) else LIFE_CURVES[:2]
        curves = chart([analysis.details], shown, [time_axis(analysis)])
        caption = f"The life of the system. The dashed line marks the mission time, {analysis.duration(analysis.t)}."
        yield Illustration.of_chart(curves, "life", caption, at=analysis.t)


def has_exact_life(analysis: Analysis) -> bool:
    return analysis.coherent and analysis.study.router.exact_life() is not None


def time_axis(analysis: Analysis) -> float:
    """Its end."""
    t = analysis.t or 0.0
    if not has_exact_life(analysis):
        return rounded_up(2 * t or 1.0)
    analysis.allow(MOST_NODES_OVER_TIME, Command("plot"))
    life = life_span(analysis.study.lifetime)
    return rounded_up(MISSIONS_SHOWN * t if t and life > LONGEST_SPAN * t else max(life, t))


def readings(analysis: Analysis, times: Array) -> dict[str, Sequence[str]]:
    """The system's headline numbers at each time, as they are shown."""
    (r, q, _), hazard = curves_and_hazard(analysis.study.lifetime, times)
    return {
        "time": [analysis.duration(time) for time in times.tolist()],
        "reliability": probabilities(r, q),
        "unreliability": probabilities(q, r),
        "hazard": [f"{typographic(number(value))} /{analysis.model.time_unit}" for value in hazard.tolist()],
    }


def probabilities(values: Array, complements: Array) -> tuple[str, ...]:
    return tuple(map(typographic, map(probability, values.tolist(), complements.tolist())))


def _lives(analysis: Analysis, times: Sequence[float]) -> list[str]:
    pairs = zip(LIFE_LEVELS, times, strict=True)
    falls = [f"to {level} at {analysis.duration(time)}" for level, time in pairs if 0 < time < math.inf]
    return [f"Its reliability falls {listed(falls)}."] if falls else []

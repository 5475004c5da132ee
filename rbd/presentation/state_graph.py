"""The picture of a state graph: states in columns by their distance from new, with a rate on every arrow.

Each arrow has a level of its own at both of its boxes, and carries its rate beside its tail, so no two labels collide.
"""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate, pairwise

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyBboxPatch, PathPatch, Polygon
from matplotlib.path import Path

from rbd.display import probability
from rbd.errors import LimitError
from rbd.io.files.output import write_whole
from rbd.measures.states import State, States
from rbd.presentation.canvas import INK, MUTED, PALETTE, PAPER, new_figure, picture_format, save_figure
from rbd.presentation.layers import arrange, layers_by_distance
from rbd.presentation.lettering import shorten, text_width, wrap

MOST_DRAWN_STATES = 150
MOST_DRAWN_TRANSITIONS = 1_000

DOWN, DOWN_FILL, BACK = PALETTE[1], "#fbe9dc", PALETTE[0]
SIZE, LINE, PADDING = 8.0, 10.5, 7.0
WIDEST_TEXT, WIDEST_RATE = 125.0, 110.0
LEVEL, GAP, MARGIN, HEAD = 15.0, 18.0, 14.0, 6.0

Point = tuple[float, float]


def save_state_graph(graph: States, path: str | os.PathLike[str], title: str = "", source: str | None = None) -> None:
    """Write the graph as DOT, SVG, PNG or PDF, by the file's name, and never over ``source``."""
    name, inputs = os.fspath(path), [source] if source else []
    if picture_format(name, also=("dot",)) == "dot":
        write_whole(name, state_graph_dot(graph), inputs)
    else:
        save_figure(state_graph_figure(graph, title), name, inputs)


def state_graph_dot(graph: States) -> str:
    lines = ["digraph states {", "  rankdir=LR;", '  node [shape=box, style=rounded, fontname="sans-serif"];']
    lines.append('  edge [fontname="sans-serif"];')
    for state in graph.states:
        label = _quoted(_heading(state), *state.description.split("; "), *_chance(state))
        look = "" if state.up else f', style="rounded,filled,bold", color="{DOWN}", fillcolor="{DOWN_FILL}"'
        lines.append(f"  {state.name} [label={label}{look}];")
    lines += [f"  {one.from_} -> {one.to} [label={_quoted(_rate(one.expression))}];" for one in graph.transitions]
    return "\n".join([*lines, "}\n"])


def _quoted(*lines: str) -> str:
    escaped = (" ".join(line.split()).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") for line in lines)
    return '"' + "\\n".join(escaped) + '"'


def _heading(state: State) -> str:
    return state.name if state.up else f"{state.name}, down"


def _chance(state: State) -> list[str]:
    return [] if state.probability is None else [f"P = {probability(state.probability, digits=3)}"]


def _rate(expression: str) -> str:
    return expression.replace("**", "^").replace("*", "·")


@dataclass
class Box:
    lines: list[str]
    column: int
    height: float
    y: float = 0.0


@dataclass
class Arrow:
    """``levels`` has its height at its tail, in each column that it crosses, and at its head."""

    tail: int
    head: int
    label: str
    levels: list[float]


class Layout:
    """Positions in points, with y downward."""

    def __init__(self, graph: States) -> None:
        number = {state.name: index for index, state in enumerate(graph.states)}
        edges = [(number[one.from_], number[one.to]) for one in graph.transitions]
        columns = layers_by_distance(len(number), edges)
        self.boxes = [Box(_lines(state), column, 0.0) for state, column in zip(graph.states, columns, strict=True)]
        self.arrows = [
            Arrow(tail, head, shorten(_rate(one.expression), WIDEST_RATE, SIZE), [])
            for (tail, head), one in zip(edges, graph.transitions, strict=True)
        ]
        sides = self._sides()
        for index, box in enumerate(self.boxes):
            ends = max(len(sides.get((index, side), ())) for side in (-1, 1))
            box.height = max(len(box.lines) * LINE + 2 * PADDING, ends * LEVEL + PADDING)
        placed = arrange(columns, edges, [(box.height / 2, box.height / 2) for box in self.boxes], GAP)
        for box, y in zip(self.boxes, placed.across, strict=True):
            box.y = y
        for arrow, lanes in zip(self.arrows, placed.lanes, strict=True):
            arrow.levels = [self.boxes[arrow.tail].y, *lanes, self.boxes[arrow.head].y]
        self._spread(sides)
        self._space_columns(max(columns) + 1)

    def side(self, arrow: Arrow, end: int) -> int:
        """1 for the right side of the box at the tail (0) or the head (-1), and -1 for the left."""
        step = self.boxes[arrow.head].column - self.boxes[arrow.tail].column
        return 1 if step == 0 or (step > 0) == (end == 0) else -1

    def _sides(self) -> dict[tuple[int, int], list[tuple[Arrow, int]]]:
        sides: dict[tuple[int, int], list[tuple[Arrow, int]]] = {}
        for arrow in self.arrows:
            for box, end in ((arrow.tail, 0), (arrow.head, -1)):
                sides.setdefault((box, self.side(arrow, end)), []).append((arrow, end))
        return sides

    def _spread(self, sides: dict[tuple[int, int], list[tuple[Arrow, int]]]) -> None:
        """The ends on one side of a box lie in the order of where they lead, an arrow out above its way back."""
        toward = {(id(arrow), end): arrow.levels[1 if end == 0 else -2] for arrow in self.arrows for end in (0, -1)}
        for (box, _), ends in sides.items():
            ends.sort(key=lambda one: (toward[id(one[0]), one[1]], one[0].tail > one[0].head))
            for place, (arrow, end) in enumerate(ends):
                arrow.levels[end] = self.boxes[box].y + (place - (len(ends) - 1) / 2) * LEVEL

    def _space_columns(self, count: int) -> None:
        self.widths = [0.0] * count
        self.stubs = [{-1: 2 * HEAD, 1: 2 * HEAD} for _ in range(count)]
        self.bends = [0.0] * count
        for box in self.boxes:
            widest = max(text_width(line, SIZE) for line in box.lines) * 1.08 + 2 * PADDING
            self.widths[box.column] = max(self.widths[box.column], widest)
        for arrow in self.arrows:
            first, last, side = self.boxes[arrow.tail].column, self.boxes[arrow.head].column, self.side(arrow, 0)
            self.stubs[first][side] = max(self.stubs[first][side], text_width(arrow.label, SIZE) + 2.5 * HEAD)
            for step, (here, there) in enumerate(pairwise(arrow.levels)):
                gap = first + step if last >= first else first - step - 1
                self.bends[gap] = max(self.bends[gap], min(7 * abs(there - here) ** 0.5, 190.0))
        following = [*(stubs[-1] for stubs in self.stubs[1:]), 0.0]
        steps = zip(self.widths, self.stubs, self.bends, following, strict=True)
        self.lefts = list(accumulate((width + out[1] + bend + back for width, out, bend, back in steps), initial=0.0))

    def edge(self, column: int, side: int, stub: bool = False) -> float:
        """The x of one side of a column, or of the end of the straight stretch beside it."""
        return self.lefts[column] + self.widths[column] * (side > 0) + side * stub * self.stubs[column][side]

    def route(self, arrow: Arrow) -> Iterator[tuple[int, Point]]:
        """The arrow as a path, up to the base of its head."""
        column, side = self.boxes[arrow.tail].column, self.side(arrow, 0)
        loops = column == self.boxes[arrow.head].column
        yield int(Path.MOVETO), (self.edge(column, side), arrow.levels[0])
        for here, there in pairwise(arrow.levels):
            start = self.edge(column, side, stub=True)
            column += 0 if loops else side
            end = start if loops else self.edge(column, -side, stub=True)
            middle = start + min(5 * abs(there - here) ** 0.5, self.bends[column]) if loops else (start + end) / 2
            yield int(Path.LINETO), (start, here)
            yield from ((int(Path.CURVE4), point) for point in ((middle, here), (middle, there), (end, there)))
        side = self.side(arrow, -1)
        yield int(Path.LINETO), (self.edge(column, side) + side * HEAD, arrow.levels[-1])


def _lines(state: State) -> list[str]:
    phrases = state.description.split("; ")
    phrases = phrases if len(phrases) <= 8 else [*phrases[:7], "…"]
    return [_heading(state), *(line for text in phrases for line in wrap(text, WIDEST_TEXT, SIZE)), *_chance(state)]


def state_graph_figure(graph: States, title: str = "") -> Figure:
    if len(graph.states) > MOST_DRAWN_STATES or len(graph.transitions) > MOST_DRAWN_TRANSITIONS:
        raise LimitError(
            f"a picture holds {MOST_DRAWN_STATES} states and {MOST_DRAWN_TRANSITIONS:,} transitions, and this graph "
            f"has {len(graph.states):,} and {len(graph.transitions):,}; write it as .dot"
        )
    layout = Layout(graph)
    levels = [box.y + half * box.height for box in layout.boxes for half in (-0.5, 0.5)]
    levels += [level - LINE * (step == 0) for arrow in layout.arrows for step, level in enumerate(arrow.levels)]
    legend = f"Rates are per {graph.time_unit}." + (
        " P is the probability in the long run." * any(map(_chance, graph.states))
    )
    title = shorten(" ".join(title.split()), max(layout.lefts[-1], 400.0), 11)
    top, bottom = min(levels) - (26 if title else 0), max(levels) + 22
    right = max(layout.lefts[-1] - 2 * HEAD, text_width(legend, SIZE), 1.15 * text_width(title, 10))
    with new_figure((right + 2 * MARGIN) / 72, (bottom - top + 2 * MARGIN) / 72, constrained=False) as figure:
        axes = figure.add_axes((0, 0, 1, 1), xlim=(-MARGIN, right + MARGIN), ylim=(bottom + MARGIN, top - MARGIN))
        axes.set_axis_off()
        axes.text(0, top, title, size=10, weight="bold", va="top")
        axes.text(0, bottom, legend, size=SIZE, color=MUTED)
        for arrow in layout.arrows:
            _paint_arrow(axes, layout, arrow)
        for box, state in zip(layout.boxes, graph.states, strict=True):
            _paint_box(axes, layout, box, state)
    return figure


def _paint_box(axes: Axes, layout: Layout, box: Box, state: State) -> None:
    left, width = layout.lefts[box.column], layout.widths[box.column]
    edge, fill, weight = (INK, PAPER, 0.9) if state.up else (DOWN, DOWN_FILL, 1.8)
    corner = left, box.y - box.height / 2
    axes.add_artist(
        FancyBboxPatch(corner, width, box.height, "round,pad=0,rounding_size=5", ec=edge, fc=fill, lw=weight)
    )
    for row, line in enumerate(box.lines):
        y = box.y + (row - (len(box.lines) - 1) / 2) * LINE + 0.36 * SIZE
        color = MUTED if row == len(box.lines) - 1 and _chance(state) else INK
        axes.text(left + width / 2, y, line, size=SIZE, ha="center", color=color, weight="normal" if row else "bold")


def _paint_arrow(axes: Axes, layout: Layout, arrow: Arrow) -> None:
    codes, points = zip(*layout.route(arrow), strict=True)
    out, into = layout.side(arrow, 0), layout.side(arrow, -1)
    color = INK if out > 0 else BACK
    axes.add_artist(PathPatch(Path(points, codes), fill=False, ec=color, lw=0.8))
    x, y = points[-1]
    axes.add_artist(Polygon([(x - into * HEAD, y), (x, y - 2.3), (x, y + 2.3)], color=color, lw=0))
    x, y = points[0]
    axes.text(x + out * 1.7 * HEAD, y - 2.8, arrow.label, size=SIZE, color=color, ha="left" if out > 0 else "right")

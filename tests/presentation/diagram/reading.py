"""A picture as its reader sees it: nothing but the shapes and texts of a sheet, with no look at the model."""

import re
from collections import defaultdict
from itertools import combinations, pairwise

import numpy as np

import rbd
from rbd.api.system import study_of
from rbd.presentation.diagram.drawing import Look, diagram_sheet
from rbd.presentation.diagram.marks import TEXT_SIZE, Kind
from rbd.presentation.lettering import LINE_SPACING, text_width

BOXES = (Kind.BLOCK, Kind.SUBSYSTEM, Kind.OMITTED)
TEXTS = (Kind.CAPTION, Kind.TAG, Kind.HEADING, Kind.TITLE, Kind.NOTE)
SLACK = 0.01


def sheet_for(model, **look):
    system = rbd.loads(model) if isinstance(model, str) else model
    return diagram_sheet(study_of(system), Look(**look))


def marks_of(sheet, *kinds):
    return [mark for mark in sheet.marks if mark.kind in kinds]


def texts(sheet, *kinds):
    return [" ".join(mark.lines) for mark in marks_of(sheet, *(kinds or BOXES))]


def box_called(sheet, name):
    (box,) = (mark for mark in marks_of(sheet, *BOXES) if mark.lines == (name,))
    return box


def segments(marks):
    """The straight pieces of these marks' lines, as pairs of complex numbers."""
    pairs = (pair for mark in marks for pair in pairwise(complex(*point) for point in mark.points))
    return [(start, end) for start, end in pairs if abs(end - start) > SLACK]


def faults(sheet):
    """All that overlaps, is crossed by a line, does not fit its box, or lies off the sheet."""
    solid = marks_of(sheet, *BOXES, *TEXTS, Kind.VOTER, Kind.SITE)
    rects = np.array([mark.rect for mark in solid])
    low, high = rects[:, :2] + SLACK, rects[:, 2:] - SLACK
    touching = np.triu(((low[:, None] < high) & (low < high[:, None])).all(axis=2), 1)
    found = [f"{solid[one]} overlaps {solid[two]}" for one, two in np.argwhere(touching)]
    borders = [_border(mark) for mark in marks_of(sheet, Kind.FRAME, Kind.HULL)]
    flat = np.array([mark.kind not in (Kind.VOTER, Kind.SITE) for mark in solid])
    for start, end in segments([*marks_of(sheet, Kind.WIRE, Kind.LINK), *borders]):
        found += [f"a line crosses {solid[hit]}" for hit in np.flatnonzero(flat & _enters(start, end, low, high))]
    for mark in solid:
        size = TEXT_SIZE.get(mark.kind, 0)
        wide = any(text_width(line, size) > mark.rect.width + SLACK for line in mark.lines)
        if wide or len(mark.lines) * size * LINE_SPACING > mark.rect.height + SLACK:
            found.append(f"the text of {mark} does not fit")
    points = np.array([point for mark in sheet.marks for point in mark.points])
    if not ((points >= 0) & (points <= (sheet.width, sheet.height))).all():
        found.append("something lies off the sheet")
    return found


def crossings(lines):
    def side(start, end, point):
        return ((point - start) / (end - start)).imag

    return sum(
        side(*one, two[0]) * side(*one, two[1]) < -1e-9 and side(*two, one[0]) * side(*two, one[1]) < -1e-9
        for one, two in combinations(lines, 2)
    )


def _border(mark):
    left, top, right, bottom = mark.rect
    return mark._replace(points=((left, top), (right, top), (right, bottom), (left, bottom), (left, top)))


def _enters(start, end, low, high):
    """For each rectangle, whether the segment passes through its inside."""
    origin, step = np.array([start.real, start.imag]), np.array([(end - start).real, (end - start).imag]) + 1e-12
    times = np.sort([(low - origin) / step, (high - origin) / step], axis=0)
    return np.maximum(times[0].max(axis=1), 0) < np.minimum(times[1].min(axis=1), 1)


class Wiring:
    """The circuit that a block diagram shows.

    Wires join where one ends on another, and pass the signal both ways unless they carry an arrow. A box passes it
    between all wires that touch it. A k/n circle counts the wires that end in it or on its rail.
    """

    def __init__(self, sheet):
        self.boxes = marks_of(sheet, *BOXES)
        self.hulls = marks_of(sheet, Kind.HULL)
        self.voters = marks_of(sheet, Kind.VOTER)
        self.dots = {_spot(mark.rect.centre) for mark in marks_of(sheet, Kind.DOT)}
        self.terminals = [_spot(mark.rect.centre) for mark in marks_of(sheet, Kind.CONTACT)][-2:]
        lines = segments(marks_of(sheet, Kind.WIRE))
        self.rails = {voter: [line for line in lines if _is_rail(line, voter)] for voter in self.voters}
        lines = [line for line in lines if not any(line in rails for rails in self.rails.values())]
        ends = np.array([end for line in lines for end in line])
        arrows = segments(marks_of(sheet, Kind.ARROW))
        self.onward, self.neighbours = defaultdict(set), defaultdict(set)
        for start, end in lines:
            for one, two in pairwise(sorted(ends[_on(ends, start, end)], key=lambda spot: abs(spot - start))):
                if abs(two - one) > SLACK:
                    along = [(tip - tail) / (two - one) for tail, tip in arrows if _on((tail + tip) / 2, one, two)]
                    ways = {way.real > 0 for way in along if abs(way.imag) < 1e-6}
                    for tail, head, barred in ((one, two, False in ways), (two, one, True in ways)):
                        self.neighbours[_spot(tail)].add(_spot(head))
                        self.onward[_spot(tail)] |= set() if barred else {_spot(head)}
        self.touching = {
            mark: [spot for spot in self.neighbours if self._touches(spot, mark)]
            for mark in (*self.boxes, *self.hulls, *self.voters)
        }

    def forks_without_dots(self):
        """The spots where three or more wires meet in plain sight with nothing to show that they join."""
        hidden = {spot for mark in self.voters for spot in self.touching[mark]}
        return {spot for spot, others in self.neighbours.items() if len(others) > 2} - hidden - self.dots

    def carried(self, works, every):
        """In which states the signal gets to the sink. ``works`` maps a name to a bit for each state."""
        passes = {box: works["".join(box.lines)] for box in self.boxes}
        for hull in sorted(self.hulls, key=lambda hull: hull.rect.width):
            entry, exit = sorted(s for s in self.touching[hull] if any(_inside(o, hull) for o in self.neighbours[s]))
            passes[hull] = self._spread(entry, passes, every, within=hull)[exit]
        return self._spread(self.terminals[0], passes, every)[self.terminals[1]]

    def _spread(self, start, passes, every, within=None):
        closed = [hull for hull in self.hulls if hull in passes]
        walls = {spot for mark in (*self.voters, *closed) for spot in self.touching[mark]}
        signal = defaultdict(int, {start: every})
        arrived = defaultdict(int)

        def open_to(spot):
            return (within is None or _inside(spot, within, -SLACK)) and not any(_inside(spot, h) for h in closed)

        steps = [(tail, head) for tail, heads in self.onward.items() for head in heads if open_to(head)]
        before = None
        while before != (before := (dict(signal), dict(arrived))):
            for tail, head in steps:
                (arrived if head in walls else signal)[head] |= signal[tail]
            for mark, spots in self.touching.items():
                if mark.kind is Kind.VOTER:
                    inputs = [signal[tail] for tail, head in steps if head in spots and tail not in spots]
                    fed = _at_least(int(re.match(r"\d+", mark.lines[0])[0]), inputs, every)
                elif mark in passes:
                    fed = passes[mark] & _at_least(1, [signal[spot] | arrived[spot] for spot in spots], every)
                else:
                    continue
                for spot in spots:
                    signal[spot] |= fed
        return signal

    def _touches(self, spot, mark):
        if mark.kind is not Kind.VOTER:
            return _inside(spot, mark, -SLACK) and not _inside(spot, mark)
        in_circle = abs(complex(*spot) - complex(*mark.rect.centre)) <= mark.rect.width / 2 + SLACK
        return in_circle or any(_on(complex(*spot), *rail) for rail in self.rails[mark])


def _spot(point):
    x, y = (point.real, point.imag) if isinstance(point, complex) else point
    return round(x + 1e-6, 3), round(y + 1e-6, 3)


def _on(points, start, end):
    local = (points - start) / (end - start) * abs(end - start)
    return (abs(local.imag) < SLACK) & (local.real > -SLACK) & (local.real < abs(end - start) + SLACK)


def _inside(spot, mark, margin=SLACK):
    left, top, right, bottom = mark.rect
    return left + margin < spot[0] < right - margin and top + margin < spot[1] < bottom - margin


def _is_rail(line, voter):
    centre = complex(*voter.rect.centre)
    return _on(centre, *line) and min(abs(end - centre) for end in line) > SLACK


def _at_least(need, inputs, every):
    reached = [every] + [0] * need
    for signal in inputs:
        for count in range(need, 0, -1):
            reached[count] |= reached[count - 1] & signal
    return reached[need]

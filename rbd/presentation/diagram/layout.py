"""From an outline to marks. The outline's nesting is bounded, and so is the depth of the calls here."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from rbd.model.assembly import PERFECT
from rbd.presentation.diagram.boxes import Room, box_tile, framed, headed, negated, room_for, text_at, text_size, voter
from rbd.presentation.diagram.elements import Box, Element, Framed, Group, Mesh, Negated, Outline, Spares
from rbd.presentation.diagram.flows import flow_tile
from rbd.presentation.diagram.groups import WORTH_FOLDING, folded, parallel, series, switched
from rbd.presentation.diagram.ladders import as_ladder, ladder_tile
from rbd.presentation.diagram.marks import GAP, Kind, Mark, Point, Tile, around, bounds, contact, moved, tile, wire
from rbd.presentation.diagram.wrapping import wrapped

DIAGRAM_GAP = 30.0
UNFOLDED = 1e9
TERMINALS = 110.0
"""The width that the two ends take, with their names."""


def lay_out(outline: Outline, width: float, terminals: tuple[str, str] | None = None) -> list[list[Mark]]:
    """The marks of each diagram of the outline, within a width. ``terminals`` names the ends of the first."""
    room = room_for(outline.boxes, width - TERMINALS)
    return [
        _diagram(heading, element, room, None if index else terminals)
        for index, (heading, element) in enumerate(outline.diagrams)
    ]


def packed(diagrams: Sequence[list[Mark]], width: float) -> list[Mark]:
    """Diagrams side by side as far as they fit, and else one below another."""
    page = max(width, *(bounds(diagram).width for diagram in diagrams))
    marks: list[Mark] = []
    x = y = bottom = 0.0
    for diagram in diagrams:
        rect = bounds(diagram)
        if x and x + rect.width > page:
            x, y = 0.0, bottom + DIAGRAM_GAP
        marks += moved(diagram, x - rect.left, y - rect.top)
        x, bottom = x + rect.width + DIAGRAM_GAP, max(bottom, y + rect.height)
    return marks


def _diagram(heading: str, element: Element, room: Room, terminals: tuple[str, str] | None) -> list[Mark]:
    in_series = element.items if isinstance(element, Group) and element.need == element.total > 0 else [element]
    marks, (left, _), (_, y) = _, _, end = folded([_tile(item, room) for item in in_series], room.row)
    rect = bounds([*marks, wire((left, 0), end)])
    first, last = (rect.left - GAP, 0.0), (rect.right + GAP if not y else end[0] + 2 * GAP + room.caption_width / 2, y)
    marks += [wire(first, (left, 0)), wire(end, last), contact(first, 5.5), contact(last, 5.5)]
    if terminals:
        marks += [_beside(terminals[0], first, -1), _beside(terminals[1], last, 1)]
    if heading:
        rect = bounds(marks)
        text = text_at(Kind.HEADING, heading, (rect.left, 0), max(rect.width, 120))
        marks += moved([text], 0, rect.top - text.rect.height - 5)
    return marks


def _beside(name: str, terminal: Point, side: int) -> Mark:
    lines = text_at(Kind.CAPTION, name, terminal, 70, most_lines=2).lines
    width, height = text_size(Kind.CAPTION, lines)
    return Mark(Kind.CAPTION, around((terminal[0] + side * (width / 2 + 6), terminal[1]), width, height), lines)


def _tile(element: Element, room: Room) -> Tile:
    """What is too wide is cut into rows, except inside a mesh, which is cut as a whole."""
    piece = _whole(element, room)
    return piece if room.upright or piece.width < WORTH_FOLDING * room.row else wrapped(piece, room.row)


def _whole(element: Element, room: Room) -> Tile:
    match element:
        case Box():
            return box_tile(element, room)
        case Framed(name, inside):
            return framed(_tile(inside, room.inner()), name, room)
        case Negated(inside):
            return negated(_tile(inside, room.inner()))
        case Group(need, _, []):
            stubs = [wire((0, 0), (GAP, 0)), wire((2 * GAP, 0), (3 * GAP, 0))]
            return tile(stubs if need else [wire((0, 0), (3 * GAP, 0))], 0, 3 * GAP)
        case Group(need, total, items) if need == total:
            return series([_tile(item, room.inner()) for item in items], room.row)
        case Group():
            return _branches(element, [_tile(item, room.inner()) for item in element.items], room)
        case Spares(group, working, heading):
            pieces = switched([_tile(item, room.inner()) for item in group.items], working)
            return headed(_branches(group, pieces, room), heading, room)
        case Mesh():
            return _mesh(element, room)


def _branches(group: Group, pieces: list[Tile], room: Room) -> Tile:
    return parallel(pieces, room.row, voter(group.need, group.total) if group.need != 1 else None)


def _mesh(mesh: Mesh, room: Room) -> Tile:
    def level(item: Element) -> Tile:
        return _tile(item, room.inner() if isinstance(item, Framed) else replace(room, row=UNFOLDED))

    ladder = as_ladder(mesh.net)
    if ladder is None:
        return flow_tile(mesh.net, {part: level(item) for part, item in mesh.items.items()})
    top, bottom = ([level(mesh.items[part]) for part in parts] for parts in (ladder.top, ladder.bottom))
    rungs = [
        (rung, None if rung.part == PERFECT else _tile(mesh.items[rung.part], room.turned())) for rung in ladder.rungs
    ]
    return ladder_tile(top, bottom, rungs)

"""Bridges and ladders: told by what can follow what, so the way they were wired does not matter, and laid out."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import permutations
from typing import NamedTuple

from rbd.model.assembly import PERFECT, Net
from rbd.presentation.diagram.marks import (
    GAP,
    Mark,
    Tile,
    arrow,
    dot,
    mirrored,
    moved,
    rail,
    strung,
    tile,
    turned,
    wire,
)

_START, _END = -1, -2
_Followers = dict[int, set[int]]


class Rung(NamedTuple):
    """A diagonal: its part, or PERFECT for a bare wire, and the ways in which it passes the signal."""

    part: int
    down: bool
    up: bool


class Ladder(NamedTuple):
    """The parts on the two rails, with a rung between each pair and the next. A bridge has one rung."""

    top: list[int]
    bottom: list[int]
    rungs: list[Rung]


def as_ladder(net: Net) -> Ladder | None:
    """The ladder that works exactly when the Net does, if the Net has that shape.

    Positions are peeled off from the source, a stage at a time. Each must lead on as the ladder's does, and may besides
    lead only to what shares a junction with it: going back along a rail never opens a new way.
    """
    if net.voters:
        return None
    parts, follows = _positions(net)
    if len(follows[_START]) != 2 or _END in follows[_START]:
        return None
    a, b = sorted(follows[_START], key=parts.__getitem__)
    ladder = Ladder([parts[a]], [parts[b]], [])
    allowed = {a: {a, b}, b: {a, b}}
    while ahead := (follows[a] | follows[b]) - allowed.keys() - {_END}:
        stage = _next_stage(a, b, ahead, follows)
        if stage is None:
            return None
        c, d, middle, down, up = stage
        upper, lower = {a, c} | middle, {b, d} | middle
        allowed |= {position: set() for position in ahead}
        for junction in (upper, lower):
            for position in junction:
                allowed[position] |= junction
        if not middle:
            for position in upper if down else lower:
                allowed[position] |= upper | lower
        ladder.top.append(parts[c])
        ladder.bottom.append(parts[d])
        ladder.rungs.append(Rung(parts[min(middle)] if middle else PERFECT, down, up))
        a, b = c, d
    allowed[a] |= {b, _END}
    allowed[b] |= {a, _END}
    ends = _END in follows[a] and _END in follows[b]
    whole = len(allowed) == len(parts) and all(follows[position] <= allowed[position] for position in allowed)
    return ladder if ladder.rungs and ends and whole else None


def ladder_tile(top: Sequence[Tile], bottom: Sequence[Tile], rungs: Sequence[tuple[Rung, Tile | None]]) -> Tile:
    """Two rails with the rungs upright between them. The rungs' tiles come level, and are turned here."""
    sides = [(0.0, 0.0), *((piece.above, piece.below) if piece else (0.0, 0.0) for _, piece in rungs), (0.0, 0.0)]
    widths = [
        max(upper.width + 2 * GAP, lower.width + 2 * GAP, sides[index][1] + GAP + sides[index + 1][0])
        for index, (upper, lower) in enumerate(zip(top, bottom, strict=True))
    ]
    if max(widths) < 1.5 * min(widths):
        widths = [max(widths)] * len(widths)
    under, over = max(piece.below for piece in top), max(piece.above for piece in bottom)
    if abs(under - over) < 2 * GAP:
        under = over = max(under, over)
    half = (under + over + max(piece.width + 1.5 * GAP if piece else 2 * GAP for _, piece in rungs)) / 2
    marks, x = rail(0, [-half, 0, half]), 0.0
    for index, width in enumerate(widths):
        if index:
            marks += moved(turned(_rung(*rungs[index - 1], half, under, over)), x, 0)
        marks += strung(top[index], x, x + width, -half) + strung(bottom[index], x, x + width, half)
        x += width
    return tile(marks + rail(x, [-half, 0, half]), 0, x)


def _rung(rung: Rung, piece: Tile | None, half: float, under: float, over: float) -> list[Mark]:
    """A rung lying on its side, clear of what hangs ``under`` the top rail and stands ``over`` the bottom one."""
    first, last = (-half, 0.0), (half, 0.0)
    if piece is None:
        return [wire(first, last), dot(first), dot(last), arrow(first, last) if rung.down else arrow(last, first)]
    start, end = (under - half, 0.0), (half - over, 0.0)
    marks = [wire(first, start), wire(end, last), dot(first), dot(last)]
    marks += strung(piece if rung.down else mirrored(piece), start[0], end[0], 0)
    if rung.down != rung.up:
        marks.append(arrow(end, last, 0.3) if rung.down else arrow(start, first, 0.3))
    return marks


def _next_stage(a: int, b: int, ahead: set[int], follows: _Followers) -> tuple[int, int, set[int], bool, bool] | None:
    """What follows ``a`` and ``b`` on their rails, the rung's position if any, and whether it leads down and up."""
    for c, d in permutations(sorted(ahead), 2) if len(ahead) <= 3 else ():
        middle = ahead - {c, d}
        if c not in follows[a] or d not in follows[b]:
            continue
        if not middle:
            if (d in follows[a]) != (c in follows[b]):
                return c, d, middle, d in follows[a], c in follows[b]
            continue
        (rung,) = middle
        down, up = rung in follows[a] and d in follows[rung], rung in follows[b] and c in follows[rung]
        may_go_down = rung in follows[a] | follows[c] and bool(follows[rung] & {b, d})
        may_go_up = rung in follows[b] | follows[d] and bool(follows[rung] & {a, c})
        if (down or up) and (down, up) == (may_go_down, may_go_up) and follows[rung] <= {a, b, c, d}:
            return c, d, middle, down, up
    return None


def _positions(net: Net) -> tuple[dict[int, int], _Followers]:
    """The part at each position of the Net, and the positions that each one reaches over perfect wires alone."""
    parts = {node: part for node, part in enumerate(net.nodes) if part != PERFECT}
    heads: dict[int, list[int]] = {node: [] for node in range(len(net.nodes))} | {_START: [net.source], _END: []}
    heads[net.sink].append(_END)
    for position, edge in enumerate(net.edges, len(net.nodes)):
        heads[position] = [edge.head, edge.tail] if edge.two_way else [edge.head]
        for end in (edge.tail, edge.head) if edge.two_way else (edge.tail,):
            heads[end].append(position)
        if edge.part != PERFECT:
            parts[position] = edge.part
    follows: _Followers = {}
    for position in (_START, *parts):
        seen, stack = {position}, [position]
        while stack:
            fresh = set(heads[stack.pop()]) - seen
            seen |= fresh
            stack += fresh - parts.keys()
        follows[position] = {other for other in seen if other in parts or other == _END} - {position}
    return parts, follows

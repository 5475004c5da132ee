"""The steady state of what goes through one cycle after another. It needs only means, so any law is exact.

One block that is repaired by itself alternates between up and down. So does a series that is stopped while it is down:
its blocks age only while all of them work, so each fails once in its mean life, and only one is ever down.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from rbd.behaviour.arithmetic import Arithmetic, Number
from rbd.errors import InputError
from rbd.laws.law import LawSpec
from rbd.measures.repair.dependence import Piece, has_lifetime
from rbd.model.assembly import Assembly, Gate, Unit
from rbd.model.model import Description
from rbd.solvers.markov.behaviours import Behaviours, blaming
from rbd.solvers.markov.generator import Rules


class Steady(NamedTuple):
    """Shares of time, really and to all appearances, and the frequency of failures."""

    up: Number
    down: Number
    frequency: Number
    seems_up: Number
    seems_down: Number


class Member(NamedTuple):
    block: str
    description: Description
    life: LawSpec
    copies: int


def members_of(piece: Piece, rules: Rules, behaviours: Behaviours) -> list[Member] | None:
    """The blocks of a piece that goes through such cycles; None for any other."""
    counted: list[tuple[object, int]] = [(piece, 1)]
    if isinstance(piece, Assembly):
        root = piece.parts[piece.root]
        if not (rules.stopped and isinstance(root, Gate) and root.rule == "series"):
            return None
        counted = [(piece.parts[item], count) for item, count in zip(root.items, root.counts, strict=True)]
    members = []
    for unit, count in counted:
        if not isinstance(unit, Unit) or unit.block in behaviours.cause_of:
            return None
        description = behaviours.model.blocks[unit.block]
        if not (isinstance(description.life, LawSpec) and has_lifetime(description)):
            return None
        members.append(Member(unit.block, description, description.life, count))
    return members


def steady_cycles(members: list[Member], behaviours: Behaviours) -> Steady:
    """Add up the failures, the time in repair and the time unnoticed that go with one unit of time up."""
    arithmetic = behaviours.arithmetic
    failures = repair = unnoticed = 0
    for block, description, life, copies in members:
        with blaming(behaviours.model, block):
            rate = arithmetic.rate(life)
            rate = copies * (1 / _mean(arithmetic, life, "life") if rate is None else rate)
            failures += rate
            if rate != 0 and description.repair:
                repair += rate * _mean(arithmetic, description.repair, "repair time")
            if rate != 0 and description.hidden and description.detection:
                hidden = arithmetic.shares("hidden", description.hidden)[0]
                unnoticed += rate * hidden * _mean(arithmetic, description.detection, "detection time")
    cycle = 1 + repair + unnoticed
    return Steady(1 / cycle, (repair + unnoticed) / cycle, failures / cycle, (1 + unnoticed) / cycle, repair / cycle)


def _mean(arithmetic: Arithmetic, spec: LawSpec, what: str) -> Number:
    mean = arithmetic.mean(spec)
    if isinstance(mean, float) and not (mean > 0 if what == "life" else mean < math.inf):
        raise InputError(f"its mean {what} is {mean:g}, so it has no steady state", "check the law")
    return mean

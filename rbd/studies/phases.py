"""Which blocks matter to a mission of phases: what it does with each block perfect or failed, and its cut sets."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from rbd.errors import LimitError
from rbd.laws.batch import curves_of
from rbd.laws.law import Array, Curves
from rbd.laws.segments import Segment
from rbd.measures.study import Study
from rbd.model.assembly import GROUPS, Assembly, Gate, Leaf, Part, taken_out
from rbd.model.meaning import holds
from rbd.remedies import Command, Option
from rbd.routing.missions.mission import Mission, mission_of
from rbd.routing.missions.router import profile_of
from rbd.structure.numbers import NumericPass
from rbd.structure.phases import Requirement, during, independent_sets, requirements
from rbd.structure.planner import make_plan
from rbd.structure.sets.counting import count_by_order
from rbd.structure.sets.listing import Listing
from rbd.structure.sets.recipes import recipes_of
from rbd.structure.tree import as_tree

MOST_COMPARED = 200_000
"""Cut sets of a phase that must each be held against the later phases."""


class Conditioned(NamedTuple):
    """The mission's unreliability: as it is, with each leaf perfect, and with it failed from the start."""

    leaves: list[Leaf]
    total: float
    sound: Array
    failed: Array
    own: Curves
    """Of each leaf itself."""


def pinned(study: Study, t: float, with_repair: bool) -> Conditioned | None:
    """All in one pass, with two cases for each leaf. None unless the route is exact."""
    router, mission = study.mission_router, study.mission_router.mission(with_repair)
    equivalent = router.equivalent(with_repair, phase := router.phase_of([t]))
    if not equivalent.exact_life():
        return None
    problem, spans = equivalent.problem, mission.equivalent(phase).spans
    inside = {leaf for index, one in mission.dependent.items() for leaf in one.leaves if leaf != index}
    leaves = [index for index in dict.fromkeys([*mission.leaves, *mission.dependent]) if index not in inside]
    row = {leaf: place for place, leaf in enumerate(leaves)}
    rows = np.array([row.get(-1 if span.leaf is None else span.leaf, -1) for span in spans])[:, None]
    r, q, _ = curves_of(problem.laws, np.array([t]))

    def cases(some: slice) -> Curves:
        case = np.arange(2 * len(leaves) + 1)[some]
        sound, failed = rows == case, (rows == case - len(leaves)) & (rows >= 0)
        works = np.where(sound, 1.0, np.where(failed, 0.0, r))
        return Curves(works, np.where(sound, 0.0, np.where(failed, 1.0, q)), np.zeros(works.shape))

    found = NumericPass(problem.plan).system(cases, 2 * len(leaves) + 1).q
    own = Curves(*(curve[:, 0] for curve in _lives(study, mission, leaves, np.array([t]))))
    return Conditioned(
        [*map(mission.leaf, leaves)], float(found[-1]), found[: len(leaves)], found[len(leaves) : -1], own
    )


def leaf_curves(study: Study, names: Collection[str], t: Array) -> dict[str, Curves]:
    """Of those named that are blocks or standby groups with a life of their own, under the load of the phases."""
    mission = mission_of(study)
    tied = {leaf for index, one in mission.dependent.items() for leaf in one.leaves if leaf != index}
    leaves = [leaf for leaf in mission.leaves if mission.leaf(leaf).name in names and leaf not in tied]
    rows = zip(*_lives(study, mission, leaves, t, whole=True), strict=True)
    return {mission.leaf(leaf).name: Curves(*row) for leaf, row in zip(leaves, rows, strict=True)}


def _lives(study: Study, mission: Mission, leaves: Sequence[int], t: Array, whole: bool = False) -> Curves:
    profiles = (profile_of(study, mission, leaf, whole).bind(study.values) for leaf in leaves)
    return curves_of([Segment(profile, 0, len(profile.factors)) for profile in profiles], t)


class PhaseCut(NamedTuple):
    """Leaves that fail the mission if all have failed by the end of a phase, and the chance of that."""

    leaves: tuple[Leaf, ...]
    phase: int
    probability: float


def phase_cuts(
    study: Study, t: float | None, max_order: int | None, limit: int
) -> tuple[list[PhaseCut], dict[int, int]]:
    """All of order 1 and the first ``limit`` or more, and how many there are by order. Without ``t``, no chances.

    A cut set of one phase is left out if it holds one of a later phase, which it would bring about anyway: the cut
    set cancellation of Esary and Ziehms (1975).
    """
    mission, count = mission_of(study), len(study.model.phases)
    if feature := mission.tied:
        raise LimitError(
            f"with 'phases', '{feature}' ties a group to blocks outside it, so the group is no member of a cut set; "
            f"use {Command('importance')}"
        )
    chances = np.full((len(mission.parts), count), math.nan)
    if t is not None:
        line = study.mission_router.timeline
        count = min(line.phase_at(t) + 1, count)
        chances[mission.leaves, :count] = _lives(study, mission, mission.leaves, np.minimum(line.ends[:count], t)).q
    found, by_order = list[PhaseCut](), Counter[int]()
    for needs, _ in independent_sets(mission.parts, during(requirements(mission.parts, mission.roots), count - 1)):
        for stop in sorted({need.stop for need in needs}):
            now = _series(mission.parts, [need for need in needs if need.stop == stop])
            later = _series(mission.parts, [need for need in needs if need.stop > stop])
            own = dict(
                zip((mission.parts[leaf] for leaf in mission.leaves), chances[mission.leaves, stop - 1], strict=True)
            )
            sets, counts = _uncancelled(study, now, later, [float(own[leaf]) for leaf in now.leaves], max_order, limit)
            found += [PhaseCut(leaves, stop - 1, math.prod(float(own[leaf]) for leaf in leaves)) for leaves in sets]
            by_order.update(counts)
    found.sort(key=lambda cut: (len(cut.leaves), 0.0 if t is None else -cut.probability))
    return found, dict(sorted(by_order.items()))


def _series(parts: Sequence[Part], needs: Sequence[Requirement]) -> Assembly:
    whole = Gate(len(needs), tuple(need.part for need in needs), (1,) * len(needs))
    return taken_out(Assembly([*parts, whole], len(parts)), len(parts))


def _uncancelled(
    study: Study, now: Assembly, later: Assembly, chances: list[float], max_order: int | None, limit: int
) -> tuple[list[tuple[Leaf, ...]], dict[int, int]]:
    tree = as_tree(make_plan(now, max_memory=study.max_memory), study.max_memory)
    highest = min(max_order or len(chances), len(chances))
    recipes = recipes_of(tree, "cut", highest if highest < len(chances) else None)
    counts = {order: count for order, count in count_by_order(recipes, highest + 1).items() if count}
    listing = Listing(recipes, None if any(map(math.isnan, chances)) else chances)
    sets: Iterator[tuple[Leaf, ...]] = (tuple(tree.leaves[leaf] for leaf, _ in one) for one in listing.sets(highest))
    if all(isinstance(part, GROUPS) for part in later.parts):
        return list(islice(sets, limit + counts.get(1, 0))), counts
    if sum(counts.values()) > MOST_COMPARED:
        raise LimitError(
            f"a phase has over {MOST_COMPARED:,} cut sets to hold against the later 'phases'; "
            f"ask for the small ones with {Option('max_order', 3)}"
        )
    listed = list(sets)
    members: dict[Leaf, list[int]] = {leaf: [] for leaf in (*now.leaves, *later.leaves)}
    for place, leaves in enumerate(listed):
        for leaf in leaves:
            members[leaf].append(place)

    def works(leaf: Leaf) -> int:
        bits = np.ones(len(listed), bool)
        bits[members[leaf]] = False
        return int.from_bytes(np.packbits(bits, bitorder="little").tobytes(), "little")

    spared = f"{holds(later, works, 2 ** len(listed) - 1):b}"[::-1]
    kept = [leaves for leaves, bit in zip(listed, spared, strict=False) if bit == "1"]
    return kept, Counter(map(len, kept))

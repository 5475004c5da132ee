"""Minimal cut sets and path sets: how many there are, and the smallest of them with their probabilities."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from functools import partial
from itertools import islice, zip_longest

from rbd.display import Table, brief, probability
from rbd.errors import InputError, Unanswerable
from rbd.measures.reliability import ignored_repair
from rbd.measures.study import Study
from rbd.model.assembly import Assembly, Leaf, Standby, Unit, units_in, units_of
from rbd.model.labels import Labels, labels_of
from rbd.model.meaning import holds, survives
from rbd.progress import task
from rbd.records import Result
from rbd.remedies import Command, Option
from rbd.structure.sets.counting import count_by_order, count_sets
from rbd.structure.sets.listing import Listing, Member
from rbd.structure.sets.recipes import Listed, Recipes, recipes_of
from rbd.structure.sets.zbdd import Kind
from rbd.studies.baseline import baseline_if_known, time_asked, tree_of, why_no_numbers
from rbd.studies.copy_names import CopyNames

ROWS_FOR_PEOPLE = 30
DEFAULT_LIMIT = 1000
MOST_NAMES = 5_000_000
"""In all the listed sets together."""
LONGEST_SET = 200_000
MOST_SINGLE_POINTS = 10_000
# Without a highest order the count is split by order only where that costs next to nothing.
MOST_BLOCKS_BY_ORDER = 1000
MOST_NODES_BY_ORDER = 20_000
_WITH_NEGATION = {
    "cut": "with 'not', these are the least sets whose failure fails the system while all other blocks work; they are "
    "not its prime implicants, and a further failure may make it work again",
    "path": "with 'not', these are the least sets that keep the system working while all other blocks have failed; "
    "a further working block may make it fail",
}


@dataclass(frozen=True)
class MinimalSets(Result):
    """The minimal cut sets or path sets, as ``System.cuts`` and ``System.paths`` give them.

    Attributes
    ----------
    kind : {"cut", "path"}
    count : int
        That of all sets within ``max_order``, however many are listed.
    sets : tuple of tuple of str
        The first of them, the smallest first. A standby group is one member.
    probabilities : tuple of float or None
        That all blocks of a cut set have failed at ``t``, or that all of a path set work.
    by_order : dict of int to int or None
        How many sets there are of each size.
    single_points : tuple of str
        With the cut sets, the blocks whose failure alone fails the system. A standby group with a spare is none.
    max_order : int or None
    t : float or None
    notes : tuple of str
    phases : tuple of str
        In a mission, the phase of each cut set: the mission fails if all its blocks have failed by the end of that.

    Examples
    --------
    >>> import rbd
    >>> rbd.loads("{blocks: {tank: , pump: }, graph: tank -> parallel(2 * pump)}").cuts().single_points
    ('tank',)
    """

    kind: Kind
    count: int
    sets: tuple[tuple[str, ...], ...]
    probabilities: tuple[float, ...] | None
    by_order: dict[int, int] | None
    single_points: tuple[str, ...]
    max_order: int | None
    t: float | None
    notes: tuple[str, ...] = ()
    labels: Labels = field(default_factory=Labels, repr=False, compare=False, metadata={"json": False})
    """What the table calls the nodes and links of a network."""
    phases: tuple[str, ...] = ()

    def summary(self) -> str:
        """The count in words."""
        within = "" if self.max_order is None else f" up to order {self.max_order}"
        first = "is" if len(self.sets) == 1 else f"{len(self.sets):,} are"
        listed = f"; the first {first} listed" if 0 < len(self.sets) < self.count else ""
        return f"{large_count(self.count)} minimal {self.kind} set{'' if self.count == 1 else 's'}{within}{listed}"

    def table(self) -> Table:
        """The listed sets, for people."""
        rows = [[brief(self.labels.of(names)) or "(no block)", str(len(names))] for names in self.sets]
        for row, chance in zip(rows, self.probabilities or (), strict=False):
            row.append(probability(chance))
        header = ["Blocks", "Order", "Probability"][: 2 if self.probabilities is None else 3]
        if self.phases:
            for row, cell in zip([header, *rows], ["Failed by the end of", *self.phases], strict=True):
                row.insert(1, cell)
        return Table(header, rows, self.summary(), text_columns=1 + bool(self.phases))

    def tables(self) -> Iterator[Table | str]:
        yield self.table() if self.sets else self.summary()
        if self.by_order and len(self.by_order) > 1 and len(self.sets) < self.count:
            rows = [(str(order), large_count(count)) for order, count in self.by_order.items()]
            yield Table(("Order", "Sets"), rows[:ROWS_FOR_PEOPLE])
        if self.single_points:
            yield f"Single points of failure: {brief(self.labels.of(self.single_points))}"
        elif self.kind == "cut" and () not in self.sets:
            yield "No single point of failure."

    def records(self) -> Iterator[dict[str, object]]:
        for names, chance, phase in zip_longest(self.sets, self.probabilities or (), self.phases):
            yield {"order": len(names), "probability": chance, "blocks": names} | ({"phase": phase} if phase else {})


def cuts(study: Study, t: float | None = None, max_order: int | None = None, limit: int = DEFAULT_LIMIT) -> MinimalSets:
    """The smallest sets of blocks whose failure fails the system."""
    return _minimal_sets(study, "cut", t, max_order, limit)


def paths(
    study: Study, t: float | None = None, max_order: int | None = None, limit: int = DEFAULT_LIMIT
) -> MinimalSets:
    """The smallest sets of blocks that keep the system working."""
    return _minimal_sets(study, "path", t, max_order, limit)


def large_count(count: int) -> str:
    """All the digits, while they fit on a line."""
    return f"{count:,}" if count < 10**30 else f"about {Decimal(count):.5e}"


def _minimal_sets(study: Study, kind: Kind, t: float | None, max_order: int | None, limit: int) -> MinimalSets:
    if max_order is not None and max_order < 1:
        raise InputError(f"{Option('max_order', max_order)} is too low", "it must be 1 or more")
    if limit < 0:
        raise InputError(f"{Option('limit', limit)} is too low", "it must be 0 or more")
    if study.model.phases and kind == "path":
        cause = "a mission of 'phases' has no path sets, as each block is needed up to a time of its own"
        raise Unanswerable(cause, f"{Command('cuts')} lists its cut sets")
    if study.model.phases:
        return _cuts_of_phases(study, t, max_order, limit)
    baseline, unknown = baseline_if_known(study, t) if limit else (None, "")
    notes = [f"no probabilities: {unknown}"] if unknown else []
    if baseline:
        notes += [
            *baseline.notes,
            *ignored_repair(study.model, "the probabilities are those of blocks that stay failed"),
        ]
    chances = (baseline.q if kind == "cut" else baseline.r).tolist() if baseline else None

    tree, names = tree_of(study), CopyNames(study.assembly)
    notes += [] if tree.coherent else [_WITH_NEGATION[kind]]
    blocks = sum(tree.copies()[: len(tree.leaves)])
    recipes = recipes_of(tree, kind, max_order if max_order and max_order < blocks else None)
    count, by_order = _counts(recipes, blocks)
    listing = Listing(recipes, chances)
    wanted = min(limit, count)
    found = list(_within_room(listing.sets(min(recipes.max_order or blocks, LONGEST_SET)), wanted))
    if len(found) < wanted:
        notes.append(f"only {len(found):,} sets are listed: the next would make the list too long to print")
    singles = [
        members for members in islice(listing.sets(1), MOST_SINGLE_POINTS + 1 if kind == "cut" else 0) if members
    ]
    if len(singles) > MOST_SINGLE_POINTS:
        notes.append(f"only the {MOST_SINGLE_POINTS:,} most probable single points of failure are named")
    points = [
        name
        for (one,) in singles[:MOST_SINGLE_POINTS]
        for name in _single_points(tree.leaves[one[0]], names.name(*one))
    ]
    points += _shared_single_points(study.assembly) if kind == "cut" and not study.has_independent_leaves else ()

    return MinimalSets(
        kind,
        count,
        tuple(tuple(names.name(*member) for member in members) for members in found),
        None if chances is None else tuple(math.prod(chances[leaf] for leaf, _ in members) + 0.0 for members in found),
        by_order,
        tuple(dict.fromkeys(points)),
        max_order,
        baseline.t if baseline else None,
        tuple(notes),
        labels_of(study.model),
    )


def _cuts_of_phases(study: Study, t: float | None, max_order: int | None, limit: int) -> MinimalSets:
    from rbd.studies.phases import phase_cuts

    unknown = why_no_numbers(study)
    notes = [f"no probabilities, and all phases: {unknown}"] if unknown else []
    notes += () if unknown else ignored_repair(study.model, "the probabilities are those of blocks that stay failed")
    t = None if unknown else time_asked(study, t)[0]
    found, by_order = phase_cuts(study, t, max_order, limit)
    singles = (cut.leaves[0] for cut in found if len(cut.leaves) == 1)
    return MinimalSets(
        "cut",
        sum(by_order.values()),
        tuple(tuple(leaf.name for leaf in cut.leaves) for cut in found[:limit]),
        None if unknown else tuple(cut.probability for cut in found[:limit]),
        by_order,
        tuple(name for leaf in singles for name in _single_points(leaf, leaf.name)),
        max_order,
        t,
        tuple(notes),
        phases=tuple(study.model.phases[cut.phase].name for cut in found[:limit]),
    )


def _single_points(leaf: Leaf, name: str) -> list[str]:
    """Those of a leaf that is a cut by itself. A standby group with a spare has none but what all its items need."""
    if not isinstance(leaf, Standby) or leaf.need == sum(leaf.counts):
        return [name]
    needed = dict.fromkeys(unit.name for unit in units_in(leaf) if unit.shared)
    return [block for block in needed if not survives(leaf, _named(block))]


def _shared_single_points(assembly: Assembly) -> Iterator[str]:
    """A block that several leaves hold can fail them all at once."""
    for name in dict.fromkeys(unit.name for leaf in assembly.leaves for unit in units_of(leaf) if unit.shared):
        if not holds(assembly, partial(survives, failed=_named(name))):
            yield name


def _counts(recipes: Recipes, blocks: int) -> tuple[int, dict[int, int] | None]:
    nodes = sum(len(recipe.family.levels) for recipe in recipes.steps if isinstance(recipe, Listed))
    if recipes.max_order is None and (blocks > MOST_BLOCKS_BY_ORDER or nodes > MOST_NODES_BY_ORDER):
        return count_sets(recipes), None
    by_order = count_by_order(recipes, recipes.max_order or blocks + 1)
    return sum(by_order.values()), by_order


def _within_room(sets: Iterable[list[Member]], wanted: int) -> Iterator[list[Member]]:
    room = MOST_NAMES
    with task("Listing sets", min(wanted, room)) as advance:
        for members in islice(sets, min(wanted, room)):
            room -= len(members)
            if room < 0:
                return
            yield members
            advance(1)


def _named(name: str) -> Callable[[Unit], bool]:
    return lambda unit: unit.name == name

"""Which block matters: seven measures of importance for every block.

They come from one reverse pass if the blocks are independent, and else from solving the system twice for each block.
See Rausand, Barros and Høyland, "System Reliability Theory", third edition, 2021, chapter 7.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

import numpy as np

from rbd.display import Table, counted
from rbd.errors import InputError, nearest
from rbd.estimates import Band, Estimate, Estimated, combined, ratio, weakest
from rbd.laws.law import Array
from rbd.measures.availability import require_repairs
from rbd.measures.catalogue import LESS, Query, is_safety_function
from rbd.measures.reliability import ignored_repair
from rbd.measures.study import Study
from rbd.model.assembly import Assembly, Gate, Leaf, Unit
from rbd.model.labels import Labels, labels_of
from rbd.progress import task
from rbd.records import Result, plain
from rbd.remedies import Option
from rbd.routing.findings import ERROR_WORDS
from rbd.routing.router import LeafChances
from rbd.solvers.contract import Kind, Question
from rbd.structure.gradient import Gradient, ReversePass
from rbd.structure.sets.coverage import BRIEF, PATIENT, Effort, cut_coverage
from rbd.structure.tree import as_tree
from rbd.studies.baseline import checked_time, measure_asked, time_asked, tree_of, why_no_numbers
from rbd.studies.copy_names import CopyNames
from rbd.studies.variants import SHARE_OF_THE_WHOLE, for_variants, with_cause, with_leaf

MEASURES = ("birnbaum", "criticality", "fussell_vesely", "diagnostic", "raw", "rrw", "structural")
MOST_BLOCKS = 250_000
"""Beyond this many, the copies of a block are given once, under the name of the first."""
_HEADER = ("Block", "Birnbaum", "Criticality", "Fussell-Vesely", "Diagnostic", "RAW", "RRW", "Structural")
_UNKNOWN = Estimate(math.nan)


@dataclass(frozen=True)
class BlockImportance(Estimated):
    """With Q the system's unreliability and q the block's. A measure that is 0/0, or was left out, is None."""

    birnbaum: float | None
    """Q(block failed) - Q(block sound)."""
    criticality: float | None
    """1 - Q(block sound) / Q: the share of Q that a perfect block would remove."""
    fussell_vesely: float | None
    """P(some minimal cut that holds the block has failed) / Q."""
    diagnostic: float | None
    """P(block failed, given that the system has)."""
    raw: float | None
    """Risk achievement worth: Q(block failed) / Q."""
    rrw: float | None
    """Risk reduction worth: Q / Q(block sound)."""
    structural: float | None
    """The Birnbaum importance with every block at 1/2."""
    block: str
    """The block that this is, or is a copy of."""


@dataclass(frozen=True)
class Importance(Estimated, Result):
    """The blocks ranked by how much they matter, as ``System.importance`` gives them.

    Attributes
    ----------
    t : float or None
    unreliability : float or None
        The system's value of the ``measure``: for down time, the steady unavailability.
    blocks : dict of str to BlockImportance
        The most important first. Each has ``birnbaum``, ``criticality``, ``fussell_vesely``, ``diagnostic``, ``raw``,
        ``rrw`` and ``structural``, and the declared ``block``.
    exact : bool
        If it is false, each inexact ``KEY`` has ``KEY_bounds`` (proven) or ``KEY_ci`` (95% or more).
    notes : tuple of str
    measure : str
        What the blocks matter for.

    Examples
    --------
    >>> import rbd
    >>> line = rbd.loads("{blocks: {tank: {q: 0.01}, pump: {q: 0.2}}, graph: tank -> parallel(2 * pump)}")
    >>> round(line.importance().blocks["tank"].birnbaum, 12)
    0.96
    """

    t: float | None
    unreliability: float | None
    blocks: dict[str, BlockImportance]
    exact: bool = True
    notes: tuple[str, ...] = ()
    labels: Labels = field(default_factory=Labels, repr=False, compare=False, metadata={"json": False})
    """What the table calls the nodes and links of a network."""
    measure: str = "unreliability"

    def table(self, most_rows: int | None = None) -> Table:
        """A row for each block, with copies that do not differ folded into one."""
        rows = []
        for (_, cells), group in groupby(self.blocks, lambda name: _shown(self.blocks[name])):
            first, *others = self.labels.of(group)
            rows.append([f"{first} … {others[-1]} ({len(others) + 1:,})" if others else first, *cells])
        cut = most_rows is not None and len(rows) > most_rows
        title = f"Importance: the first {most_rows} of {len(rows):,} rows" if cut else "Importance"
        return Table(_HEADER, rows[:most_rows], title, text_columns=1)

    def tables(self) -> list[Table]:
        return [self.table()]

    def records(self) -> Iterator[dict[str, object]]:
        for name, row in self.blocks.items():
            yield {"block": name} | plain(row) | {"block": name}


class _Figures(NamedTuple):
    """For some of the MEASURES, a value for each leaf of the ``assembly``, then for each of the common ``causes``."""

    assembly: Assembly
    columns: dict[str, Band]
    total: Estimate
    notes: list[str]
    causes: tuple[str, ...] = ()


def importance(
    study: Study,
    t: float | None = None,
    availability: bool = False,
    fussell_vesely: bool = True,
    by: str = "criticality",
    patient: bool = False,
    of: str | None = None,
) -> Importance:
    """The importance of every block at ``t``, with ``availability`` for down time, or for the measure ``of``.

    A standby group is one unit, and a common cause another. The blocks are ranked ``by`` one measure.
    The Fussell-Vesely importance gets a second or two, or if ``patient`` about a minute.
    """
    if by not in MEASURES:
        raise InputError(f"there is no importance measure '{by}'", nearest(by, MEASURES) or ", ".join(MEASURES))
    effort = (PATIENT if patient else BRIEF) if fussell_vesely else None
    t, query = None if t is None else checked_time(t), measure_asked(study, t, availability, of)
    if query is None and not study.model.phases and (unknown := why_no_numbers(study)):
        t, notes = None, [f"only the structural importance is given: {unknown}"]
        figures = _by_reverse_pass(study, None, None)
    else:
        t, chosen = (t, ()) if query else time_asked(study, t)
        counted_repair = f"{Option('availability', True)} gives the importance for down time"
        counted_repair += f", and {Option('of', 'pfd_avg')} that for PFDavg" * is_safety_function(study.model)
        counted_repair = "it is for blocks that stay failed" if study.model.phases else counted_repair
        notes = [*chosen, *(() if query else ignored_repair(study.model, counted_repair))]
        query = query or Query("unreliability", t)
        figures = _figures(study, query, effort)
    error = weakest(band.kind for band in figures.columns.values())
    notes += [*figures.notes, *[f"the figures in brackets are {ERROR_WORDS[error]}"] * (error != "exact")]
    return Importance.of(
        t=t,
        unreliability=figures.total,
        blocks=_rows(figures, by, notes),
        exact=error == "exact",
        notes=tuple(notes),
        labels=labels_of(study.model),
        measure=query.name if query else "unreliability",
    )


def _figures(study: Study, query: Query, effort: Effort | None) -> _Figures:
    if query.measure.better != LESS:
        raise InputError(
            f"importance is for a measure of which less is better, and not for {query.name}",
            "name one such as unavailability",
        )
    if study.model.phases and query.name == "unreliability" and (figures := _in_mission(study, query)):
        return figures
    leaves = None
    if query.name == "unreliability" and not query.with_repair:
        leaves = study.router.leaves(Question(Kind.LIFETIME, frozenset({query.name}), (query.argument or 0.0,)))
    elif query == Query("unavailability"):
        require_repairs(study)
        leaves = study.router.leaves(Question(Kind.STEADY, frozenset({query.name})))
    if leaves is None:
        return _by_solving_again(study, query)
    return _by_reverse_pass(study, leaves, effort) if leaves.error == "exact" else _by_two_passes(study, leaves)


def _in_mission(study: Study, query: Query) -> _Figures | None:
    """None if the mission is to be solved again for each block, as it is with repair."""
    from rbd.studies.phases import pinned

    t, tied = time_asked(study, query.argument)[0], study.mission_router.mission().tied
    if (query.with_repair and not tied) or not (found := pinned(study, t or 0.0, query.with_repair)):
        return None
    sound, failed = (Band.exact(row).estimates() for row in (found.sound, found.failed))
    columns = _from_totals(total := Estimate(found.total), sound, failed)
    with np.errstate(divide="ignore", invalid="ignore"):
        through_it = found.total - found.sound + found.own.q * found.sound
        columns["diagnostic"] = Band.exact(np.clip(through_it / found.total, 0.0, 1.0))
    notes = ["a block is taken as perfect through all phases, and as failed before the first"]
    notes += [f"blocks that '{tied}' ties together count as one, which fails if they fail the mission"] * bool(tied)
    every = Gate(0, tuple(range(len(found.leaves))), (1,) * len(found.leaves))
    return _Figures(Assembly([*found.leaves, every], len(found.leaves)), columns, total, notes)


def _by_reverse_pass(study: Study, chances: LeafChances | None, effort: Effort | None) -> _Figures:
    reverse = ReversePass(tree_of(study))
    leaves = len(reverse.tree.leaves)
    half = np.full(leaves, 0.5)
    cases = [(chances.r.value, chances.q.value), (half, half)] if chances else [(half, half)]
    r, q = (np.stack(columns, axis=1) for columns in zip(*cases, strict=True))
    gradient = reverse.at(r, q)
    columns = {"structural": gradient.birnbaum[:leaves, -1]}
    notes = [] if gradient.resolved else ["a Birnbaum importance below 1e-20 of the unreliability has fewer digits"]
    total, coherent = math.nan, reverse.tree.coherent
    if chances:
        total = float(gradient.values.q[reverse.tree.root, 0])
        covered = cut_coverage(reverse, gradient, effort)[:leaves] if effort and coherent else np.full(leaves, math.nan)
        columns |= zip(MEASURES, _ratios(gradient, chances.q.value, covered, total, coherent), strict=False)
        if effort and not coherent:
            notes.append(
                "with 'not', a failure can help: such a block's Birnbaum importance is negative, "
                "and there is no Fussell-Vesely importance"
            )
        elif effort and (missing := int(np.isnan(covered).sum())):
            notes.append(
                f"the exact Fussell-Vesely importance of {counted(missing, 'block')} would take too long, and is left "
                "out; it lies between the criticality and the diagnostic importance"
                + ("" if effort is PATIENT else f", and {Option('fussell_vesely', True)} tries for longer")
            )
    if total == 0:
        notes.append("the system's unreliability is 0, or below 1e-308, so the measures relative to it are undefined")
    return _Figures(study.assembly, {name: Band.exact(one) for name, one in columns.items()}, Estimate(total), notes)


def _ratios(gradient: Gradient, q: Array, covered: Array, total: float, coherent: bool) -> list[Array]:
    birnbaum, sound = gradient.birnbaum[: len(q), 0], gradient.sound[: len(q), 0]
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        shares = np.minimum(np.stack([birnbaum * q, covered, (sound + birnbaum) * q]) / total, 1.0)
        return [birnbaum, *shares, *np.maximum([(sound + birnbaum) / total, total / sound], float(coherent))]


def conditioned(study: Study, chances: LeafChances) -> tuple[Estimate, list[Estimate], list[Estimate]]:
    """The system's Q as it is, with each leaf sound, and with each failed, between the best and the worst case.

    With 'not', the best leaves need not give the best system. But Q is a sum of products that have an R or a Q of each
    copy, and so is least where both of those are, though they then add up to less than 1.
    """
    r, q, kind = chances.r, chances.q, chances.error
    best, worst = (r.high, r.low) if study.coherent else (r.low, r.high)
    ends = []
    for plan, works, fails in ((chances.plans[-1], best, q.low), (chances.plans[0], worst, q.high)):
        reverse, count = ReversePass(as_tree(plan, study.max_memory)), len(works)
        sums = np.ones(count) if study.coherent else np.maximum(works + fails, 1e-300)
        gradient = reverse.at((works / sums)[:, None], (fails / sums)[:, None])
        copies = np.array(reverse.tree.copies()[:count], float)
        scale, pinned = np.exp(min(copies @ np.log(sums), 700)), (gradient.sound, gradient.birnbaum)
        sound, birnbaum = (rows[:count, 0] * scale / sums ** (copies > 0) for rows in pinned)
        found = gradient.values.q[reverse.tree.root] * scale, sound, sound + birnbaum
        ends.append([np.minimum(one, 1.0) for one in found])
    total, if_sound, if_failed = (Band.between(*pair)._replace(kind=kind) for pair in zip(*ends, strict=True))
    return total.estimates()[0], if_sound.estimates(), if_failed.estimates()


def _by_two_passes(study: Study, chances: LeafChances) -> _Figures:
    total, sound, failed = conditioned(study, chances)
    columns = _from_totals(total, sound, failed)
    columns["diagnostic"] = Band.of(
        [
            ratio(combined(float.__mul__, *pair), total).through(lambda x: min(x, 1.0))
            for pair in zip(failed, chances.q.estimates(), strict=True)
        ]
    )
    if len(chances.plans) == 1:
        columns["structural"] = _by_reverse_pass(study, None, None).columns["structural"]
    return _Figures(study.assembly, columns, total, [])


def _by_solving_again(study: Study, query: Query) -> _Figures:
    modules = study.router.modules
    leaves, causes, names = modules.written.leaves, sorted(modules.striking), CopyNames(modules.written)
    study = study.given_time(SHARE_OF_THE_WHOLE)
    notes: list[str] = []
    total, each = query.read(study, notes), for_variants(study, 2 * (len(leaves) + len(causes)))

    def variants(works: bool) -> Iterator[Study | None]:
        yield from (with_leaf(each, leaf, works, names.copies(index)) for index, leaf in enumerate(leaves))
        yield from (with_cause(each, cause, works) for cause in causes)

    sound, failed = list[Estimate](), list[Estimate]()
    with task("Solving for each block", 2 * (len(leaves) + len(causes))) as advance:
        for works, found in ((True, sound), (False, failed)):
            for variant in variants(works):
                found.append(query.read(variant) if variant else _UNKNOWN)
                advance(1)
    columns = _from_totals(total, sound, failed)
    titles = tuple(study.model.common_causes[cause].name for cause in causes)
    if study.has_independent_leaves and study.exact_plan:
        plain = _by_reverse_pass(study, None, None).columns["structural"].value
        known = dict(zip((leaf.name for leaf in study.assembly.leaves), plain.tolist(), strict=True))
        columns["structural"] = Band.exact(
            [known.get(name, math.nan) for name in (*(leaf.name for leaf in leaves), *titles)]
        )
    note = (
        "the system was solved with each block perfect, and with it down for good and taking no crew; "
        "the Fussell-Vesely and the diagnostic importance need independent blocks"
    )
    return _Figures(modules.written, columns, total, [note, *notes], titles)


def _from_totals(total: Estimate, sound: list[Estimate], failed: list[Estimate]) -> dict[str, Band]:
    """From the system's value as it is, with each block sound, and with each failed."""

    def rounded_off(share: float) -> float:
        return 0.0 if abs(share) < 1e-12 else share

    return {
        "birnbaum": Band.of([combined(float.__sub__, *pair) for pair in zip(failed, sound, strict=True)]),
        "criticality": Band.of([ratio(one, total).through(lambda rest: rounded_off(1 - rest)) for one in sound]),
        "raw": Band.of([ratio(one, total) for one in failed]),
        "rrw": Band.of([ratio(total, one) for one in sound]),
    }


def _rows(figures: _Figures, by: str, notes: list[str]) -> dict[str, BlockImportance]:
    """Every copy by name, ranked."""
    leaves, names = figures.assembly.leaves, CopyNames(figures.assembly)
    copies = [names.copies(leaf) for leaf in range(len(leaves))]
    if sum(copies) > max(MOST_BLOCKS, len(copies)):
        notes.append(f"there are {sum(copies):,} blocks, so the first of each run of copies stands for them all")
        copies = [1] * len(copies)
    declared = [*map(_declared, leaves), *figures.causes]
    rows = BlockImportance.rows(block=declared, **{name: figures.columns.get(name) for name in MEASURES})
    keys = [figures.columns[name].value for name in ("structural", "birnbaum", by) if name in figures.columns]
    blocks = {}
    for row in _ranked(np.array(keys)):
        named = [names.name(row, copy) for copy in range(copies[row])] if row < len(leaves) else [declared[row]]
        blocks.update(dict.fromkeys(named, rows[row]))
    return blocks


def _declared(leaf: Leaf) -> str:
    return leaf.block if isinstance(leaf, Unit) else leaf.name


def _ranked(keys: Array) -> list[int]:
    """By the last row, and then by the others. Those that differ only by rounding stay in reading order."""
    fraction, exponent = np.frexp(np.nan_to_num(keys, posinf=1e300))
    ranked: list[int] = np.lexsort(-np.ldexp(fraction.round(10), exponent)).tolist()
    return ranked


def _shown(row: BlockImportance) -> tuple[str, tuple[str, ...]]:
    return row.block, tuple(row.estimate(measure).shown(digits=4) for measure in MEASURES)

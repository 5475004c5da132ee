"""Which block matters: seven measures of importance for every block, from one reverse pass."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from rbd.display import Table, counted, number
from rbd.errors import InputError, LimitError, nearest
from rbd.laws.law import Array
from rbd.measures.study import Study
from rbd.model.assembly import Unit
from rbd.model.labels import Labels, labels_of
from rbd.model.model import RepairPolicy
from rbd.structure.gradient import Gradient, ReversePass
from rbd.structure.sets.coverage import BRIEF, PATIENT, Effort, cut_coverage
from rbd.studies.copy_names import CopyNames
from rbd.studies.mission import Mission, ignored_repair, mission_if_known, tree_of

MEASURES = ("birnbaum", "criticality", "fussell_vesely", "diagnostic", "raw", "rrw", "structural")
MOST_BLOCKS = 250_000
"""Beyond this many, the copies of a block are given once, under the name of the first."""
_HEADER = ("Block", "Birnbaum", "Criticality", "Fussell-Vesely", "Diagnostic", "RAW", "RRW", "Structural")


@dataclass(frozen=True, slots=True)
class BlockImportance:
    """With Q the system's unreliability and q the block's. A measure that is 0/0, or was left out, is None."""

    birnbaum: float | None
    """Q(block failed) - Q(block sound)."""
    criticality: float | None
    """birnbaum q / Q: the share of Q that a perfect block would remove."""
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
class Importance:
    """``blocks`` is ranked, the most important first. For downtime, ``unreliability`` is the steady unavailability."""

    t: float | None
    unreliability: float | None
    blocks: dict[str, BlockImportance]
    exact: bool = True
    """False if limited crews or stops had to be left out of account."""
    notes: tuple[str, ...] = ()
    labels: Labels = field(default_factory=Labels, repr=False, compare=False, metadata={"json": False})
    """What the table calls the nodes and links of a network."""

    def table(self, most_rows: int | None = None) -> Table:
        """A row for each block, with copies that do not differ folded into one."""
        rows = []
        for (_, cells), group in groupby(self.blocks, lambda name: _shown(self.blocks[name])):
            first, *others = self.labels.of(group)
            rows.append([f"{first} … {others[-1]} ({len(others) + 1:,})" if others else first, *cells])
        cut = most_rows is not None and len(rows) > most_rows
        title = f"Importance: the first {most_rows} of {len(rows):,} rows" if cut else "Importance"
        return Table(_HEADER, rows[:most_rows], title, text_columns=1)


class _Figures(NamedTuple):
    """A row for each of the MEASURES and a column for each leaf, NaN where there is no figure."""

    table: Array
    unreliability: float | None
    notes: list[str]


def importance(
    study: Study,
    t: float | None = None,
    availability: bool = False,
    fussell_vesely: bool = True,
    by: str = "criticality",
    patient: bool = False,
) -> Importance:
    """The importance of every block at ``t``, or with ``availability`` for the steady unavailability.

    A standby group is one unit, and the shock of a common cause another. The blocks are ranked ``by`` one measure.
    The Fussell-Vesely importance gets a second or two, or if ``patient`` about a minute.
    """
    if by not in MEASURES:
        raise InputError(f"there is no importance measure '{by}'", nearest(by, MEASURES) or ", ".join(MEASURES))
    mission: Mission | None
    if availability:
        mission, exact = _steady_state(study, t)
        notes = list(mission.notes)
    else:
        (mission, unknown), exact = mission_if_known(study, t), True
        notes = list(mission.notes) if mission else [f"only the structural importance is given: {unknown}"]
        notes += ignored_repair(study.model, "--availability gives the importance for down time")
    reverse = ReversePass(tree_of(study))
    figures = _figures(reverse, mission, (PATIENT if patient else BRIEF) if fussell_vesely else None)
    names = CopyNames(study.assembly)
    copies = [names.copies(leaf) for leaf in range(len(reverse.tree.leaves))]
    if sum(copies) > max(MOST_BLOCKS, len(copies)):
        notes.append(f"there are {sum(copies):,} blocks, so the first of each run of copies stands for them all")
        copies = [1] * len(copies)
    rows = np.where(np.isnan(figures.table), np.array(None), figures.table).T.tolist()
    blocks = {}
    for leaf in _ranked(figures.table, by):
        part = reverse.tree.leaves[leaf]
        row = BlockImportance(*rows[leaf], block=part.block if isinstance(part, Unit) else part.name)  # type: ignore[misc]
        blocks.update({names.name(leaf, copy): row for copy in range(copies[leaf])})
    return Importance(
        mission.t if mission else None,
        figures.unreliability,
        blocks,
        exact,
        (*notes, *figures.notes),
        labels_of(study.model),
    )


def _steady_state(study: Study, t: float | None) -> tuple[Mission, bool]:
    """The leaves' steady availabilities, and whether they really are independent, as the measures take them to be."""
    from rbd.measures.availability import steady_leaves

    if t is not None:
        raise InputError("importance for downtime is that of the steady state", "leave out -t, or --availability")
    if (leaves := steady_leaves(study)) is not None:
        return Mission(None, leaves[0], leaves[1]), True
    if (leaves := steady_leaves(replace(study, model=replace(study.model, repair=RepairPolicy())))) is None:
        raise LimitError(
            "a common cause ties the outages of its blocks together, so they have no importance for downtime one by "
            "one; use 'rbd importance -t', or 'rbd compare' on the changes that you have in mind"
        )
    note = (
        "importance is defined for independent blocks, so this is for a crew at every block and no stops; "
        "'rbd compare' weighs a change under the model's own repair policy"
    )
    return Mission(None, leaves[0], leaves[1], (note,)), False


def _figures(reverse: ReversePass, mission: Mission | None, effort: Effort | None) -> _Figures:
    leaves = len(reverse.tree.leaves)
    half = np.full(leaves, 0.5)
    cases = [(mission.r, mission.q), (half, half)] if mission else [(half, half)]
    r, q = (np.stack(columns, axis=1) for columns in zip(*cases, strict=True))
    gradient = reverse.at(r, q)
    table = np.full((len(MEASURES), leaves), math.nan)
    table[-1] = gradient.birnbaum[:leaves, -1]
    notes = [] if gradient.resolved else ["a Birnbaum importance below 1e-20 of the unreliability has fewer digits"]
    if mission is None:
        return _Figures(table, None, notes)
    total = float(gradient.values.q[reverse.tree.root, 0])
    covered = cut_coverage(reverse, gradient, effort)[:leaves] if effort else np.full(leaves, math.nan)
    table[:-1] = _ratios(gradient, mission.q, covered, total)
    if effort and (missing := int(np.isnan(covered).sum())):
        notes.append(
            f"the exact Fussell-Vesely importance of {counted(missing, 'block')} would take too long, and is left out; "
            "it lies between the criticality and the diagnostic importance"
            + ("" if effort is PATIENT else ", and --fussell-vesely tries for longer")
        )
    if total == 0:
        notes.append("the system's unreliability is 0, or below 1e-308, so the measures relative to it are undefined")
    return _Figures(table, total, notes)


def _ratios(gradient: Gradient, q: Array, covered: Array, total: float) -> list[Array]:
    birnbaum, sound = gradient.birnbaum[: len(q), 0], gradient.sound[: len(q), 0]
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        shares = np.minimum(np.stack([birnbaum * q, covered, (sound + birnbaum) * q]) / total, 1.0)
        return [birnbaum, *shares, np.maximum((sound + birnbaum) / total, 1.0), np.maximum(total / sound, 1.0)]


def _ranked(table: Array, by: str) -> list[int]:
    """The leaves, by one measure and then by others. Those that differ only by rounding stay in reading order."""
    with np.errstate(divide="ignore"):
        keys = np.log(np.nan_to_num(table[[-1, 0, MEASURES.index(by)]], posinf=math.inf)).round(10)
    ranked: list[int] = np.lexsort(-keys).tolist()
    return ranked


def _shown(row: BlockImportance) -> tuple[str, tuple[str, ...]]:
    return row.block, tuple(number(getattr(row, measure), 4) for measure in MEASURES)

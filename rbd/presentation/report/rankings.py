"""Where the system is weak: the blocks by importance, and the minimal cut sets."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import groupby, islice

from rbd.display import listed, percent
from rbd.presentation.diagram.colouring import box_importances
from rbd.presentation.diagram.shading import Scale, Shading
from rbd.presentation.report.analysis import Analysis
from rbd.presentation.report.parts import Bar, Bars, Part, Remark, Words, remarks

CONTRIBUTORS = 3
MOST_ROWS = 25
LEAST_SHARE = 1e-4
"""Smaller ones all get the palest colour."""

_MEANINGS = {
    "Birnbaum": "how much greater the {} is with the block failed than with it sound",
    "Criticality": "the share of the {} that a perfect block would remove",
    "Fussell-Vesely": "the share of system failures in which a minimal cut set that holds the block has failed",
    "Diagnostic": "the chance that the block has failed, given that the system has",
    "RAW": "the factor by which the {} rises with the block failed",
    "RRW": "the factor by which it falls with the block perfect",
    "Structural": "the Birnbaum importance with every block at 1/2",
}


def contributors(analysis: Analysis) -> Iterator[Part]:
    """The most critical blocks. Those that tie are one."""
    found = analysis.importance
    rows = ((name, row) for name, row in found.blocks.items() if row.criticality and row.criticality > 0)
    bars = []
    for _, group in islice(groupby(rows, lambda pair: f"{pair[1].criticality:.6g}"), CONTRIBUTORS):
        (name, row), *others = group
        kinds = listed(found.labels.of(dict.fromkeys([row.block, *(other.block for _, other in others)])))
        label = f"{kinds}, any one of {len(others) + 1:,}" if others else found.labels[name]
        bars.append(Bar.of(label, row.estimate("criticality")))
    if bars:
        meaning = f"The share of the {analysis.kind.lost} that a perfect block would remove."
        queues = not found.exact and not found.intervals() and not analysis.kind.is_of_life
        yield Bars(
            "Biggest contributors",
            bars,
            meaning + " Approximate: each wait for a crew or a part counts by its mean." * queues,
        )


def loss_shading(analysis: Analysis, keys: Collection[str]) -> Shading:
    """The criticality of the boxes with these keys."""
    study, found = analysis.study, analysis.importance
    causes = range(len(study.model.common_causes))
    wired = study.router.modules.written if study.model.phases else study.wired(striking=causes)
    shares = {key: abs(share) for key, share in box_importances(wired, found, "criticality", keys).items()}
    scale = Scale.over([max(share, LEAST_SHARE) for share in shares.values()])
    title = f"{'Share' if found.exact else 'Rough share'} of the {analysis.kind.lost} that a perfect block would remove"
    return Shading(title, shares, scale, {share: percent(share) for share in scale.ticks()}, {})


def importance_section(analysis: Analysis) -> Iterator[Part]:
    table = analysis.importance.table(MOST_ROWS if analysis.pictures else None)
    filled = [column for column in range(len(table.header)) if any(row[column] != "-" for row in table.rows)]
    filled = [column for column in filled if analysis.kind.is_of_life or table.header[column] != "Structural"]
    header, *rows = ([row[column] for column in filled] for row in (table.header, *table.rows))
    if rows:
        lost = analysis.kind.lost
        subject = (
            f"The blocks{analysis.when}" if analysis.kind.is_of_life else f"The blocks by their part in the {lost}"
        )
        title = table.title.replace("Importance", f"{subject}, the most important first")
        yield replace(table, header=header, rows=rows, title=title)
        yield Remark(" ".join(f"{name}: {words.format(lost)}." for name, words in _MEANINGS.items() if name in header))
        yield from remarks(analysis.importance.notes)


def cuts_section(analysis: Analysis) -> Iterator[Part]:
    cuts = analysis.cuts
    if analysis.coherent:
        when = " by the end of that phase" if analysis.model.phases else analysis.when
        effect = "leaves the demand unmet" if analysis.model.demand else "fails the system"
        meaning = f"A minimal cut set is a set of blocks whose failure {effect}, and of which none can be left out."
        chance = "" if cuts.probabilities is None else f" Its probability is that all of them have failed{when}."
        yield Words(meaning + chance)
    yield cuts.table() if cuts.sets else Words(f"There are {cuts.summary()}.")
    yield from remarks(cuts.notes if analysis.lead else ())

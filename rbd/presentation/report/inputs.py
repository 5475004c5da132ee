"""What went into a report: each block's data, the parameters, and any warnings."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from rbd.display import Table, listed, number
from rbd.errors import unplaced
from rbd.model.labels import labels_of
from rbd.model.model import Model
from rbd.model.uncertain import uncertain_parameters
from rbd.presentation.diagram.captions import LAW_KEYS_SHOWN, law_caption
from rbd.presentation.explain.elements import keys_in_words
from rbd.presentation.report.analysis import Analysis
from rbd.presentation.report.parts import Caveat, Part

MOST_ROWS = 60

_OF_REPAIR = ("mttr", "repair_rate", "repair", "restoration", "crew", "priority", "stock", "replace")
_OF_FINDING = ("hidden", "detection_time", "detection", "test")
_OF_WORTH = ("capacity", "cost", "repair_cost")
_COLUMNS = {"Repair and upkeep": _OF_REPAIR, "Detection and tests": _OF_FINDING, "Capacity and cost": _OF_WORTH}


def described(model: Model, block: str) -> dict[str, str]:
    """Every key of a block, in words, by the heading of its column."""
    keys = {key: value for key, value in model.blocks[block].keys.items() if key != "label" and value is not None}
    others = {heading: {key: keys.pop(key) for key in some if key in keys} for heading, some in _COLUMNS.items()}
    columns = {}
    for heading, some in {"Failure": keys, **others}.items():
        rest = keys_in_words({key: value for key, value in some.items() if key not in (*LAW_KEYS_SHOWN, "law")}, 6)
        columns[heading] = ", ".join(filter(None, [*law_caption(some, model.time_unit), rest]))
    return columns | {"Failure": columns["Failure"] or "no law given"}


def data_section(analysis: Analysis) -> Iterator[Part]:
    model, values, labels = analysis.model, analysis.study.values, labels_of(analysis.model)
    firsts = {one: name for name, one in model.blocks.items()}
    cells = {one: tuple(described(model, name).values()) for one, name in firsts.items()}
    alike = defaultdict(list)
    for name, one in model.blocks.items():
        alike[cells[one]].append(f"{name} ({one.label})" if one.label and labels[name] == name else labels[name])
    filled = [column for column in range(1 + len(_COLUMNS)) if any(data[column] for data in alike)]
    header = ["Blocks", *(("Failure", *_COLUMNS)[column] for column in filled)]
    join = listed if analysis.pictures else ", ".join
    rows = [[join(names), *(data[column] for column in filled)] for data, names in alike.items()]
    yield from _abridged(analysis, header, rows, f"The blocks. A plain time is in {model.time_unit}")
    parameters = [[name, number(values[name]) if name in values else "no value"] for name in model.parameters]
    if laws := uncertain_parameters(model):
        parameters = [[*row, laws[row[0]].described if row[0] in laws else ""] for row in parameters]
    title = f"The parameters, with time in {model.time_unit}"
    yield from (
        replace(one, text_columns=1)
        for one in _abridged(analysis, ["Parameter", "Value", *["The mean of"] * bool(laws)], parameters, title)
    )
    warnings = analysis.study.warnings[:MOST_ROWS]
    yield from (Caveat(f"Warning: {unplaced(one)}.") for one in warnings)


def _abridged(analysis: Analysis, header: Sequence[str], rows: list[list[str]], title: str) -> Iterator[Table]:
    if analysis.pictures and len(rows) > MOST_ROWS:
        title, rows = f"{title}: the first {MOST_ROWS} of {len(rows):,} rows", rows[:MOST_ROWS]
    if rows:
        yield Table(header, rows, title, text_columns=len(header))

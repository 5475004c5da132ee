"""A table in which each row describes a block."""

from __future__ import annotations

import re
from typing import NamedTuple

from rbd.errors import InputError, Text, line_of, located
from rbd.expressions import Scope, parse_value
from rbd.io.context import Attributes, Context, Document
from rbd.io.documents.fitted_laws import needs_fitting
from rbd.io.files.tables import Row, Table
from rbd.io.files.text import read_bytes
from rbd.io.networks.attributes import KeyReader, has_law
from rbd.io.tables.columns import (
    COUNTS,
    NOTHING,
    PART_NAMES,
    KeyColumns,
    column_among,
    is_footer,
    is_total,
    parsed_table,
)
from rbd.model.blocks import read_block
from rbd.model.model import SINK, SOURCE, Call, Copies, Graph, Item, Junction, Node, Wire


class _Part(NamedTuple):
    name: Text
    keys: Attributes
    row: Row


def parts_in_series(table: Table, context: Context) -> Document:
    """The document of a system that needs every copy of every part."""
    blocks: dict[str, Attributes] = {}
    items: list[Item] = []
    counts = column_among(table, COUNTS) or ""
    for name, keys, row in _parts(table, context):
        with context.mistakes.at(row.line, f"part '{name}'"):
            if (cell := row.cells.get(counts, "1")).lower() in NOTHING:
                context.warn(f"the count of '{name}' is '{cell}', and is taken as 1", "write 0 for none", row.line)
            if count := _count(row.cells.get(counts, "1")):
                blocks[name] = keys
                items.append(name if count == 1 else Copies(parse_value(count, Scope()), name))
    if not items:
        context.mistakes.raise_if_any()
        raise InputError("the table has no parts", "add rows under the header", table.line)
    if context.options.nodes is None and (lawless := [name for name, keys in blocks.items() if not has_law(keys)]):
        more = f" and {len(lawless) - 1} more have" if lawless[1:] else " has"
        remedy = "fill in a column such as rate, mttf or p, or delete a row that is only a heading"
        context.warn(f"'{lawless[0]}'{more} no law", remedy, line_of(lawless[0]))
    wires = (Wire(SOURCE, "series#1"), Wire("series#1", SINK))
    nodes: dict[str, Node] = {SOURCE: Junction(), "series#1": Call("series", tuple(items)), SINK: Junction()}
    return {"blocks": blocks, "graph": Graph(nodes, wires)}


def _count(cell: str) -> int:
    if cell.lower() in NOTHING:
        return 1
    count = parse_value(re.sub(r"(?i)(?<=[\d ])(pcs?|pieces|units?|ea|off|x|×|stk|шт)\.?$", "", cell), Scope()).constant
    if count is None or count < 0 or count % 1:
        raise InputError(f"the count '{cell}' is not a whole number", "write how many there are, such as 3")
    return int(count)


def block_table(file: str, scope: Scope, context: Context) -> dict[str, Attributes]:
    """The descriptions in the parts table that a model names under ``blocks``.

    They are checked here, where a mistake can point into the table; afterwards they stand on the model's line.
    """
    path, line = context.beside(file), line_of(file)
    inner = Context(context.options, str(path), context.warnings, context.added_keys, context.sure_keys)
    blocks: dict[str, Attributes] = {}
    checked: dict[int, Attributes] = {}
    with inner.mistakes.at():
        table = parsed_table(read_bytes(path), inner)
        if not column_among(table, PART_NAMES):
            raise InputError("a table of blocks needs a 'name' column", "add one", table.line)
        if column_among(table, COUNTS):
            inner.warn("the counts are ignored here", "copies are written in the graph, as 3 * pump", table.line)
        for name, keys, row in _parts(table, inner):
            if id(keys) not in checked:
                checked[id(keys)] = {
                    key: located(one, line) if isinstance(one, str) else one for key, one in keys.items()
                }
                if not needs_fitting(keys):
                    with inner.mistakes.at(row.line, f"block '{name}'"):
                        read_block(name, keys, scope)
            blocks[located(name, line)] = checked[id(keys)]
    inner.mistakes.raise_if_any()
    return blocks


def _parts(table: Table, context: Context) -> list[_Part]:
    names = column_among(table, PART_NAMES) or ""
    columns = KeyColumns(table, {names, column_among(table, COUNTS)}, context)
    reader = KeyReader(context)
    parts: dict[str, _Part] = {}
    for row in table.rows:
        name = row.cells.get(names)
        if is_total(row, context):
            continue
        if name is None:
            if not is_footer(row, context):
                context.mistakes.add("this part has no name", "give it one", row.line)
        elif name in parts:
            cause = f"'{name}' is already on line {parts[name].row.line}"
            context.mistakes.add(cause, "rename one, or make them one row with a count", row.line)
        else:
            if re.search(r"(?i)\b((sub)?totals?|итого|всего)\b", name):
                context.warn(f"'{name}' is counted as a part", "if the row sums up others, delete it", row.line)
            keys = {key: one if key == "label" else reader.value(key, one) for key, one in columns.keys(row).items()}
            parts[name] = _Part(name, reader.shared(keys), row)
    return list(parts.values())

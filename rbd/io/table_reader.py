"""Edge tables and parts tables, which are told apart by their columns."""

from __future__ import annotations

from rbd.errors import InputError
from rbd.io.context import Context
from rbd.io.files.frames import Frame
from rbd.io.finishing import finished_model, structured_model
from rbd.io.networks.network_model import network_document
from rbd.io.tables.columns import ENDS, PART_NAMES, column_among, parsed_table
from rbd.io.tables.edge_table import link_ends, read_edge_table
from rbd.io.tables.parts_table import parts_in_series
from rbd.model.model import Model
from rbd.remedies import Command


def table_model(content: bytes | str | Frame, context: Context) -> Model:
    """The model of a table."""
    table = parsed_table(content, context)
    if ends := link_ends(table, context):
        return finished_model(network_document(read_edge_table(table, ends, context), context), context)
    if end := column_among(table, ENDS[0]):
        other = "to" if end == "from" else "from"
        raise InputError(f"there is a column '{end}', but none called '{other}'", "a link needs both", table.line)
    if not column_among(table, PART_NAMES):
        raise InputError(
            f"this is neither an edge table nor a parts table: its columns are {', '.join(table.headings[:12])}",
            f"an edge table has 'from' and 'to', and a parts table has 'name'; life data is for {Command('fit')}",
            table.line,
        )
    return structured_model(parts_in_series(table, context), context, "a parts table")

"""Edge tables and parts tables, which are told apart by their columns."""

from __future__ import annotations

from rbd.errors import InputError
from rbd.io.context import Context, Document
from rbd.io.files.frames import Frame
from rbd.io.networks.network import Network
from rbd.io.tables.columns import ENDS, PART_NAMES, column_among, parsed_table
from rbd.io.tables.edge_table import link_ends, read_edge_table
from rbd.io.tables.parts_table import parts_in_series
from rbd.remedies import Command


def read_table(content: bytes | str | Frame, context: Context) -> Network | Document:
    """The network of an edge table, or the document of a parts table."""
    table = parsed_table(content, context)
    if ends := link_ends(table, context):
        return read_edge_table(table, ends, context)
    if end := column_among(table, ENDS[0]):
        other = "to" if end == "from" else "from"
        raise InputError(f"there is a column '{end}', but none called '{other}'", "a link needs both", table.line)
    if not column_among(table, PART_NAMES):
        raise InputError(
            f"this is neither an edge table nor a parts table: its columns are {', '.join(table.headings[:12])}",
            f"an edge table has 'from' and 'to', and a parts table has 'name'; life data is for {Command('fit')}",
            table.line,
        )
    return parts_in_series(table, context)

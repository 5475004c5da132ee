"""A table in which each row is a link."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from dataclasses import replace

from rbd.errors import InputError, located
from rbd.io.context import Context
from rbd.io.files.tables import Row, Table
from rbd.io.key_words import FIRST_KEYS, WORDS
from rbd.io.networks.attributes import has_law
from rbd.io.networks.defaults import names_asked
from rbd.io.networks.network import Link, Network
from rbd.io.tables.columns import COUNTS, ENDS, NAMES, NUMBERS, PART_NAMES, KeyColumns, column_among, is_footer
from rbd.model.model import SINK, SOURCE
from rbd.remedies import Option

_LINK_NAMES = ("name", "link", "edge")
_ONE_WAY = {"type": ("directed",), "directed": ("true", "yes", "1"), "dir": ("forward", "back")}
"""How other programs mark a link as one-way: the column, and its values."""


def link_ends(table: Table, context: Context) -> tuple[str, str] | None:
    """The two columns that hold the ends of links, unless the table is a list of parts."""
    if named := next((pair for pair in ENDS if set(pair) <= set(table.columns)), None):
        return named
    columns = list(table.columns[1:] if table.headings[0] == "" else table.columns)  # pandas and R number the rows
    others = [column for column in columns if column not in NUMBERS | (WORDS & FIRST_KEYS) | {"name"}]
    if not _has_header(table):
        others = columns
    if len(others) < 2:
        return None
    if column_among(table, PART_NAMES) and not context.options.has_ends and context.options.terminals is None:
        nodes = {row.cells.get(column, "").lower() for row in table.rows for column in others[:2]}
        return (others[0], others[1]) if {SOURCE, SINK} <= nodes else None
    return (others[0], others[1]) if "name" in columns or others[:2] == columns[:2] else None


def _has_header(table: Table) -> bool:
    """A list of links may come without a header; its first row is then known by nodes that recur."""
    first = table.headings[:2]
    is_named = "name" in table.columns or any(set(pair) <= set(table.columns) for pair in ENDS[:3])
    if is_named or [heading.lower() for heading in first] == [SOURCE, SINK]:
        return True
    if not (NUMBERS | NAMES).isdisjoint(table.columns[2:]):
        return True
    nodes = {row.cells.get(column) for row in table.rows for column in table.columns[:2]}
    is_doubled_link = bool(table.repeats) and len(table.columns) == 2 and tuple(table.columns) not in ENDS
    return nodes.isdisjoint(first) and not is_doubled_link and not any(heading.isdigit() for heading in first)


def read_edge_table(table: Table, ends: tuple[str, str], context: Context) -> Network:
    """The network of the rows, with a warning wherever the table suggests something else than it says."""
    if not _has_header(table):
        table = _with_first_row(table, ends, context)
    if count := column_among(table, COUNTS):
        raise InputError(f"'{count}' has no meaning in an edge table", "give each link a row", table.line)
    name = column_among(table, [name for name in _LINK_NAMES if name not in ends])
    asked = {word: column for word in names_asked("links", context) if (column := _column_called(word, table))}
    columns = KeyColumns(table, {*ends, name, "dir", *set(asked.values()) - FIRST_KEYS}, context)
    network = Network()
    for row in table.rows:
        if all(end in row.cells for end in ends):
            own = {key: row.cells[column] for key, column in (("name", name), ("dir", "dir")) if column in row.cells}
            own |= {
                word: row.cells[column] for word, column in asked.items() if column in row.cells.keys() - FIRST_KEYS
            }
            tail, head = (row.cells[end] for end in ends)
            network.connect(Link(tail, head, not context.options.directed, columns.keys(row) | own, row.line))
        elif not is_footer(row, context):
            context.mistakes.add("this link lacks one of its ends", "fill in both", row.line)
    if not network.links:
        context.mistakes.raise_if_any()
        raise InputError("the table has no links", "add rows under the header", table.line)
    _warn_of_lawless(network, context)
    _warn_of_twins(network, context)
    if not context.options.directed:
        _warn_of_directions(table, network, context)
    return network


def _column_called(word: str, table: Table) -> str | None:
    headings = dict(zip(map(str.lower, table.headings), table.columns, strict=True))
    return word.lower() if word.lower() in table.columns else headings.get(word.lower())


def _with_first_row(table: Table, ends: tuple[str, str], context: Context) -> Table:
    if len(table.columns) > 2:
        remedy = "add a first row such as from,to,p, and give each link a row; a matrix is not read"
        raise InputError("the table has no header", remedy, table.line)
    context.warn("the table has no header, so its first row is a link", "if it is none, make it from,to", table.line)
    firsts = [
        Row(line, {end: located(heading, line) for end, heading in zip(ends, table.headings, strict=True)})
        for line in (table.line, *table.repeats)
    ]
    return replace(table, columns=ends, units={}, rows=sorted([*firsts, *table.rows], key=lambda row: row.line))


def _warn_of_lawless(network: Network, context: Context) -> None:
    lines = [link.line for link in network.links if not has_law(link.attributes)]
    if 0 < len(lines) < len(network.links) and context.options.links is None:
        cause = (
            f"{len(lines)} links have no law and never fail" if lines[1:] else "this link has no law and never fails"
        )
        context.warn(cause, f"fill in the cells, or give {Option('links')}", lines[0])


def _warn_of_twins(network: Network, context: Context) -> None:
    """Names that differ only in case, in spaces, in how an accent is encoded or by the ``.0`` of a number."""
    seen: dict[str, str] = {}
    for name, place in network.places.items():
        twin = seen.setdefault(re.sub(r"\s+|(?<=\d)\.0$", "", unicodedata.normalize("NFKC", name).casefold()), name)
        if twin != name:
            context.warn(f"'{twin}' and '{name}' are two nodes", "if they are one, spell it one way", place.line)
            return


def _warn_of_directions(table: Table, network: Network, context: Context) -> None:
    for column, marks in _ONE_WAY.items():
        if row := next((row for row in table.rows if row.cells.get(column, "").lower() in marks), None):
            cause = f"the column '{column}' calls this link one-way, but all links are read as two-way"
            remedy = f"give {Option('directed', True)}, and mark those that are two-way with dir = both"
            context.warn(cause, remedy, row.line)
    pairs = Counter((link.tail, link.head) for link in network.links if link.tail != link.head)
    if pairs and all(pairs.get((head, tail)) == count for (tail, head), count in pairs.items()):
        cause = "every link is listed in both directions, which makes two parallel two-way links of it"
        context.warn(cause, f"list each once, or give {Option('directed', True)}", table.line)

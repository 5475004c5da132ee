"""Edge tables and parts tables."""

from __future__ import annotations

import re
from dataclasses import replace

from rbd.errors import InputError, Text, line_of, located
from rbd.expressions import Scope, parse_value
from rbd.expressions.units import is_unit
from rbd.files.tables import Row, Table, parse_table
from rbd.files.text import read_bytes
from rbd.formats.attributes import WORDS, KeyReader, has_law, likely_key
from rbd.formats.context import Context, Document
from rbd.formats.finishing import finished_model, structured_model
from rbd.formats.network import Attributes, Link, Network
from rbd.formats.network_model import network_document
from rbd.model.blocks import BLOCK_KEYS, read_block
from rbd.model.model import SINK, SOURCE, Call, Copies, Graph, Item, Junction, Model, Wire

_ENDS = (("from", "to"), ("source", "target"), ("src", "dst"), ("from_node", "to_node"), ("from_bus", "to_bus"))
_COUNTS = ("count", "quantity", "qty")
_NUMBERS = (BLOCK_KEYS - WORDS) | set(_COUNTS)
_NAMES = WORDS | {"name", "from", "to", "target", "src", "dst", "from_node", "to_node", "from_bus", "to_bus"}
_TOTAL = re.compile(r"(grand |sub)?totals?|sum|summe|gesamt|итого|всего", re.IGNORECASE)


def table_model(content: bytes | str, context: Context) -> Model:
    """The model of an edge table or a parts table, which are told apart by their columns."""
    table = _parsed(content, context, context.file)
    ends = next((pair for pair in _ENDS if set(pair) <= set(table.columns)), None) or _first_two(table, context)
    if ends:
        return finished_model(network_document(_network(table, ends, context), context), context)
    if "name" not in table.columns:
        raise InputError(
            f"this is neither an edge table nor a parts table: its columns are {', '.join(table.headings[:12])}",
            "an edge table has 'from' and 'to', and a parts table has 'name'; life data is for 'rbd fit'",
            table.line,
        )
    return structured_model(_parts_in_series(table, context), context, "a parts table")


def block_table(file: str, scope: Scope, context: Context) -> dict[str, Attributes]:
    """The descriptions in the parts table that a model names under ``blocks``.

    They are checked here, where a mistake can point into the table; afterwards they stand on the model's line.
    """
    path, line = context.beside(file), line_of(file)
    inner = Context(context.options, str(path), context.warnings)
    blocks: dict[str, Attributes] = {}
    checked: dict[int, Attributes] = {}
    with inner.mistakes.at():
        table = _parsed(read_bytes(path), inner, str(path))
        if "name" not in table.columns:
            raise InputError("a table of blocks needs a 'name' column", "add one", table.line)
        if any(column in table.columns for column in _COUNTS):
            inner.warn("the counts are ignored here", "copies are written in the graph, as 3 * pump", table.line)
        for name, keys, row in _parts(table, inner):
            if id(keys) not in checked:
                checked[id(keys)] = {
                    key: located(one, line) if isinstance(one, str) else one for key, one in keys.items()
                }
                if "data" not in keys:
                    with inner.mistakes.at(row.line, f"block '{name}'"):
                        read_block(name, keys, scope)
            blocks[located(name, line)] = checked[id(keys)]
    inner.mistakes.raise_if_any()
    return blocks


def _parsed(content: bytes | str, context: Context, file: str | None) -> Table:
    table = parse_table(content, _NUMBERS, _NAMES, context.options.encoding, file)
    context.warnings += table.warnings
    return table


def _first_two(table: Table, context: Context) -> tuple[str, str] | None:
    """The first two columns that are no block keys, if they are the ends of links."""
    others = [column for column in table.columns if column not in _NUMBERS | WORDS | {"name"}]
    if not _has_header(table):
        others = list(table.columns)
    if len(others) < 2:
        return None
    if "name" in table.columns and context.options.source is None:
        nodes = {row.cells.get(column, "").lower() for row in table.rows for column in others[:2]}
        return (others[0], others[1]) if {SOURCE, SINK} <= nodes else None
    return (others[0], others[1]) if "name" in table.columns or others[:2] == list(table.columns[:2]) else None


def _has_header(table: Table) -> bool:
    """A list of links may come without a header; its first row is then known by nodes that recur."""
    first = table.headings[:2]
    if any(set(pair) <= set(table.columns) for pair in _ENDS) or not (_NUMBERS | _NAMES).isdisjoint(table.columns[2:]):
        return True
    if [heading.lower() for heading in first] == [SOURCE, SINK] or "name" in table.columns:
        return True
    nodes = {row.cells.get(column) for row in table.rows for column in table.columns[:2]}
    return nodes.isdisjoint(first) and not any(heading.isdigit() for heading in first)


def _network(table: Table, ends: tuple[str, str], context: Context) -> Network:
    rows = table.rows
    if not _has_header(table):
        if len(table.columns) > 2:
            raise InputError("the table has no header", "add a first row such as from,to,p", table.line)
        first = dict(zip(ends, (located(heading, table.line) for heading in table.headings), strict=True))
        rows, table = [Row(table.line, first), *rows], replace(table, columns=ends, units={})
    if counts := [column for column in _COUNTS if column in table.columns]:
        raise InputError(f"'{counts[0]}' has no meaning in an edge table", "give each link a row", table.line)
    columns = _key_columns(table, {*ends, "name", "dir"}, context) - set(ends)
    network = Network()
    for row in rows:
        if all(end in row.cells for end in ends):
            attributes = _keys(row, columns, table) | {
                key: row.cells[key] for key in ("name", "dir") if key in row.cells
            }
            network.connect(
                Link(row.cells[ends[0]], row.cells[ends[1]], not context.options.directed, attributes, row.line)
            )
        elif not _is_footer(row, context):
            context.mistakes.add("this link lacks one of its ends", "fill in both", row.line)
    lawless = [link.line for link in network.links if not has_law(link.attributes)]
    if 0 < len(lawless) < len(network.links) and context.options.links is None:
        count = (
            f"{len(lawless)} links have no law and never fail"
            if lawless[1:]
            else "this link has no law and never fails"
        )
        context.warn(count, "fill in the cells, or give --links", lawless[0])
    return network


def _parts_in_series(table: Table, context: Context) -> Document:
    blocks: dict[str, Attributes] = {}
    items: list[Item] = []
    for name, keys, row in _parts(table, context):
        with context.mistakes.at(row.line, f"part '{name}'"):
            count = parse_value(next((row.cells[column] for column in _COUNTS if column in row.cells), 1), Scope())
            if count.constant is None or count.constant < 0 or count.constant % 1:
                raise InputError(f"the count '{count.text}' is not a whole number")
            if count.constant:
                blocks[name] = keys
                items.append(name if count.constant == 1 else Copies(parse_value(int(count.constant), Scope()), name))
    if not items:
        context.mistakes.raise_if_any()
        raise InputError("the table has no parts", "add rows under the header", table.line)
    if context.options.nodes is None and (lawless := [name for name, keys in blocks.items() if not has_law(keys)]):
        more = f" and {len(lawless) - 1} more have" if lawless[1:] else " has"
        context.warn(f"'{lawless[0]}'{more} no law", "fill in a column such as rate, mttf or p", line_of(lawless[0]))
    wires = (Wire(SOURCE, "series#1"), Wire("series#1", SINK))
    nodes = {SOURCE: Junction(), "series#1": Call("series", tuple(items)), SINK: Junction()}
    return {"blocks": blocks, "graph": Graph(nodes, wires)}


def _parts(table: Table, context: Context) -> list[tuple[Text, Attributes, Row]]:
    columns = _key_columns(table, {"name", *_COUNTS}, context)
    reader = KeyReader(context)
    parts: dict[str, tuple[Text, Attributes, Row]] = {}
    for row in table.rows:
        name = row.cells.get("name")
        if _is_total(row, context):
            continue
        if name is None:
            if not _is_footer(row, context):
                context.mistakes.add("this part has no name", "give it one", row.line)
        elif name in parts:
            cause = f"'{name}' is already on line {parts[name][2].line}"
            context.mistakes.add(cause, "rename one, or make them one row with a count", row.line)
        else:
            keys = {
                key: value if key == "label" else reader.value(key, value)
                for key, value in _keys(row, columns, table).items()
            }
            parts[name] = name, reader.shared(keys), row
    return list(parts.values())


def _key_columns(table: Table, others: set[str], context: Context) -> set[str]:
    """The columns that are block keys. The rest are ignored, and a warning says so."""
    ignored = []
    for column, heading in zip(table.columns, table.headings, strict=True):
        if column in BLOCK_KEYS or column in others or not any(column in row.cells for row in table.rows):
            continue
        if meant := likely_key(column):
            context.warn(
                f"the column '{heading}' is no block key, and is ignored", f"did you mean '{meant}'?", table.line
            )
        else:
            ignored.append(f"'{heading or column}'")
    if ignored:
        context.warn(f"columns that are no block keys are ignored: {', '.join(ignored[:12])}", line=table.line)
    return set(table.columns) & BLOCK_KEYS


def _keys(row: Row, columns: set[str], table: Table) -> Attributes:
    keys: Attributes = {column: cell for column, cell in row.cells.items() if column in columns}
    for column, unit in table.units.items():
        if column in keys and column not in WORDS and column != "cost":
            keys[column] = located(_with_unit(keys[column], unit, column), row.line)
    return keys


def _with_unit(cell: str, unit: str, column: str) -> str:
    """A cell with the unit of its heading, unless it has its own. A unit that is none is refused with the value."""
    if unit in ("-", "–") or cell[-1] == "%" or cell[0] in "[{" or _ends_in_a_unit(cell):
        return cell
    value = cell if re.fullmatch(r"[\d.,]+([eE][-+]?\d+)?", cell) else f"({cell})"
    # Over a column of rates, 10^6 means a factor to some authors and a divisor to others.
    power = r"(10\s*\^\s*\(?|1[eE])[-−]|10⁻" if "rate" in column else r"10\s*[\^⁻³⁶]|1[eE]"
    if scaled := re.fullmatch(rf"[x×*·]?\s*((?:{power}).*)", unit):
        return f"{value} * {scaled[1]}"
    if per := re.fullmatch(r"(?:failures?|1)?\s*(?:/|per )\s*(.+)", unit):
        return f"{value} / {per[1]}"
    return f"{value} {unit.removeprefix('in ')}"


def _ends_in_a_unit(cell: str) -> bool:
    word = re.search(r"([^\W\d]+)(\^-1|⁻¹)?$", cell[-20:])
    return word is not None and is_unit(word[1].removesuffix("⁻¹"), "h")


def _is_total(row: Row, context: Context) -> bool:
    first = next(iter(row.cells.values()))
    if is_total := bool(_TOTAL.fullmatch(first.rstrip(": "))):
        context.warn(f"the row '{first}' is taken for a total, and is left out", line=row.line)
    return is_total


def _is_footer(row: Row, context: Context) -> bool:
    """Whether the row is a total or a sentence under the table."""
    if len(row.cells) == 1 and next(iter(row.cells.values())).count(" ") > 1:
        context.warn("this row is taken for a remark, and is left out", line=row.line)
        return True
    return _is_total(row, context)

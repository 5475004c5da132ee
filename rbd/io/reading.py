"""Any file that opens as a model: tells its format, and hands it to that format's reader.

Each reader is imported only when its format turns up, so that a small YAML model opens at once.
"""

from __future__ import annotations

import os
import re
from functools import partial
from pathlib import Path
from typing import Any

from rbd.errors import InputError, nearest
from rbd.io.added_keys import without_chance_keys
from rbd.io.context import Context, ReadOptions
from rbd.io.files.frames import Frame, is_frame
from rbd.io.files.text import decode, read_bytes, tidy
from rbd.io.files.workbooks.reading import is_workbook
from rbd.io.finishing import native_model, network_model, reading, structured_model
from rbd.io.networks.network import Network
from rbd.model.model import Model

__all__ = ["FORMATS", "ReadOptions", "model_from_networkx", "parse_model", "read_model"]

FORMATS = {
    "yaml": "yaml",
    "yml": "yaml",
    "json": "json",
    "dot": "dot",
    "gv": "dot",
    "gml": "gml",
    "graphml": "xml",
    "xml": "xml",
    "opsa": "xml",
    "csv": "table",
    "tsv": "table",
    "xlsx": "table",
    "xls": "table",
    "ods": "table",
}
"""The reader for each name of a format, which is also the suffix of its files."""

_OPENINGS = {
    "xml": r"<[?!\w]",
    "json": r"""\{\s*"[^"\n]*"\s*:(?s:.*)\}\s*\Z""",
    "dot": r"""(?i:(strict\s+)?(di)?graph)\b\s*("[^"]*"|[^\s:{]*)\s*\{""",
    "gml": r"""(\w+[ \t]+("[^"]*"|[\d.]+)\s+)*graph\s*\[""",
    "edge list": r"[^\s:{]++ [^\s:{]++ \{('.*)?\}(\n|\Z)",
    "yaml": r"""(?s:.*?)(?m:^[ \t]*+\{?[ \t]*+["']?(graph|blocks)["']?\s*:)""",
    "table": r"(.*\n){0,10}(?=[^\n:]*?[\w\"][,;|\t ].)[^\n:]++\n\s*+[^\n:]++(\n|\Z)",
}
_FOREIGN = (
    (rb"BZh\d1AY|\xfd7zXZ", "a file compressed with bzip2 or xz", "unpack it, or pack it with gzip"),
    (rb"\{\\rtf", "rich text", "save it as plain text"),
    (rb"%PDF-|\x89PNG|\xff\xd8\xff", "a picture or a PDF", "open the model that it was made from"),
    (rb"(?i:\*vertices \d)", "a Pajek network", "export it as GraphML or GML"),
    (rb"(?s:\s*<.{0,500}?)(?<=<)gexf\b", "a GEXF network", "export it as GraphML"),
    (rb"(?s:\s*<.{0,500}?)(?<=<)mxfile\b", "a draw.io picture", "write its wires as a model or as an edge table"),
)
"""The openings of neighbouring formats that are not read, each with the way to one that is."""
_COMMENTS = re.compile(r"(?:\s|#.*|//.*|/\*(?s:.*?)\*/)*+")


def read_model(source: str | os.PathLike[str] | Frame, options: ReadOptions | None = None) -> Model:
    """The model in a DataFrame, or in a file of any format, which is told by the suffix or else by the content."""
    if not isinstance(source, str | os.PathLike):
        if not is_frame(source):
            raise InputError(f"expected a file or a DataFrame, found {type(source).__name__}")
        return without_chance_keys(partial(_read_table, source), Context(options or ReadOptions()))
    context = Context(options or ReadOptions(), os.fspath(source))
    reader = FORMATS.get(Path(os.fspath(source).lower().removesuffix(".gz")).suffix[1:])
    with reading(context):
        data = read_bytes(source)
    return without_chance_keys(partial(_read_bytes, data, reader), context)


def _read_bytes(data: bytes, reader: str | None, context: Context) -> Model:
    for opening, kind, remedy in _FOREIGN:
        if re.match(opening, data[:1000]):
            raise InputError(f"this is {kind}, which is not read", remedy)
    if is_workbook(data):
        return _read_table(data, context)
    encoding = context.options.encoding
    if encoding is None and data[:200].lstrip().startswith(b"<?xml"):
        from rbd.io.files.markup import declared_encoding

        encoding = declared_encoding(data)
    text, notes = decode(data, encoding)
    for note in notes:
        context.warn(note)
    return _read(text, reader, context)


def parse_model(text: str, format: str | None = None, options: ReadOptions | None = None) -> Model:
    """The model in a text. Files that it names are looked for in the working folder."""
    if not isinstance(text, str):
        raise InputError(f"expected the text of a model, found {type(text).__name__}", "for a file, use rbd.load")
    name = format and format.lower().lstrip(".")
    if name and name not in FORMATS:
        raise InputError(f"unknown format '{format}'", nearest(name, FORMATS) or f"there are {', '.join(FORMATS)}")
    return without_chance_keys(partial(_read, tidy(text), FORMATS.get(name or "")), Context(options or ReadOptions()))


def model_from_networkx(graph: Any, options: ReadOptions | None = None) -> Model:
    """The model of a networkx graph, whose node and edge attributes are block keys."""
    from rbd.io.graphs.networkx_graphs import read_networkx

    network, options = read_networkx(graph, options or ReadOptions())
    context = Context(options)
    context.warn_unused("a networkx graph, whose class says whether it is directed", "directed")
    return without_chance_keys(partial(network_model, network), context)


def _read(text: str, reader: str | None, context: Context) -> Model:
    if reader is None:
        start = next(_COMMENTS.finditer(text)).end()
        reader = next((name for name, opening in _OPENINGS.items() if re.compile(opening).match(text, start)), "yaml")
    if reader == "xml":
        return _read_xml(text, context)
    context.warn_unused("what is no fault tree", "top", "include")
    if reader == "table":
        return _read_table(text, context)
    if reader == "edge list":
        from rbd.io.graphs.edge_list_reader import read_edge_list

        return network_model(read_edge_list(text, context), context)
    if reader == "dot":
        from rbd.io.dot.reader import read_dot

        return _from_network(read_dot(text, context), context)
    if reader == "gml":
        from rbd.io.graphs.gml_reader import read_gml

        return _from_network(read_gml(text, context), context)
    return _read_document(text, reader, context)


def _read_document(text: str, reader: str, context: Context) -> Model:
    if reader == "yaml":
        from rbd.io.documents.yaml_reader import parse_yaml

        document = parse_yaml(text, context.mistakes)
    else:
        from rbd.io.documents.json_reader import parse_json

        document = parse_json(text, context.mistakes) if text.strip() else None
    if isinstance(document, dict) and "nodes" in document and ("links" in document or "edges" in document):
        from rbd.io.graphs.node_link_reader import read_node_link

        return _from_network(read_node_link(document, context), context)
    return native_model(document, context)


def _read_xml(text: str, context: Context) -> Model:
    from rbd.io.files.markup import parse_xml

    root = parse_xml(text)
    if root.tag == "graphml":
        from rbd.io.graphs.graphml_reader import read_graphml

        context.warn_unused("what is no fault tree", "top", "include")
        return _from_network(read_graphml(root, context), context)
    if root.tag not in ("opsa-mef", "open-psa"):
        raise InputError(f"<{root.tag}> is neither <graphml> nor <opsa-mef>", "export to one of these", root.line)
    from rbd.io.psa.reader import fault_tree_document

    return structured_model(fault_tree_document(root, context), context, "a fault tree")


def _read_table(content: bytes | str | Frame, context: Context) -> Model:
    from rbd.io.tables.reader import read_table

    if isinstance(found := read_table(content, context), Network):
        return network_model(found, context)
    return structured_model(found, context, "a parts table")


def _from_network(network: Network, context: Context) -> Model:
    context.warn_unused("a file that says itself which edges are one-way", "directed")
    return network_model(network, context)

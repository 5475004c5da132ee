"""A Model as a file in any format that can hold it."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path

from rbd.errors import InputError
from rbd.io.documents.json_writer import json_text
from rbd.io.documents.spelling import Spelling
from rbd.io.files.output import check_target, write_whole
from rbd.io.networks.model_network import Export
from rbd.model.model import SINK, SOURCE, Model
from rbd.records import Result
from rbd.remedies import Command

WRITTEN = {"yaml": "yaml", "yml": "yaml", "json": "json", "dot": "dot", "gv": "dot", "graphml": "graphml"}
"""The format of each suffix."""


@dataclass(frozen=True)
class Conversion(Result):
    """A model file that was written, as ``System.save`` gives it.

    Attributes
    ----------
    output, format : str
    notes : tuple of str
        What the format could not hold.

    Examples
    --------
    >>> import rbd
    >>> pair = rbd.loads("{blocks: {pump: {mttf: 1000, mttr: 10}}, graph: parallel(2 * pump)}")
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     pair.save(f"{folder}/pair.json").format
    'json'
    """

    output: str
    format: str
    notes: tuple[str, ...] = ()

    def tables(self) -> list[str]:
        return [f"Wrote {self.output}"]


def save_model(model: Model, path: str | os.PathLike[str], format: str | None = None) -> Conversion:
    """Write the model in the format that the suffix names, whole or not at all, and never over its own file."""
    suffix = Path(path).suffix
    format = _format(format or suffix)
    if suffix.lower() in (".csv", ".tsv", ".xlsx"):  # which could well be a table that the model reads
        raise InputError(f"{path} is the name of a table", f"give the output the suffix .{format}")
    check_target(path, [model.file])
    text, notes = model_text(model, format)
    write_whole(path, text, [model.file])
    return Conversion(os.fspath(path), format, notes)


def model_text(model: Model, format: str) -> tuple[str, tuple[str, ...]]:
    """The text of the file, and notes on what it could not hold."""
    format = _format(format)
    if format in ("yaml", "json"):
        spelling = Spelling(model)
        notes = (*spelling.notes, *_left_out(model, format.upper()))
        if format == "json":
            return json_text(spelling.document()), notes
        from rbd.io.documents.yaml_writer import yaml_text

        return yaml_text(spelling.document()), notes
    export = Export(model)
    if format == "graphml":
        from rbd.io.graphs.graphml_writer import graphml_text

        return graphml_text(export), tuple(export.spelling.notes)
    from rbd.io.dot.writer import dot_graph

    return dot_graph(export).to_string(indent="  "), tuple(export.spelling.notes)


def whole_text(model: Model) -> tuple[str, str]:
    """The text, and its format, that gives back the model with its names and its picture."""
    spelling = Spelling(model)
    if spelling.renamed or _left_out(model, "") or (model.graph.source, model.graph.sink) != (SOURCE, SINK):
        return model_text(model, "graphml")[0], "graphml"
    return json_text(spelling.document()), "json"


def _format(name: str) -> str:
    if (known := WRITTEN.get(name.lower().lstrip("."))) is None:
        cause = f"a model cannot be written as '{name}'" if name else "the output has no suffix to tell its format"
        raise InputError(cause, f"use .yaml, .json, .dot or .graphml; pictures come from {Command('draw')}")
    return known


def _left_out(model: Model, format: str) -> list[str]:
    graph = model.graph
    lost = {
        "the coordinates of nodes": graph.positions,
        "the labels of junctions": any(key not in model.blocks for key in graph.labels),
        "which blocks are drawn as links": graph.links,
    }
    names = [name for name, present in lost.items() if present]
    return (
        [f"{format} cannot hold {'; '.join(names)}. Only pictures use that; GraphML and DOT keep it"] if names else []
    )

"""From any reader's document to the Model: the tables that it names, the options, and the reader's own findings."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from rbd.errors import InputError
from rbd.io.context import Context, Document
from rbd.io.documents.fitted_laws import fit_data
from rbd.io.documents.nesting import split_names
from rbd.io.documents.slips import report_slips
from rbd.io.networks.network import Network
from rbd.model.build import build_model
from rbd.model.collector import collector_paused
from rbd.model.model import SINK, SOURCE, Model
from rbd.model.terminals import nearest_node
from rbd.model.uncertain import ParameterSampler, uncertain_parameters
from rbd.remedies import Option


@contextmanager
def reading(context: Context) -> Iterator[None]:
    """Tell a mistake that stops the reading together with those found before it, and under the file's name."""
    try:
        with collector_paused():
            yield
    except InputError as error:
        context.mistakes.absorb(error)
        # An ignored column is often the reason for what went wrong after it.
        hints = [warning for warning in context.warnings if warning.remedy.startswith("did you mean")]
        found = dict.fromkeys((*context.mistakes.found, *hints))
        raise InputError(sorted(found, key=lambda one: (one.file or "", one.line or 0))) from None


def finished_model(document: Any, context: Context) -> Model:
    """The Model of a document, with the warnings of its reader."""
    if isinstance(document, dict) and isinstance(document.get("blocks"), dict):
        fit_data(document, context)
    if isinstance(document, dict) and context.options.demand is not None:
        document["demand"] = context.options.demand
    model = build_model(document, context.file, context.mistakes)
    return replace(model, warnings=(*context.warnings, *model.warnings))


def network_model(network: Network, context: Context) -> Model:
    """The Model of the nodes and links that a reader has found."""
    from rbd.io.networks.network_model import network_document

    return finished_model(network_document(network, context), context)


def native_model(document: Any, context: Context) -> Model:
    """The Model of a YAML or JSON model file."""
    if isinstance(document, dict):
        report_slips(document, context.mistakes)
        for section in ("blocks", "parameters"):
            if isinstance(document.get(section), dict):
                document[section] = split_names(document[section], context.mistakes)
        if isinstance(table := document.get("blocks"), str) and "." in table[-6:]:
            from rbd.io.networks.attributes import scope_of
            from rbd.io.tables.parts_table import block_table

            document["blocks"] = block_table(table, scope_of(document), context)
    model = structured_model(document, context, "a model whose wires never fail")
    if uncertain_parameters(model):
        ParameterSampler(model).reaches()
    return model


def structured_model(document: Any, context: Context, kind: str) -> Model:
    """The Model of a document that is no network. Of the options, ``nodes`` and the terminals still apply."""
    context.warn_unused(kind, "links", "directed")
    if context.options.nodes is not None and isinstance(document, dict) and isinstance(document.get("blocks"), dict):
        _apply_defaults(document, context)
    if context.options.terminals is not None and isinstance(document, dict):
        document["terminals"] = context.options.terminals
    model = finished_model(document, context)
    if not context.options.has_ends:
        return model
    if model.phases:
        raise InputError("a mission of 'phases' has no other source or sink to pick", "wire each phase's graph instead")
    terminals = [_terminal(model, role, context) for role in (SOURCE, SINK)]
    if terminals[0] == terminals[1]:
        raise InputError(f"'{terminals[0]}' is both the source and the sink", "pick two different nodes")
    graph = replace(model.graph, source=terminals[0], sink=terminals[1], terminals=())
    return finished_model(document | {"graph": graph, "terminals": None}, context)


def _terminal(model: Model, role: str, context: Context) -> str:
    wanted = getattr(context.options, role)
    if wanted is not None and str(wanted) not in model.graph.nodes:
        raise InputError(f"--{role}: the graph has no node '{wanted}'", nearest_node(str(wanted), model.graph))
    return role if wanted is None else str(wanted)


def _apply_defaults(document: Document, context: Context) -> None:
    from rbd.io.networks.attributes import has_law
    from rbd.io.networks.defaults import Defaults

    defaults, blocks = Defaults("nodes", document, context), document["blocks"]
    lawless = [name for name, keys in blocks.items() if keys is None or (isinstance(keys, dict) and not has_law(keys))]
    blocks.update({name: defaults.completed(blocks[name] or {}) for name in lawless})
    if not lawless:
        context.warn(f"{Option('nodes')} changes nothing", "it is for blocks that have no law")

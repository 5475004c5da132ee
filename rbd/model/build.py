"""From the keys of a model file to a Model, with all mistakes told at once."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from rbd.errors import InputError, Mistakes, line_of
from rbd.expressions import Scope
from rbd.model.block_table import tabled_blocks
from rbd.model.blocks import block_symbol, read_block
from rbd.model.collector import collector_paused
from rbd.model.common_cause import read_common_causes
from rbd.model.demand import read_demand
from rbd.model.graph_checks import GraphChecks
from rbd.model.language import parse_graph
from rbd.model.model import SINK, SOURCE, Description, Graph, Junction, Model, Phase
from rbd.model.parameters import read_parameters
from rbd.model.phases import all_nodes, own_copies, read_phases, with_block_factors
from rbd.model.policies import check_crews, check_failback, read_costs, read_repair
from rbd.model.ranges import read_setting
from rbd.model.shapes import as_list, as_mapping, as_names, as_text, check_keys
from rbd.model.terminals import with_terminals
from rbd.remedies import Command

FORMAT = 1
TOP_KEYS = (
    *("format", "name", "time_unit", "parameters", "blocks", "junctions"),
    *("subsystems", "graph", "phases", "terminals", "demand", "repair", "costs", "common_cause", "tolerance"),
)


@collector_paused()
def build_model(document: object, file: str | None = None, mistakes: Mistakes | None = None) -> Model:
    """The Model of a document: nested mappings and lists whose values are text or numbers.

    A graph is text, a list of lines or a ready Graph. ``mistakes`` holds those that a file's reader has found already.
    """
    mistakes = mistakes or Mistakes(file)
    keys = _top_level(document, mistakes)
    name = _text(keys, "name", mistakes)
    time_unit = _text(keys, "time_unit", mistakes) or "h"
    raw_parameters = _section(keys, "parameters", "{lam: 1e-4}", mistakes)
    raw_blocks = _section(keys, "blocks", "{pump: {rate: 1e-4}}", mistakes)
    raw_subsystems = _section(keys, "subsystems", "{train: pump -> valve}", mistakes)

    scope = Scope(frozenset(raw_parameters), time_unit)
    parameters = read_parameters(raw_parameters, scope, mistakes)
    blocks = _read_blocks(raw_blocks, scope, mistakes)
    junctions = _read_junctions(keys.get("junctions"), scope, mistakes)
    _check_distinct({"block": raw_blocks, "subsystem": raw_subsystems, "junction": junctions}, mistakes)
    known = len(mistakes.found)
    repair = read_repair(keys.get("repair"), scope, mistakes)
    costs = read_costs(keys.get("costs"), scope, mistakes)
    if len(mistakes.found) == known:
        check_crews(blocks, repair, costs, mistakes)

    tolerance = None
    with mistakes.at(_line_of_key(keys, "tolerance")):
        if keys.get("tolerance") is not None:
            tolerance = read_setting("tolerance", keys["tolerance"], Scope())

    checks = GraphChecks({**raw_blocks, **raw_subsystems} if raw_subsystems else raw_blocks, junctions, mistakes)
    perfect = {SOURCE: Junction(), SINK: Junction()} | junctions
    subsystems = {one: _read_graph(raw, one, perfect, scope, checks) for one, raw in raw_subsystems.items()}
    # A block called source or sink is that terminal of the main graph, and can fail.
    perfect = {one: junction for one, junction in perfect.items() if one not in raw_blocks}
    graph = None
    if keys.get("graph") is not None:
        graph = _read_graph(keys["graph"], None, perfect, scope, checks, keys.get("terminals"))
    phases: tuple[Phase, ...] = ()
    if "phases" in keys:
        read = _graph_reader(perfect, scope, checks)
        graph = all_nodes(phases := read_phases(keys["phases"], read, blocks, scope, mistakes))
    checks.check_together(raw_subsystems)
    graphs: dict[str | None, Graph] = {None: graph or Graph({}, ())} | subsystems
    if not mistakes.found:
        check_failback(graphs, blocks, mistakes)
    demand = read_demand(keys.get("demand"), blocks, graph, scope, mistakes)
    causes = read_common_causes(keys.get("common_cause"), raw_blocks, blocks, graphs, scope, mistakes)
    if not mistakes.found:
        phases = with_block_factors(phases, blocks, graphs, causes, mistakes)
    mistakes.raise_if_any()
    assert graph is not None

    checks.warn_of_unused()
    symbols = {block_symbol(one): None for one, description in blocks.items() if description.symbolic}
    parameters |= {symbol: None for symbol in symbols if symbol not in parameters}
    warnings = tuple(checks.warnings.found)
    return Model(
        graph,
        blocks,
        subsystems,
        parameters,
        repair,
        causes,
        name,
        time_unit,
        file,
        warnings,
        tolerance=tolerance,
        costs=costs,
        demand=demand,
        phases=phases,
        own_copies=own_copies(phases, subsystems),
    )


def _top_level(document: object, mistakes: Mistakes) -> Mapping[str, Any]:
    if not isinstance(document, Mapping):
        cause = "the file is empty" if document is None else "this is no model"
        mistakes.add(cause, f"a model has at least 'blocks:' and 'graph:'; {Command('example')} has some", 1)
        mistakes.raise_if_any()
    keys = as_mapping(document, "")
    version = keys.get("format")
    if version is not None and str(version) not in (str(FORMAT), f"{FORMAT}.0"):
        cause = f"format {str(version)[:20]} is unknown to this release, which reads format {FORMAT}"
        mistakes.add(cause, "upgrade rbd, or correct the number", line_of(version))
        mistakes.raise_if_any()
    with mistakes.at():
        check_keys(keys, TOP_KEYS, required=() if "phases" in keys else ("graph",))
    for key, remedy in (("graph", "give each phase its own graph"), ("terminals", "name a source and a sink")):
        if "phases" in keys and keys.get(key) is not None:
            mistakes.add(f"'phases' and '{key}' are both given", remedy, _line_of_key(keys, key))
    return keys


def _line_of_key(keys: Mapping[str, object], key: str) -> int | None:
    return line_of(*(written for written in keys if written == key))


def _text(keys: Mapping[str, object], key: str, mistakes: Mistakes) -> str | None:
    with mistakes.at(_line_of_key(keys, key), key):
        return None if keys.get(key) is None else str(as_text(keys[key]))
    return None


def _section(keys: Mapping[str, object], key: str, example: str, mistakes: Mistakes) -> Mapping[str, Any]:
    with mistakes.at(_line_of_key(keys, key), key):
        return as_mapping(keys.get(key), f"{key}: {example}")
    return {}


def _read_blocks(raw: Mapping[str, object], scope: Scope, mistakes: Mistakes) -> dict[str, Description]:
    """Blocks that were given one and the same keys share one Description, and are told of its mistakes once."""
    blocks = {}
    shared: dict[int, Description | None] = {}
    tabled = tabled_blocks(list(raw.values()), list(raw))
    if None not in tabled:
        return dict(zip(raw, tabled, strict=True))  # type: ignore[arg-type]
    for (name, keys), description in zip(raw.items(), tabled, strict=True):
        if description or id(keys) in shared:
            description = description or shared[id(keys)]
        else:
            try:
                description = read_block(name, keys, scope)
            except InputError as error:
                description = None
                mistakes.absorb(error, line_of(name), f"block '{name}'")
            if description is None or not description.symbolic:
                shared[id(keys)] = description
        if description:
            blocks[name] = description
    return blocks


def _read_junctions(raw: object, scope: Scope, mistakes: Mistakes) -> dict[str, Junction]:
    junctions: dict[str, Junction] = {}
    entries: list[tuple[str, object]] = []
    for entry in as_names(raw) if isinstance(raw, str) else as_list(raw):
        with mistakes.at(element="junctions"):
            entries += as_mapping(entry, "").items() if isinstance(entry, Mapping) else [(as_text(entry), None)]
    for name, value in entries:
        with mistakes.at(line_of(name), f"junction '{name}'"):
            if name in junctions:
                raise InputError("it is declared twice", "keep one")
            junctions[name] = Junction()
            keys = as_mapping(value, f"{name}: {{need: 2}}")
            check_keys(keys, ("need",))
            if "need" in keys:
                junctions[name] = Junction(read_setting("need", keys["need"], scope))
    return junctions


def _check_distinct(kinds: Mapping[str, Mapping[str, object]], mistakes: Mistakes) -> None:
    for kind, earlier in (("subsystem", "block"), ("junction", "block"), ("junction", "subsystem")):
        for name in kinds[kind]:
            if name in kinds[earlier]:
                mistakes.add(f"'{name}' is both a {earlier} and a {kind}", "rename one", line_of(name))
    for name in kinds["subsystem"]:
        if name in (SOURCE, SINK):
            mistakes.add(f"a subsystem cannot be called '{name}'", "rename it", line_of(name))


def _graph_reader(
    junctions: Mapping[str, Junction], scope: Scope, checks: GraphChecks
) -> Callable[[object, str], Graph]:
    """For the graph of a phase. Phases with the same text get one Graph."""
    known: dict[str, Graph] = {}

    def read(raw: object, phase: str) -> Graph:
        if not isinstance(raw, str):
            return _read_graph(raw, None, junctions, scope, checks, phase=phase)
        if raw not in known:
            known[raw] = _read_graph(raw, None, junctions, scope, checks, phase=phase)
        return known[raw]

    return read


def _read_graph(
    raw: object,
    subsystem: str | None,
    junctions: Mapping[str, Junction],
    scope: Scope,
    checks: GraphChecks,
    terminals: object = None,
    phase: str | None = None,
) -> Graph:
    mistakes = checks.mistakes
    known = len(mistakes.found)
    graph = raw if isinstance(raw, Graph) else Graph({}, ())
    if not isinstance(raw, Graph):
        with mistakes.at(line_of(subsystem), phase or "graph" if subsystem is None else f"subsystem '{subsystem}'"):
            graph = parse_graph([as_text(line) for line in as_list(raw)], junctions, scope, mistakes, terminals is None)
    if terminals is not None and len(mistakes.found) == known:
        with mistakes.at(line_of(terminals, graph)):
            graph = with_terminals(graph, terminals)
    if graph.line is None and line_of(subsystem):
        graph = replace(graph, line=line_of(subsystem))
    checks.check(graph, subsystem, len(mistakes.found) == known, phase)
    return graph

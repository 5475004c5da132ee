"""The ``phases`` of a mission: each has a duration, a graph of its own, and factors on the blocks' hazards."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import cache

from rbd.errors import InputError, LimitError, Mistakes, line_of, nearest
from rbd.expressions import Expression, Scope
from rbd.laws.law import LawSpec
from rbd.laws.segments import Timeline, timeline
from rbd.model.connectivity import reached
from rbd.model.demand import read_demand
from rbd.model.model import (
    SINK,
    SOURCE,
    Call,
    CommonCause,
    Copies,
    Description,
    Graph,
    Item,
    Junction,
    Model,
    Node,
    Phase,
    blocks_in,
)
from rbd.model.ranges import read_setting, value_in_range
from rbd.model.shapes import as_list, as_mapping, as_names, as_text, check_keys

PHASE_KEYS = ("name", "duration", "graph", "factors", "demand")
MOST_PHASES = 1000
_EXAMPLE = "{name: cruise, duration: 100, graph: 'parallel(L, R)'}"


def read_phases(
    raw: object,
    read_graph: Callable[[object, str], Graph],
    blocks: Mapping[str, Description],
    scope: Scope,
    mistakes: Mistakes,
) -> tuple[Phase, ...]:
    """Their factors are still by the names that were written: see ``with_block_factors``."""
    if isinstance(raw, Mapping) or not (entries := as_list(raw)):
        mistakes.add("'phases' must be a list", f"start each phase with a dash: - {_EXAMPLE}", line_of(raw))
        return ()
    if len(entries) > MOST_PHASES:
        raise LimitError(
            f"{len(entries):,} phases are more than the limit of {MOST_PHASES:,}; join those that are alike"
        )
    phases: dict[str, Phase] = {}
    for number, entry in enumerate(entries, 1):
        given = entry.get("name") if isinstance(entry, Mapping) else None
        name = f"phase {number}" if given is None or isinstance(given, (Mapping, list)) else str(given)
        line, element = line_of(*entry) if isinstance(entry, Mapping) else line_of(entry), f"phase '{name}'"
        with mistakes.at(line, element if given else name):
            keys = as_mapping(entry, _EXAMPLE)
            check_keys(keys, PHASE_KEYS, required=("duration", "graph"))
            if name in phases:
                raise InputError("two phases have this name", "rename one")
            as_text(given or "")
            graph = read_graph(keys["graph"], element)
            duration = read_setting("the duration", keys["duration"], scope)
            demand = read_demand(keys.get("demand"), blocks, None, scope, mistakes)
            phases[name] = Phase(name, duration, graph, _factors(keys.get("factors"), scope), demand, line)
    return tuple(phases.values())


def _factors(raw: object, scope: Scope) -> dict[str, Expression]:
    factors = {}
    for names, value in as_mapping(raw, "factors: {engine: 10, radar: 0}").items():
        if value is None:
            raise InputError(f"'{names}' has no factor", f"write for example {names}: 10", line_of(names))
        for name in as_names(names):
            if name in factors:
                raise InputError(f"'{name}' has two factors", "keep one", line_of(name))
            factors[name] = read_setting("factor", value, scope)
    return factors


def all_nodes(phases: Sequence[Phase]) -> Graph:
    """All that stands in any phase, with no wires."""
    nodes: dict[str, Node] = {SOURCE: Junction(), SINK: Junction()}
    for number, phase in enumerate(phases):
        nodes |= {f"{key}#{number}": node for key, node in phase.graph.nodes.items() if node != Junction()}
    return Graph(nodes, (), line=phases[0].line if phases else None)


def own_copies(phases: Sequence[Phase], subsystems: Mapping[str, Graph]) -> frozenset[tuple[str, str]]:
    """Where a phase has copies of one name in several graphs, their numbers would depend on which of those it has."""

    @cache
    def names(graph: Graph) -> tuple[set[str], set[str]]:
        """Those that stand in it as copies, and the subsystems that stand in it themselves."""
        copied, plain = set[str](), set[str]()
        stack: list[tuple[Node | Item, bool]] = [(node, False) for node in graph.nodes.values()]
        for item, numbered in stack:
            if isinstance(item, str):
                (copied if numbered else plain).add(item)
            elif not isinstance(item, Junction):
                stack += [(item.item, True)] if isinstance(item, Copies) else [(one, numbered) for one in item.items]
        return copied, plain & subsystems.keys()

    found: set[tuple[str, str]] = set()
    called = {graph: name for name, graph in subsystems.items()} if phases else {}
    for phase in phases if subsystems else ():
        holders: dict[str, list[Graph]] = defaultdict(list)
        for graph in reached(phase.graph, lambda one: [subsystems[name] for name in names(one)[1]]):
            for name in names(graph)[0]:
                holders[name].append(graph)
        found |= {(called[one], name) for name, some in holders.items() if some[1:] for one in some if one in called}
    return frozenset(found)


def with_block_factors(
    phases: Sequence[Phase],
    blocks: Mapping[str, Description],
    graphs: Mapping[str | None, Graph],
    causes: Sequence[CommonCause],
    mistakes: Mistakes,
) -> tuple[Phase, ...]:
    """A subsystem's factor goes to its blocks, and multiplies any that they have themselves."""
    for item in (item for graph in graphs.values() for item in graph.items) if phases else ():
        if isinstance(item, Call) and item.function == "not":
            cause = "'not' has no meaning with 'phases', where a system that has failed must stay failed"
            mistakes.add(cause, "write the graph without it", item.line)
    found = []
    for phase in phases:
        factors: dict[str, Expression] = {}
        with mistakes.at(phase.line, f"phase '{phase.name}'"):
            for name, factor in phase.factors.items():
                for block in _loaded(name, blocks, graphs):
                    factors[block] = factors[block] * factor if block in factors else factor
            for cause_group in causes:
                _check_shared_load(cause_group.blocks, factors)
        found.append(replace(phase, factors=factors))
    return tuple(found)


def _loaded(name: str, blocks: Mapping[str, Description], graphs: Mapping[str | None, Graph]) -> list[str]:
    if name not in blocks and name not in graphs:
        hint = nearest(name, [*blocks, *filter(None, graphs)]) or "a factor is for a block or a subsystem"
        raise InputError(f"factors: '{name}' is not declared", hint, line_of(name))
    lives = {block: blocks[block].life for block in blocks_in(name, graphs)}
    timed = [block for block, life in lives.items() if not isinstance(life, LawSpec) or life.timed]
    if not timed:
        cause = f"factors: '{name}' has no hazard to multiply, only a constant probability"
        raise InputError(cause, "give it a lifetime, such as a rate", line_of(name))
    if name in graphs and (both := set(timed).intersection(blocks_in(graphs[None], graphs, passed=[name]))):
        cause = f"factors: '{min(both)}' stands both in '{name}' and outside it"
        raise InputError(cause, "give the factors to the blocks themselves", line_of(name))
    return timed


def _check_shared_load(members: Collection[str], factors: Mapping[str, Expression]) -> None:
    loads = {name: 1.0 if name not in factors else factors[name].constant for name in members}
    texts = {factors[name].text if load is None else load: name for name, load in loads.items()}
    if len(texts) > 1:
        one, other, *_ = texts.values()
        cause = f"'factors' differ for '{one}' and '{other}', whose 'common_cause' needs them to have one hazard"
        raise InputError(cause, "give both the same factor")


def timeline_of(model: Model, values: Mapping[str, float]) -> Timeline:
    mistakes, durations = Mistakes(model.file), []
    for phase in model.phases:
        with mistakes.at(phase.line, f"phase '{phase.name}'"):
            durations.append(value_in_range("the duration", phase.duration, values))
    mistakes.raise_if_any()
    line = timeline(tuple(durations))
    for phase, start, end in zip(model.phases, line.starts, line.ends, strict=True):
        if not start < end < math.inf:
            cause = f"it cannot be told from the time {start:g} at which it starts, or has no end"
            mistakes.add(
                cause, "keep the durations within 15 digits of one another", phase.line, f"phase '{phase.name}'"
            )
    mistakes.raise_if_any()
    return line


def phase_model(model: Model, phase: Phase) -> Model:
    """The ordinary system that must work in one phase. Its blocks do not have the phase's factors."""
    return replace(model, graph=phase.graph, demand=phase.demand or model.demand, phases=())

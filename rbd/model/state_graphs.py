"""The ``states`` key: a Markov chain written by hand."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping

from rbd.errors import InputError, Mistakes, line_of, located, nearest
from rbd.expressions import Scope
from rbd.model.model import StateGraph, Transition
from rbd.model.ranges import read_setting, value_in_range
from rbd.model.shapes import as_list, as_mapping, as_names, as_text, check_keys

_STATE = r'\s*("[^"]+"|[^:"]+?)\s*'
_TRANSITION = re.compile(rf"{_STATE}(?:->|→){_STATE}:(.*)", re.DOTALL)
_LONGEST_TRANSITION = 2000


def read_state_graph(raw: object, scope: Scope) -> StateGraph:
    """The chain. It starts in the first state of ``up`` unless ``start`` names another, or gives each a chance."""
    keys = as_mapping(raw, 'states: {up: [ok], start: ok, transitions: ["ok -> failed: 1e-3"]}')
    check_keys(keys, ("up", "start", "transitions"), required=("up", "transitions"))
    mistakes = Mistakes()
    transitions = []
    for text in _lines(keys["transitions"]):
        with mistakes.at(line_of(text)):
            transitions.append(_transition(text, scope))
    mistakes.raise_if_any()
    states = dict.fromkeys(state for transition in transitions for state in transition[:2])
    up = as_names(keys["up"])
    if not up:
        raise InputError("'up' names no state", "list the states in which the block works")
    start = up[0] if keys.get("start") is None else keys["start"]
    chances = as_mapping(start, "") if isinstance(start, Mapping) else {as_text(start): 1}
    for state in (*up, *chances):
        if state not in states:
            mistakes.add(f"state '{state}' is in no transition", nearest(state, states), line_of(state))
    mistakes.raise_if_any()
    starts = tuple((str(state), read_setting("start", chance, scope)) for state, chance in chances.items())
    graph = StateGraph(tuple(states), frozenset(map(str, up)), starts, tuple(transitions))
    check_starts(graph, {})
    return graph


def check_starts(graph: StateGraph, values: Mapping[str, float]) -> None:
    """The chances of the first state must add up to 1, as far as the values show."""
    if all(chance.parameters <= values.keys() for _, chance in graph.starts):
        total = sum(value_in_range("start", chance, values) for _, chance in graph.starts)
        if abs(total - 1) > 1e-9:
            line = line_of(*(chance for _, chance in graph.starts))
            raise InputError(f"the chances under 'start' add up to {total:.10g}", "they must add up to 1", line)


def _lines(raw: object) -> Iterator[str]:
    for entry in as_list(raw):
        if isinstance(entry, Mapping):  # what YAML makes of a transition without quotes
            yield from (located(f"{ends}: {as_text(rate)}", line_of(ends)) for ends, rate in entry.items())
        else:
            first = line_of(entry)
            rows = enumerate(as_text(entry).splitlines())
            yield from (located(row, first and first + offset) for offset, row in rows if row.strip())


def _transition(text: str, scope: Scope) -> Transition:
    found = _TRANSITION.fullmatch(" ".join(text.split())) if len(text) <= _LONGEST_TRANSITION else None
    if not found or "->" in found[2]:
        raise InputError(f"'{text[:60]}' is no transition", 'write "FROM -> TO: RATE"')
    tail, head = found[1].strip('"'), found[2].strip('"')
    if tail == head:
        raise InputError(f"state '{tail}' leads to itself", "leave this transition out, or correct a name")
    return Transition(tail, head, read_setting("transition rate", located(found[3], line_of(text)), scope))

"""Which nodes of a network are its source and its sink, or its terminal set."""

from __future__ import annotations

from itertools import islice

from rbd.errors import InputError, nearest
from rbd.io.context import Context
from rbd.io.networks.attributes import KeyReader
from rbd.io.networks.network import Network
from rbd.model.model import SINK, SOURCE
from rbd.model.terminals import named_terminals

_NAMES_SHOWN = 6


def find_terminal_set(network: Network, reader: KeyReader, context: Context) -> list[str] | None:
    """The ids of the nodes that must be joined, as the options say or else the file; None if neither has such a set."""
    wanted = context.options.terminals
    if wanted is None and not context.options.has_ends:
        wanted = reader.own_value(network.attributes, "terminals", bare=False)
        wanted = wanted and reader.value("terminals", wanted)
    if wanted is None:
        return None
    names = named_terminals(wanted)
    return list(network.places) if names is None else [_picked(network, "terminals", name, context) for name in names]


def find_terminals(network: Network, reader: KeyReader, context: Context) -> tuple[str, str]:
    """The ids of the two terminals: as the options say, else as the file says, else the nodes of those names."""
    if not network.places:
        raise InputError("the graph has no nodes", "add blocks between 'source' and 'sink'")
    found = []
    for role in (SOURCE, SINK):
        wanted = getattr(context.options, role)
        if wanted is None:
            wanted = reader.own_value(network.attributes, role, bare=False)
        with context.mistakes.at():
            found.append(_by_default(network, role) if wanted is None else _picked(network, role, str(wanted), context))
    if len(found) < 2:
        context.mistakes.raise_if_any()
    if found[0] == found[1]:
        raise InputError(f"'{found[0]}' is both the source and the sink", "pick two different nodes")
    return found[0], found[1]


def _by_default(network: Network, role: str) -> str:
    if role in network.places:
        return role
    called = [
        key for key, place in network.places.items() if role in (key.lower(), (place.label or "").strip().lower())
    ]
    if len(called) != 1:
        count = "several nodes are" if called else "no node is"
        raise InputError(f"{count} called '{role}'", f"pick one with --{role}; {_some_nodes(network)}")
    network.places[called[0]].name = role
    return called[0]


def _picked(network: Network, role: str, wanted: str, context: Context) -> str:
    labelled = [key for key, place in network.places.items() if wanted in (place.label, place.name)]
    if wanted in network.places:
        if labelled and wanted not in labelled:
            context.warn(
                f"--{role} '{wanted}' is taken as an id, but is also the label of node '{labelled[0]}'",
                f"for that one write --{role} {labelled[0]}",
            )
        return wanted
    if len(labelled) > 1:
        ids = ", ".join(labelled[:_NAMES_SHOWN])
        raise InputError(f"{len(labelled)} nodes have the label '{wanted}'", f"give --{role} one of their ids: {ids}")
    if not labelled:
        known = [*network.places, *(place.label for place in network.places.values() if place.label)]
        hint = nearest(wanted, known[:20_000]) or _some_nodes(network)
        raise InputError(f"--{role}: no node has the id or label '{wanted}'", hint)
    return labelled[0]


def _some_nodes(network: Network) -> str:
    shown = [
        f"{key} ({place.label})" if place.label else key for key, place in islice(network.places.items(), _NAMES_SHOWN)
    ]
    return f"the nodes are {', '.join(shown)}{', ...' if len(network.places) > len(shown) else ''}"

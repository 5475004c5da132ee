"""The edge list that networkx writes by default: two nodes and a Python dict on each line."""

from __future__ import annotations

import re

from rbd.errors import InputError, located
from rbd.io.context import Attributes, Context
from rbd.io.networks.network import Link, Network

_LINE = re.compile(r"(\S+)\s+(\S+)\s+\{(.*)\}")
_ENTRY = re.compile(r"""\s*'([^']*)': (?:'([^']*)'|"([^"]*)"|np\.\w+\(([^()]*)\)|([^,'"{}\[\]()]+))(?:,|$)""")


def read_edge_list(text: str, context: Context) -> Network:
    """The network in the list. As in an edge table, links are two-way unless the options say otherwise."""
    network = Network()
    for line, written in enumerate(map(str.strip, text.split("\n")), start=1):
        if written and not written.startswith("#"):
            with context.mistakes.at(line):
                if not (found := _LINE.fullmatch(written)):
                    raise InputError("this is not two nodes and their {...}", "for names with spaces, use GraphML")
                network.connect(Link(found[1], found[2], not context.options.directed, _entries(found[3], line), line))
    return network


def _entries(text: str, line: int) -> Attributes:
    attributes: Attributes = {}
    position = 0
    while position < len(text):
        if not (entry := _ENTRY.match(text, position)):
            raise InputError("an edge list can hold only numbers and text", "write the graph with node_link_data")
        attributes[entry[1]] = located(next(filter(None, entry.groups()[1:]), ""), line)
        position = entry.end()
    return attributes

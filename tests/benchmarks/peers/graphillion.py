"""How Graphillion solves a network whose links fail."""

from graphillion import GraphSet


def network(links, source, sink, link_p, node_p):
    assert node_p is None
    links = list(map(tuple, links))

    def reliability():
        GraphSet.set_universe(links)
        return GraphSet.reliability(dict.fromkeys(links, link_p), [source, sink])

    return reliability

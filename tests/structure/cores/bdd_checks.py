"""Random cores, their truth tables straight from the meaning of the parts, and the invariants of a Bdd."""

import itertools

import numpy as np

from rbd.laws.law import Curves
from rbd.model.assembly import PERFECT, Edge, Gate, Net, Unit, below
from rbd.structure.bdd.numbers import evaluate_bdd
from rbd.structure.cores.build import build_bdd
from rbd.structure.cores.memory import Room
from rbd.structure.plan import FAILS, ROOT, WORKS


def units(count):
    return [Unit(f"x{index}", "x") for index in range(count)]


def all_states(count):
    """One row for each variable, one column for each state."""
    return list(np.arange(2**count) >> np.arange(count)[:, None] & 1 == 1)


def holds(parts, variables):
    """The last part's truth table, given those of the first parts."""
    tables = {PERFECT: np.ones_like(variables[0])} | dict(enumerate(variables))
    for index, part in enumerate(parts[len(variables) :], len(variables)):
        if isinstance(part, Gate):
            tables[index] = sum(tables[item].astype(int) for item in part.items) >= part.need
        else:
            tables[index] = _signal(part, tables)
    return tables[len(parts) - 1]


def _signal(net, tables):
    signal = np.zeros((len(net.nodes), len(tables[PERFECT])), bool)
    for _ in net.nodes:
        brought = np.zeros(signal.shape, int)
        for edge in net.edges:
            brought[edge.head] += signal[edge.tail] & tables[edge.part]
            brought[edge.tail] += signal[edge.head] & tables[edge.part] & edge.two_way
        for node, part in enumerate(net.nodes):
            signal[node] = tables[part] & (node == net.source or brought[node] >= net.voters.get(node, 1))
    return signal[net.sink]


def followed(diagram, variables):
    """The diagram's truth table."""
    check_invariants(diagram)
    node = np.full(len(variables[0]), ROOT)
    for item, start, stop in zip(diagram.items, diagram.starts, diagram.starts[1:], strict=False):
        here = (start <= node) & (node < stop)
        node = np.where(here, np.where(variables[item], diagram.high[node], diagram.low[node]), node)
    return node == WORKS


def check_invariants(diagram):
    """Levels tile the nodes, every child lies further down, and every node can be reached from the root."""
    assert len(diagram.starts) == len(diagram.items) + 1
    assert diagram.starts[0] == ROOT
    assert (np.diff(diagram.starts) >= 0).all()
    next_level = np.repeat(diagram.starts[1:], np.diff(diagram.starts))
    for side in (diagram.low, diagram.high):
        assert (side.dtype, len(side), side[FAILS], side[WORKS]) == (np.int32, diagram.size, FAILS, WORKS)
        children = side[ROOT:]
        assert ((children == FAILS) | (children == WORKS) | (next_level <= children) & (children < diagram.size)).all()
    assert np.isin(np.arange(ROOT + 1, diagram.size), [diagram.low, diagram.high]).all()


def random_net(chance, positions, kind):
    """A Net of up to nine nodes, with the given parts in random positions. ``kind`` is one of KINDS."""
    size = chance.randint(4, 9)
    pairs = [(chance.randrange(node), node) for node in range(1, size)]
    pairs += [(chance.randrange(size), chance.randrange(size)) for _ in range(chance.randint(size, 2 * size))]
    pairs = [pair for pair in pairs if set(pair) != {0, size - 1}]
    if kind == "one way":
        pairs = [sorted(pair) for pair in pairs]
    parts = [*positions, *[PERFECT] * (size + len(pairs))][: size + len(pairs)]
    chance.shuffle(parts)
    voters = {node: 2 for node in range(1, size) if kind == "voters" and chance.random() < 0.25}
    share = {"two way": 1, "one way": 0}.get(kind, 0.3)
    edges = [
        Edge(tail, head, part, chance.random() < share and not {tail, head} & set(voters))
        for (tail, head), part in zip(pairs, parts[size:], strict=True)
    ]
    return Net(tuple(parts[:size]), tuple(edges), 0, size - 1, voters)


KINDS = ("two way", "one way", "mixed", "voters")


def random_gate(chance, choices):
    items = tuple(chance.sample(choices, chance.randint(2, 5)))
    return Gate(chance.choice([1, len(items), chance.randint(1, len(items))]), items, (1,) * len(items))


def core_of(pairs, source, sink, two_way=True, nodes_fail=False, links_fail=True):
    """The parts of a network with a variable of its own at each position that fails, and the Net last."""
    number = {node: index for index, node in enumerate(dict.fromkeys(itertools.chain(*pairs)))}
    fresh = itertools.count()
    nodes = tuple(next(fresh) if nodes_fail and node not in (source, sink) else PERFECT for node in number)
    edges = tuple(Edge(number[a], number[b], next(fresh) if links_fail else PERFECT, two_way) for a, b in pairs)
    return [*units(next(fresh)), Net(nodes, edges, number[source], number[sink])]


def grid(rows, columns, **failing):
    """A grid with its terminals at opposite corners."""
    pairs = [((i, j), (i, j + 1)) for i in range(rows) for j in range(columns - 1)]
    pairs += [((i, j), (i + 1, j)) for i in range(rows - 1) for j in range(columns)]
    return core_of(pairs, (0, 0), (rows - 1, columns - 1), **failing)


def bdd_of(parts, max_memory=2**30):
    variables = [index for index, part in enumerate(parts) if isinstance(part, Unit)]
    return diagram_of(parts, variables, max_memory)


def diagram_of(parts, variables, max_memory):
    variables = set(variables)
    inside = below(parts, len(parts) - 1, variables)
    return build_bdd({index: parts[index] for index in inside if index not in variables}, Room(max_memory))


def reliability(diagram, p):
    """R with every item at ``p``."""
    each = np.ones((len(diagram.items), 1))
    return evaluate_bdd(diagram, Curves(p * each, (1 - p) * each, 0 * each)).r[0]

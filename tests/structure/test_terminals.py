"""Terminal sets, held to a brute force over the states of nodes and links."""

import itertools
import math
import random

import networkx as nx
import numpy as np
import pytest
import sympy

import rbd


def random_network(seed, nodes=6, links=9, failing_nodes=0.3, directed=False):
    """A connected graph with a probability on each link and on some nodes, and a terminal set in it."""
    draw = random.Random(seed)
    size = draw.randint(3, nodes)
    graph = nx.MultiDiGraph() if directed else nx.MultiGraph()
    pairs = [(node, (node + 1) % size if directed else draw.randrange(node)) for node in range(not directed, size)]
    pairs += [draw.sample(range(size), 2) for _ in range(draw.randint(0, links - size))]
    for number, (tail, head) in enumerate(pairs):
        keys = {"p": round(draw.uniform(0.4, 0.95), 2), "name": f"l{number}"}
        graph.add_edge(f"n{tail}", f"n{head}", **(keys if not number or draw.random() < 0.9 else {}))
    for node in graph:
        if draw.random() < failing_nodes:
            graph.nodes[node]["p"] = round(draw.uniform(0.6, 0.95), 2)
    return graph, draw.sample(list(graph), draw.choice([size, draw.randint(2, size)]))


def states(graph, terminals):
    """Each set of failed things, with its chance, and whether the terminals are then joined."""
    chances = {node: p for node, p in graph.nodes(data="p") if p}
    chances |= {keys["name"]: keys["p"] for *_, keys in graph.edges(data=True) if keys}
    arcs = [(tail, head, keys.get("name")) for tail, head, keys in graph.to_directed().edges(data=True)]
    for state in itertools.product((False, True), repeat=len(chances)):
        failed = frozenset(itertools.compress(chances, state))
        alive = [arc[:2] for arc in arcs if failed.isdisjoint(arc)]
        joined = failed.isdisjoint(terminals)
        for way in (alive, [arc[::-1] for arc in alive]):
            seen = {terminals[0]}
            while more := {head for tail, head in way if tail in seen} - seen:
                seen |= more
            joined &= seen >= set(terminals)
        yield failed, math.prod(1 - p if name in failed else p for name, p in chances.items()), joined


@pytest.mark.parametrize("directed", [False, True])
def test_probability_and_cuts_agree_with_brute_force(directed):
    for seed in range(40):
        graph, terminals = random_network(seed, links=8, directed=directed)
        system, table = rbd.from_networkx(graph, terminals=terminals), list(states(graph, terminals))
        assert system.reliability() == pytest.approx(math.fsum(p for _, p, up in table if up), rel=1e-12), seed
        down = {failed for failed, _, up in table if not up}
        minimal = {cut for cut in down if not any(cut - {one} in down for one in cut)}
        assert set(map(frozenset, system.cuts().sets)) == minimal, seed
        for name, row in system.importance().blocks.items():
            failed, sound = ([(p, up) for out, p, up in table if (name in out) == state] for state in (True, False))
            given = [math.fsum(p for p, up in rows if up) / math.fsum(p for p, _ in rows) for rows in (sound, failed)]
            assert row.birnbaum == pytest.approx(given[0] - given[1], abs=1e-12), seed


@pytest.mark.parametrize("size", [4, 5])
def test_the_polynomial_of_a_complete_graph_is_gilberts(size):
    p, joined = sympy.Symbol("p"), {1: 1}
    for n in range(2, size + 1):
        joined[n] = 1 - sum(math.comb(n - 1, k - 1) * joined[k] * (1 - p) ** (k * (n - k)) for k in range(1, n))
    formula = rbd.from_networkx(nx.complete_graph(size), terminals="all", links="p=p").formula()
    assert sympy.expand(sympy.sympify(str(formula)) - joined[size]) == 0
    assert "/" not in str(formula)


def test_frontier_search_agrees_with_enumeration():
    methods = set()
    for seed in range(40):
        graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(3, 4))
        draw = random.Random(seed)
        graph.add_edge(*draw.sample(range(12), 2))
        nx.set_edge_attributes(graph, {edge: draw.uniform(0.3, 0.95) for edge in graph.edges}, "p")
        nx.set_node_attributes(graph, dict.fromkeys(draw.sample(range(12), seed % 3), 0.8), "p")
        system = rbd.from_networkx(
            graph, terminals="all" if seed % 4 == 0 else draw.sample(range(12), draw.randint(3, 9))
        )
        expected = system.with_options(method="enumerate").unreliability()
        assert system.unreliability() == pytest.approx(expected, rel=1e-11), seed
        methods.add(system.eval().method)
    assert "diagram" in methods


def test_a_grid_stays_joined_by_its_spanning_trees():
    """Wide enough for hash tables. As p goes to 0, R / p^(n - 1) is their number, which Kirchhoff's theorem gives."""
    graph, p = nx.grid_2d_graph(9, 9), 1e-3
    trees = np.linalg.slogdet(nx.laplacian_matrix(graph).toarray()[1:, 1:])[1]
    low, lower = (rbd.from_networkx(graph, terminals="all", links={"p": x}).reliability() / x**80 for x in (p, p / 2))
    assert 2 * math.log(lower) - math.log(low) == pytest.approx(trees, abs=1e-4)


def test_a_ring_survives_one_break():
    ring = rbd.from_networkx(nx.cycle_graph(500), terminals="all", links="q=1e-4")
    assert ring.reliability() == pytest.approx(0.9999**500 + 500e-4 * 0.9999**499, rel=1e-12)


@pytest.mark.parametrize("format", ["yaml", "json", "dot", "graphml"])
def test_terminals_survive_conversion(format):
    for seed in range(6):
        graph, terminals = random_network(seed, directed=seed == 5)
        system = rbd.from_networkx(graph, terminals=terminals)
        again = rbd.loads(system.dumps(format), format=format)
        assert again.reliability() == pytest.approx(system.reliability(), rel=1e-12)
        assert rbd.from_networkx(again.to_networkx()).reliability() == pytest.approx(system.reliability(), rel=1e-12)


TRIANGLE = """
blocks: {"ab, bc, ca": {rate: 1, repair_rate: 9}}
junctions: [a, b, c]
graph: a -- ab -- b -- bc -- c -- ca -- a
terminals: all
"""


def test_every_kind_of_question_about_a_triangle(run):
    p = math.exp(-0.1)
    assert run("eval model.yaml -t 0.1 --json", TRIANGLE).json["points"][0]["reliability"] == pytest.approx(
        3 * p**2 - 2 * p**3
    )
    assert run("eval model.yaml --terminals a,b --json").json["mttf"] == pytest.approx(1 + 1 / 2 - 1 / 3)
    assert run("availability model.yaml --json").json["availability"] == pytest.approx(3 * 0.9**2 - 2 * 0.9**3)
    assert run("importance model.yaml -t 0.1 --json").json["blocks"]["ab"]["birnbaum"] == pytest.approx(2 * p * (1 - p))
    assert "5/6" in run("formula model.yaml --of mttf").out
    assert run("draw model.yaml -o map.svg").status == 0


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--terminals a,bb,c", "the terminal 'bb' is no node"),
        ("--terminals a", "two nodes or more"),
        ("--terminals a,b,a", "given twice"),
        ("--terminals a,b --source c", "no source and no sink"),
    ],
)
def test_a_bad_set_is_refused(run, flags, words):
    outcome = run(f"eval model.yaml {flags}", TRIANGLE)
    assert outcome.status == 2
    assert words in outcome.err


def test_terminals_that_nothing_joins_are_a_mistake():
    with pytest.raises(rbd.InputError, match="'2' is not joined to '0'"):
        rbd.from_networkx(nx.Graph([(0, 1), (2, 3)]), terminals="all", links="p=0.9")

"""Networks as maps."""

import networkx as nx
import numpy as np
import pytest

import rbd
from rbd.presentation.diagram.map_crossings import untangled
from rbd.presentation.diagram.marks import Kind
from tests.presentation.diagram.reading import crossings, faults, marks_of, segments, sheet_for, texts


def network(graph, source=None, sink=None):
    for *_, keys in graph.edges(data=True):
        keys.setdefault("p", 0.9)
    nodes = list(graph)
    return rbd.from_networkx(graph, source=source or nodes[0], sink=sink or nodes[-1])


def places(sheet):
    return np.array([complex(*mark.rect.centre) for mark in marks_of(sheet, Kind.PLACE)])


def located(spots):
    graph = nx.complete_graph(len(spots))
    for node, (x, y) in enumerate(spots):
        graph.nodes[node].update(x=x, y=y)
    return graph


@pytest.mark.parametrize("unit", [1, 1e-300, 1e307])
def test_nodes_lie_at_their_coordinates_with_north_up(unit):
    at = places(sheet_for(network(located([(0, 0), (4 * unit, 0), (4 * unit, 3 * unit), (unit, 5 * unit)]))))
    assert (at - at[0]) / (at[1] - at[0]).real * 4 == pytest.approx([0, 4, 4 - 3j, 1 - 5j], abs=0.01)


def test_a_node_without_coordinates_lies_among_its_neighbours():
    graph = located([(0, 0), (6, 0), (3, 6)])
    graph.add_edges_from((3, node) for node in range(3))
    sheet = sheet_for(network(graph))
    assert places(sheet)[3] == pytest.approx(places(sheet)[:3].mean(), abs=0.2) and "1 node" in sheet.notes[0]


def test_nodes_on_one_spot_are_moved_apart():
    at = places(sheet_for(network(located([(0, 0), (0, 0), (1, 0), (1, 1), (0, 1)]))))
    assert abs(at[0] - at[1]) > 14


def test_a_grid_is_square_to_the_page_with_every_name():
    sheet = sheet_for(network(nx.grid_2d_graph(5, 7)))
    at = places(sheet)
    assert (len(set(at.real)), len(set(at.imag))) == (7, 5) and at[0].real < at[-1].real
    assert not sheet.notes and not faults(sheet) and not crossings(segments(marks_of(sheet, Kind.LINK)))


@pytest.mark.parametrize("seed", range(8))
def test_no_name_on_a_map_is_covered_or_silently_left_out(seed):
    graph = nx.connected_watts_strogatz_graph(15 + 10 * seed, 4, 0.2, seed=seed)
    sheet = sheet_for(network(nx.relabel_nodes(graph, lambda node: f"station {node}")))
    unnamed = len(graph) - len(marks_of(sheet, Kind.CAPTION, Kind.HEADING))
    assert not faults(sheet) and len(marks_of(sheet, Kind.LINK)) == graph.number_of_edges()
    assert f"names of {unnamed} node" in sheet.notes[0] if unnamed else not sheet.notes


def test_parallel_links_are_apart_and_one_way_links_have_arrows():
    graph = nx.MultiDiGraph([(0, 1), (0, 1), (0, 1), (1, 2)])
    sheet = sheet_for(network(graph), layout="map")
    assert len({mark.points for mark in marks_of(sheet, Kind.LINK)}) == 4
    assert [tip.real > tail.real for tail, tip in segments(marks_of(sheet, Kind.ARROW))] == [True] * 4


def test_laws_stand_in_the_legend_if_equal_and_beside_the_links_if_not():
    graph = nx.wheel_graph(6)
    assert texts(sheet_for(network(graph, 1, 3)), Kind.NOTE) == ["Thick lines are links that can fail: p = 0.9."]
    graph.edges[0, 1]["p"] = 0.5
    assert sorted(texts(sheet_for(network(graph, 1, 3)), Kind.TAG)) == ["p = 0.5"] + ["p = 0.9"] * 9


def test_a_network_that_is_a_bridge_is_a_block_diagram_unless_a_map_is_asked_for():
    bridge = network(nx.diamond_graph())
    assert (
        len(marks_of(sheet_for(bridge), Kind.BLOCK)) == len(marks_of(sheet_for(bridge, layout="map"), Kind.LINK)) == 5
    )


def test_untangling_takes_a_leaf_back_across_a_link():
    at, links = np.array([0, 1, 0.5 + 0.6j, 0.5 - 0.4j]), [(0, 1), (1, 2), (2, 0), (2, 3)]
    before, after = (crossings([(spots[a], spots[b]) for a, b in links]) for spots in (at, untangled(at, links)))
    assert (before, after) == (1, 0)


def test_too_large_a_map_is_refused_with_a_way_out():
    system = rbd.from_networkx(nx.path_graph(5_001), terminals=[0, 1, 5_000], links="p=0.9")
    with pytest.raises(rbd.LimitError, match=r"has 10,001; write a \.dot file"):
        sheet_for(system, layout="map")
    assert system._repr_svg_() is None and marks_of(sheet_for(system, layout="blocks", max_boxes=9), Kind.BLOCK)

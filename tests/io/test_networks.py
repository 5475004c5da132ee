"""The rules that all networks share, and GraphML, GML, node-link JSON and networkx."""

import json
import math

import networkx as nx
import numpy as np
import pytest

from rbd.errors import InputError
from rbd.io.graphs.networkx_graphs import to_networkx
from rbd.io.reading import ReadOptions, model_from_networkx, parse_model, read_model
from tests.io.reliability import reliability, warnings_of

BRIDGE = [("source", "a", 0.9), ("source", "b", 0.8), ("b", "a", 0.7), ("a", "sink", 0.6), ("b", "sink", 0.5)]
WRITERS = {
    "graphml": lambda graph: "\n".join(nx.generate_graphml(graph)),
    "gml": lambda graph: "\n".join(nx.generate_gml(graph)),
    "json": lambda graph: json.dumps(nx.node_link_data(graph, edges="links")),
}
YED = """<?xml version="1.0" encoding="windows-1251"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns" xmlns:y="http://www.yworks.com/xml/graphml">
<key id="d0" for="node" yfiles.type="nodegraphics"/>
<key id="d1" for="node" attr.name="MTTF" attr.type="string"><default/></key>
<graph edgedefault="directed">
<node id="n0"><data key="d0"><y:ShapeNode><y:NodeLabel>Source</y:NodeLabel></y:ShapeNode></data></node>
<node id="n1" yfiles.foldertype="group"><graph edgedefault="directed">
  <node id="n1::n0"><data key="d1">100</data><data key="d0"><y:ShapeNode>
    <y:Geometry x="10" y="20" width="30" height="10"/><y:NodeLabel>Насос<y:LabelModel/></y:NodeLabel>
  </y:ShapeNode></data></node>
</graph></node>
<node id="n2"><data key="d0"><y:ShapeNode><y:NodeLabel>sink</y:NodeLabel></y:ShapeNode></data></node>
<edge source="n0" target="n1::n0"/><edge source="n2" target="n1::n0" directed="false"/>
</graph></graphml>"""


def dot(statements, **options):
    return parse_model(f"graph {{ {statements} }}", "dot", ReadOptions(**options))


@pytest.mark.parametrize("format", WRITERS)
@pytest.mark.parametrize(
    ("kind", "expected"),
    # By pivoting on the diagonal, which in the directed graph leads from b to a only.
    [(nx.Graph, 0.7 * 0.98 * 0.8 + 0.3 * 0.724), (nx.MultiDiGraph, 0.7 * (0.8 * 0.8 + 0.2 * 0.54) + 0.3 * 0.724)],
)
def test_files_that_networkx_writes(format, kind, expected):
    graph = kind()
    graph.add_weighted_edges_from(BRIDGE, weight="p", colour="red")
    model = parse_model(WRITERS[format](graph), format)
    assert reliability(model) == pytest.approx(expected)
    assert ("source-a" in model.blocks, model.warnings) == (True, ())


def test_yed(tmp_path):
    (path := tmp_path / "drawn.graphml").write_bytes(YED.encode("cp1251"))
    model = read_model(path)
    assert (list(model.blocks), model.graph.positions, model.warnings) == (["Насос"], {"Насос": (25, -25)}, ())
    assert reliability(model, 100) == pytest.approx(math.exp(-1))


def test_graphml_defaults_apply_to_their_own_kind():
    text = """<graphml><key id="k" for="edge" attr.name="p"><default>0.5</default></key><graph edgedefault="undirected">
        <node id="source"/><node id="sink"/><edge source="sink" target="source"/>
        <edge source="source" target="sink"><data key="k">0.8</data></edge></graph></graphml>"""
    assert reliability(parse_model(text)) == pytest.approx(0.9)


def test_gml_with_repeated_labels_parallel_edges_and_entities():
    text = """graph [ # as the Topology Zoo has them
        node [ id 0 label "K&#246;ln" Longitude 7 Latitude 51 ] node [ id 1 label "None" ] node [ id 2 label "None" ]
        edge [ source 0 target 1 ] edge [ source 0 target 1 ] edge [ source 2 target 1 ] edge [ source 2 target 2 ] ]"""
    model = parse_model(text, "gml", ReadOptions("Köln", 2, links="p=0.9"))
    assert reliability(model) == pytest.approx(0.99 * 0.9)
    assert (list(model.blocks), model.graph.positions) == (["0-1", "0-1.2", "2-1"], {"0": (7, 51)})
    with pytest.raises(InputError, match="ids: 1, 2"):
        parse_model(text, "gml", ReadOptions("0", "None"))


def test_d3_links_by_position():
    text = '{"nodes": [{"name": "source"}, {"name": "sink"}], "edges": [{"source": 0, "target": 1, "q": 0.25}]}'
    assert reliability(parse_model(text)) == 0.75


def test_nodes_are_symbols_unless_a_link_has_a_law():
    assert list(dot("source -- a -- sink; a -- a [p=0.5]").parameters) == ["p_a"]
    assert list(dot("source -- a; a -- sink [p=0.5]").blocks) == ["a-sink"]


def test_options_fill_in_only_what_has_no_law():
    model = dot("source -- a [p=0.5]; a -- b -- sink; b [p=0.7]", links="p=0.9", nodes={"p": 0.8})
    assert reliability(model) == pytest.approx(0.5 * 0.9**2 * 0.8 * 0.7)
    assert model.blocks["a-b"] is model.blocks["b-sink"]


def test_own_keys_win_over_those_of_an_option():
    model = dot("source -- a -- sink; a [repair_rate=2]", nodes="rate=1e-5, mttr=4, cost=3")
    assert model.blocks["a"].keys == {"rate": "1e-5", "cost": "3", "repair_rate": "2"}


def test_a_picked_terminal_can_fail():
    assert reliability(dot("a -- b -- sink", source="a", nodes="p=0.9")) == pytest.approx(0.81)
    assert reliability(dot("source -- sink; source [p=0.5]")) == 0.5


def test_names_in_an_option_are_parameters_but_units_are_not():
    model = dot("source -- sink", links='rate=2*lam + 50 FIT + 2/y, repair={"law": "fixed", "time": "d"}')
    assert model.parameters == {"lam": None, "d": None}


def test_links_numbered_like_the_nodes_keep_their_numbers():
    model = dot("1 -- 2 [name=1]; 2 -- 3 [name=2]; 1 -- 3 [name=2]", source=1, sink=3, links="p=0.9")
    assert list(model.blocks) == ["1", "2", "2.2"]
    assert reliability(model) == pytest.approx(1 - 0.19 * 0.1)
    assert "separate block" in warnings_of(model)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"links": "0.9"}, "KEY=VALUE"),
        ({"links": "p=0,9"}, "a comma separates"),
        ({"links": 'repair={"rate": 1'}, "links="),
        ({"nodes": "mtff=1"}, "did you mean 'mttf'"),
        ({"links": "p=9"}, "links=: .*9"),
        ({"source": "sorce"}, "did you mean 'source'"),
        ({"source": "sink"}, "both"),
    ],
)
def test_mistakes_in_options(options, said):
    with pytest.raises(InputError, match=said):
        dot("source -- sink", **options)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('<graphml><graph>\n<edge source="a" target="b"/></graph></graphml>', ":2: an edge ends at 'a'"),
        ("<graphml><graph>\n<hyperedge/></graph></graphml>", ":2: <hyperedge>"),
        ("<graphml><graph/><graph/></graphml>", "2 graphs"),
        ("<graphml>\n<graph></graphml>", ":2:.*mismatched tag"),
        ("<svg/>", "neither"),
        ("graph [\nnode [ id 1 ]\nnode [ id 1 ] ]", ":3: there are two nodes"),
        ("graph [\nedge [ source 1 ] ]", ":2: this edge needs one 'target'"),
        ("graph [\nnode [ id 1", ":2: the file ends inside 'node'"),
        ('{"nodes": [1], "links": []}', "list of objects"),
    ],
)
def test_mistakes_in_files(text, said):
    with pytest.raises(InputError, match=said):
        parse_model(text)


def test_networkx_nodes_of_any_type_and_numpy_values():
    graph = nx.grid_2d_graph(2, 2)
    nx.set_edge_attributes(graph, np.float32(0.5), "p")
    nx.set_edge_attributes(graph, math.nan, "rate")
    graph.nodes[0, 0].update(p="x", pos=np.array([1.0, 2.0]))
    model = model_from_networkx(graph, ReadOptions((0, 0), (1, 1)))
    assert reliability(model, x=0.5) == pytest.approx(0.5 * (1 - 0.75**2))
    assert model.graph.positions == {"0_0": (1, 2)}
    assert graph.graph == {}


def test_networkx_gets_numbers():
    graph = to_networkx(parse_model("blocks: {A: {law: weibull, shape: 1.8, scale: 100}}\ngraph: A"))
    assert graph.nodes["A"] == {"law": "weibull", "shape": 1.8, "scale": 100}
    assert nx.shortest_path(graph, "source", "sink") == ["source", "A", "sink"]


def test_the_edge_list_of_networkx():
    text = "source a {'p': np.float64(0.9), 'name': 'in, left'}\n# remark\nsink a {'p': 0.8, 'weight': 2}\n"
    model = parse_model(text)
    assert (reliability(model), list(model.blocks)) == (pytest.approx(0.72), ["in, left", "sink-a"])


def test_gephi_marks_each_edge_of_a_mixed_graph():
    nodes = 'node [id 0 label "source"] node [id 1 label "sink"]'
    edges = "edge [source 1 target 0 directed 1 p 0.9] edge [source 1 target 0 directed 0 p 0.5]"
    assert reliability(parse_model(f'Creator "Gephi"\ngraph\n[{nodes} {edges}]')) == pytest.approx(0.5)


def test_the_names_of_igraph_and_the_colours_of_gephi():
    nodes = "".join(
        f'<node id="n{index}"><data key="name">{name}</data><data key="r">153</data></node>'
        for index, name in enumerate(["source", "pump", "sink"])
    )
    edges = '<edge source="n0" target="n1"/><edge source="n1" target="n2"/>'
    model = parse_model(f"<graphml><graph>{nodes}{edges}</graph></graphml>")
    assert (list(model.blocks), model.warnings) == (["pump"], ())


@pytest.mark.parametrize(
    ("statements", "options", "said"),
    [
        ("source -- j -- sink [p=0.9]; j [mttr=2]", {}, "'mttr' is ignored"),
        ("source -- sink [p=0.9]", {"links": "p=0.5"}, "changes nothing"),
        ("demand=5; source -- sink [p=0.9, capacity=3]", {}, "'demand' is ignored"),
        ("a [label=b]; a -- b -- sink", {"source": "b"}, "is also the label of node 'a'"),
    ],
)
def test_what_has_no_effect_is_told(statements, options, said):
    assert said in warnings_of(dot(statements, **options))


def test_attributes_inside_a_list_of_the_option_for_links():
    model = dot("source -- sink [km=10]", links="rate=1e-3,factors=[km, 2]")
    assert reliability(model, 50.0) == pytest.approx(math.exp(-1))
    with pytest.raises(InputError, match="link 'a-sink': it has no 'km'"):
        dot("source -- a [km=10]; a -- sink", links="rate=km")


def test_the_tuples_of_a_grid_in_node_link_json():
    options = ReadOptions(source="0_0", sink="1_1", links="p=0.9")
    model = parse_model(WRITERS["json"](nx.grid_2d_graph(2, 2)), "json", options)
    assert reliability(model) == pytest.approx(1 - 0.19**2)


def test_an_edge_to_a_group_of_yed_is_refused():
    with pytest.raises(InputError, match="ends at the group 'n1'"):
        parse_model(YED.replace('target="n1::n0"/>', 'target="n1"/>'))

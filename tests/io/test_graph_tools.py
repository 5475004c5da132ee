"""Graph files as yEd, igraph, Gephi and networkx write them."""

import json
import math

import networkx as nx
import pytest

import rbd

ENDS = {"source": "in", "sink": "out", "links": "p=0.9"}
TRIANGLE = [("in", "mid"), ("mid", "out"), ("in", "out")]


def yed_graphml(at_tail, at_head):
    nodes = "".join(f'<node id="{name}"/>' for name in ("in", "mid", "out"))
    heads = [(at_tail, at_head), ("none", "standard"), ("none", "none")]
    edges = "".join(
        f'<edge source="{tail}" target="{head}"><data key="g"><y:PolyLineEdge>'
        f'<y:Arrows source="{first}" target="{last}"/></y:PolyLineEdge></data></edge>'
        for (tail, head), (first, last) in zip([("mid", "in"), *TRIANGLE[1:]], heads, strict=True)
    )
    return (
        '<graphml xmlns:y="http://www.yworks.com/xml/graphml"><key id="g" for="edge" yfiles.type="edgegraphics"/>'
        f'<graph edgedefault="directed">{nodes}{edges}</graph></graphml>'
    )


def yed_gml(at_tail, at_head):
    heads = " ".join(
        f'{key} "{kind}"' for key, kind in (("sourceArrow", at_tail), ("targetArrow", at_head)) if kind != "none"
    )
    return f"""Creator "yFiles" graph [ hierarchic 1 directed 1
        node [ id "in" ] node [ id "mid" ] node [ id "out" ]
        edge [ source "mid" target "in" graphics [ fill "#000000" {heads} ] ]
        edge [ source "mid" target "out" graphics [ arrow "last" ] ]
        edge [ source "out" target "in" graphics [ fill "#000000" ] ] ]"""


@pytest.mark.parametrize("written", [yed_graphml, yed_gml])
@pytest.mark.parametrize(
    ("at_tail", "at_head", "reliability"),
    [("none", "none", 0.981), ("delta", "standard", 0.981), ("standard", "none", 0.981), ("none", "standard", 0.9)],
)
def test_arrowheads_give_the_direction(written, at_tail, at_head, reliability):
    assert rbd.loads(written(at_tail, at_head), **ENDS).reliability() == pytest.approx(reliability)


def test_a_link_that_is_drawn_backwards_keeps_its_name_and_its_one_way():
    system = rbd.loads(yed_graphml("standard", "none"), source="mid", sink="in", links="p=0.9")
    assert list(map(set, system.paths().sets)) == [{"in-out", "mid-out"}]
    assert "mid-in" in rbd.loads(yed_graphml("standard", "none"), **ENDS).importance().blocks


IGRAPH = """Creator "igraph version 1.0.0" Version 1 graph [ directed 0 rbdsource "in" timeunit "y"
    node [ id 0 name "in" hidden 0 ] node [ id 1 name "out" hidden 0 ]
    edge [ source 1 target 0 rate 1 repairrate 9 p NaN law "None" ] ]"""


def test_gml_from_igraph_lacks_underscores_and_has_words_for_missing_values():
    system = rbd.loads(IGRAPH, sink="out")
    assert (system.time_unit, system.warnings) == ("y", ())
    assert system.availability().availability == pytest.approx(0.9)


@pytest.mark.parametrize("write", [nx.generate_graphml, nx.generate_gml])
def test_nan_is_a_value_that_is_not_set(write):
    graph = nx.Graph([("in", "mid", {"p": 0.5}), ("mid", "out", {"p": math.nan})])
    assert rbd.loads("\n".join(write(graph)), **ENDS).reliability() == pytest.approx(0.45)


def test_the_defaults_of_graphml_hold_after_networkx_has_read_it():
    graph = nx.Graph([("in", "mid", {"p": 0.9}), ("mid", "out")], edge_default={"p": 0.5}, node_default={})
    again = nx.parse_graphml("\n".join(nx.generate_graphml(graph)))
    assert rbd.from_networkx(again, source="in", sink="out").reliability() == pytest.approx(0.45)
    again.graph["node_default"] = {"p": 0.5}
    assert rbd.from_networkx(again, source="in", sink="out").reliability() == pytest.approx(0.45 / 8)


CITIES = """graph [ node [ id 0 label "Quito" lon -78 lat 0 ] node [ id 1 label "Pole" Longitude 5 Latitude 90 ]
    node [ id 2 label "Port" ] edge [ source 0 target 1 ] edge [ source 1 target 2 length 500 ] ]"""


@pytest.mark.parametrize("command", ["cuts", "paths", "importance", "sensitivity"])
def test_tables_have_labels_and_json_has_names(run, tmp_path, command):
    (tmp_path / "net.gml").write_text(CITIES)
    line = f"{command} net.gml --source Quito --sink Port --links rate=length*1e-6 -t 1"
    table, data = run(line).out, run(f"{line} --json").out
    assert ("Quito-Pole" in table, "0-1" in table) == (True, False)
    assert ("Quito" in data, '"0-1"' in data) == (False, True)


def test_a_length_is_the_links_own_or_the_great_circle():
    system = rbd.loads(CITIES, source="Quito", sink="Port", links="rate=length*lam").with_parameters(lam=1e-6)
    assert system.hazard(0) == pytest.approx((6371 * math.pi / 2 + 500) * 1e-6)
    with pytest.raises(rbd.InputError, match=r"link 'Pole-Port'.*'Port' has no latitude"):
        rbd.loads(CITIES.replace("length 500", ""), source="Quito", sink="Port", links="rate=length")


def test_any_column_can_stand_in_the_keys_of_links_unless_it_is_set(run, tmp_path):
    (tmp_path / "net.csv").write_text("from;to;Length (km);joints\na;b;1.200,5;2\nb;c;1.000;0\n")
    line = "eval net.csv --source a --sink c --links 'rate=length*1e-6+joints*1e-4' -t 1 --json"
    own = run(line)
    assert (json.loads(own.out)["mttf"], own.err) == (pytest.approx(1 / 2.4005e-3), "")
    assert json.loads(run(f"{line} --set length=400").out)["mttf"] == pytest.approx(1000)


def test_to_dot_is_a_graph_that_reads_back():
    system = rbd.loads("blocks: {a: {p: 0.9}, b: {p: 0.8}}\ngraph: |\n  source -> a, b -> sink")
    graph = system.to_dot()
    edges = {(edge.get_source().strip('"'), edge.get_destination().strip('"')) for edge in graph.get_edges()}
    assert edges == {("source", "a"), ("source", "b"), ("a", "sink"), ("b", "sink")}
    assert rbd.loads(graph.to_string()).reliability() == pytest.approx(0.98)

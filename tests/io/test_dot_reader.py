import json
import shutil
import subprocess

import pytest

from rbd.errors import InputError
from rbd.io.dot.parser import parse_dot
from rbd.io.reading import parse_model
from tests.io.reliability import reliability, warnings_of

GRAMMAR = [
    "digraph { a; node [p=1]; b; a -> c; node [p=2] b [q=3][p=4; q=5] }",
    "digraph { node [p=1]; subgraph s { node [p=2]; a } b; subgraph s { c } { d; edge [q=1]; a -> d } a -> b }",
    "digraph { subgraph s { a } node [p=1]; subgraph s { b } x -> subgraph s {} }",
    "digraph { a -> {b {c d}} -> subgraph { e -> f } [p=1]; g, h -> i }",
    "STRICT Graph { a -- b [p=1]; edge [q=2]; b -- a [p=3]; a -- c; a -- a }",
    "strict digraph { a -> b [p=1]; b -> a; a -> b [q=2] }",
    "graph { a -- b [key=x, p=1]; a -- b [key=x, q=2]; a -- b }",
    'digraph { "a" -> a:n; "b c":p:sw -> "node"; <x<y>> -> "d" + "e" -> "f\\"g" -> "h\\\ni" -> "j\\\\" }',
    'digraph { // x -> y\n# 1 "file"\n a /* -> b\n */ -> "//c" -> -1.5 -> .5 -> 1. -> Насос; 1->2 }',
    'digraph { node [p=1]; a [p=""]; b }',
]


def keys_of(attributes):
    return {key: attributes[key] for key in "pq" if attributes.get(key)}


@pytest.mark.skipif(not shutil.which("dot"), reason="needs Graphviz")
@pytest.mark.parametrize("text", GRAMMAR)
def test_the_parser_agrees_with_graphviz(text):
    theirs = json.loads(subprocess.run(["dot", "-Tdot_json"], input=text.encode(), capture_output=True).stdout)
    nodes = {node["_gvid"]: node for node in theirs["objects"][theirs["_subgraph_cnt"] :]}
    edges = [(nodes[one["tail"]]["name"], nodes[one["head"]]["name"], keys_of(one)) for one in theirs.get("edges", [])]
    ours = parse_dot(text).network
    assert {key: keys_of(place.attributes) for key, place in ours.places.items()} == {
        node["name"]: keys_of(node) for node in nodes.values()
    }
    assert sorted(str((str(one.tail), str(one.head), keys_of(one.attributes))) for one in ours.links) == sorted(
        map(str, edges)
    )


def test_exponents_and_hyphens_need_no_quotes():
    places = parse_dot("graph { pump-1 [rate=1e-4, mttf=1.5E+3]; a--b }").network.places
    assert list(places) == ["pump-1", "a", "b"]
    assert places["pump-1"].attributes == {"rate": "1e-4", "mttf": "1.5E+3"}


def test_junctions_voters_and_two_way_edges():
    bridge = """digraph { source; sink; a [shape=point]; b [shape=point]; node [p=0.9, shape=box]
        source -> A -> a -> C -> sink; source -> B -> b -> D -> sink; a -> E [dir=both]; E -> b [dir=none] }"""
    assert reliability(parse_model(bridge)) == pytest.approx(2 * 0.9**2 + 2 * 0.9**3 - 5 * 0.9**4 + 2 * 0.9**5)
    voter = "digraph { v [need=2]; source -> { node [rbd_p=0.9] A B C } -> v -> sink }"
    assert reliability(parse_model(voter)) == pytest.approx(3 * 0.9**2 - 2 * 0.9**3)


def test_labels_and_nested_values():
    model = parse_model(
        r"""digraph { rbd_parameters="{\"mu\": 0.5}"; source -> A -> B -> sink
        A [label=<<b>Main</b> &amp; spare>, repair="{\"rate\": \"mu\"}", law=weibull, rbd_shape=2, scale=9, shape=box]
        B [label="Feed\npump"] }"""
    )
    assert (model.blocks["A"].label, model.blocks["B"].label) == ("Main & spare", "Feed pump")
    assert model.blocks["A"].keys["shape"] == "2"
    assert model.blocks["A"].repair.bind({"mu": 0.5}).mean() == 2
    assert model.blocks["B"].symbolic


@pytest.mark.parametrize(
    ("statements", "said"),
    [
        ("A [mtff=100]", "did you mean 'mttf'"),
        ("A [lambda=0.1]", "did you mean 'rate'"),
        ("A -> source [dir=back]", "dir=back"),
        ("source -> sink [style=invis]", "invisible"),
        ("node [p=0.9]", "'source' takes a law"),
        ("A p=0.9", "on the whole graph"),
        ("A [shape=point, p=0.9]", "its law is ignored"),
    ],
)
def test_what_looks_other_than_it_reads_gets_a_warning(statements, said):
    assert said in warnings_of(parse_model(f"digraph {{ {statements}; source -> A -> sink }}"))


def test_drawing_attributes_are_ignored_quietly():
    looks = "color=red, style=filled, height=1, width=2, weight=3, fontsize=9, sides=4, margin=0, rank=same, shape=box"
    assert not parse_model(f"digraph {{ ratio=1; size=5; source -> A -> sink [{looks}]; A [{looks}] }}").warnings


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("digraph {\n  a -- b }", ":2:5: .*dir=both"),
        ("digraph {\n a [p=0,95] }", ':2:11: .*p="0,95"'),
        ('digraph {\n a [p="1] }', ":2:7: this quote"),
        ("digraph { /* a }", "comment is never closed"),
        ("digraph {\n a -> b", ":1:9: this '{'"),
        ("digraph { a } digraph { b }", "one graph"),
        ("digraph { node -> a }", "keyword"),
        ("digraph { {a b} [p=1] }", "reach none"),
        ("digraph { source -> a -> sink\n a [law=weibull, shape=2, scale=1] }", ":2: .*rbd_shape=2"),
        ("digraph { source -> a -> sink\n a [rbd_mtff=2] }", "rbd_mttf"),
        ("digraph { source -> a -> sink\n a [p=2] }", ":2: block 'a'"),
        ("digraph { a -> b }", "(?s)--source.*--sink"),
    ],
)
def test_mistakes(text, said):
    with pytest.raises(InputError, match=said):
        parse_model(text, "dot")

"""YAML and JSON, and what is the same for every format."""

import math

import pytest

from rbd.errors import InputError, LimitError, Mistakes
from rbd.io.documents.json_reader import parse_json
from rbd.io.documents.yaml_reader import parse_yaml
from rbd.io.reading import ReadOptions, parse_model, read_model
from rbd.io.writing import model_text, save_model
from tests.io.reliability import reliability, warnings_of


def test_scalars_stay_as_typed_and_know_their_lines():
    document = parse_yaml("no: [010, 1e-4, null]\nb:\ngraph: |\n  A\n  B\n", Mistakes())
    assert document == {"no": ["010", "1e-4", "null"], "b": None, "graph": "A\nB\n"}
    assert ([key.line for key in document], document["graph"].line) == ([1, 2, 3], 4)


def test_json_keeps_spelling_and_lines():
    document = parse_json('{"a":\t[1.50, null, "\\ud83d\\ude00"],\n"b": {}}', Mistakes())
    assert document == {"a": ["1.50", None, "😀"], "b": {}}
    assert [key.line for key in document] == [1, 2]


@pytest.mark.parametrize(
    "text",
    [
        "blocks:\n  A, B: {p: 0.9}\ngraph: series(A, B)",
        "blocks: {A: {p: 0,9}, Б: {q: 1,0e-1, label: x}}\ngraph: A -> Б",
        '{blocks: {"A, B": {p: 0.9}}, graph: series(A, B)}',
        "blocks:\n  A,B: {p: 0.9}\ngraph: [source -> series(A, B) -> sink]",
        "blocks:\n  A: &law {p: 0.9}\n  B: *law\ngraph: A -> B",
        "blocks:\n  A: &law {p: 0.9, cost: 1}\n  B: {<<: *law, cost: 2}\ngraph: A -> B",
        "blocks:\n\tA, B:\n\t\tp: 0.9\ngraph: A -> B",
        "blocks:\n\xa0\xa0A, B:\xa0{p: 0.9}\ngraph: A -> B",
        "blocks:\n  “a b”: {p: “0.9”}\n  B: {p: !!float 0.9}\ngraph: “a b” -> B",
        "\ufeff---\r\nblocks:\r\n  A, B: {p: 90%}\r\ngraph: A -> B\r\n---\r\n",
        "blocks:\n  A, B: {p: 0.9}\ngraph:\n  source -> A\n  A -> B ->\n  sink",
        '{"blocks": {"A, B": {"p": 0.9}}, "graph": ["A -> B"]}',
    ],
)
def test_spellings_of_one_model(text):
    assert reliability(parse_model(text)) == pytest.approx(0.81)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("blocks:\n  A: {p: 1}\n  B, A: {p: 1}\ngraph: A", ":3: 'A' is given twice"),
        ("blocks:\n  A: {repair: {rate: 1,\n rate: 2}}\ngraph: A", ":3: 'rate' is given twice"),
        ('{"blocks": {"A": {}},\n"graph": "A",\n"graph": "A"}', ":3: 'graph' is given twice"),
        ("blocks: {A, B: {p: 0.9}}\ngraph: A -> B", '{"A, B": {p: 0.9}}'),
        ("blocks: {A: {p:0.9}}\ngraph: A", "write 'p: 0.9'"),
        ("blocks:\n  A,: {p: 1}\ngraph: A", "a name is missing"),
        ("blocks:\n  A:\n\tp: 1\ngraph: A", ":3:1: .* not tabs"),
        ("blocks: {A: {p: 1}\ngraph: A", ":1:9: .* close the bracket"),
        ('blocks: {a b: {p: 1}}\ngraph: "a b" -> sink', r"graph: \|"),
        ("blocks: {A: *law}\ngraph: A", r"\*law"),
        ("blocks: &all {A: *all}\ngraph: A", r"\*all"),
        ("blocks: {A: {<<: 3}}\ngraph: A", "merges mappings"),
        ("graph: !!python/name:os.getcwd", "tag"),
        ("blocks: {[A, B]: {p: 1}}", "must be a name"),
        ("graph: A\n---\ngraph: B", ":3: .* several"),
        ("graph: A\nname: \x07", ":2: .*U\\+0007"),
        ("", "empty"),
    ],
)
def test_mistakes(text, said):
    with pytest.raises(InputError, match=said):
        parse_model(text)


@pytest.mark.parametrize(
    ("text", "said"),
    [('{"a": 1,\n}', "remove the comma"), ("{// x\n}", "no comments"), ('{"p": 0,9}', "decimal point")],
)
def test_json_syntax(text, said):
    with pytest.raises(InputError, match=said):
        parse_model(text, "json")


def test_the_readers_mistakes_are_told_with_the_others():
    with pytest.raises(InputError) as caught:
        parse_model("blocks:\n  A: {p: 7}\n  A: {p: 1}\ngraph: B")
    assert [mistake.line for mistake in caught.value.mistakes] == [2, 3, 4]


LAUGHS = "a0: &a0 [x, x]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(60))
TOWER = "a0: &a0 [x]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}]\n" for i in range(200))


@pytest.mark.parametrize(
    ("text", "format"),
    [
        (LAUGHS, "yaml"),
        (TOWER, "yaml"),
        ("- " * 100_000, "yaml"),
        ("[" * 100_000, "yaml"),
        ("[" * 100_000, "json"),
        ("digraph " + "{" * 100_000, "dot"),
        ("graph [ " * 100_000, "gml"),
        ("<a>" * 100_000, "xml"),
        ('<!DOCTYPE a [<!ENTITY x "y">]><a>&x;</a>', "xml"),
    ],
    ids=range(9),
)
def test_limits(text, format):
    with pytest.raises(LimitError):
        parse_model(text, format)


@pytest.mark.parametrize(
    "text",
    [
        "# a: comment\nblocks: {A: {p: 0.9}}\ngraph: A",
        '{"blocks": {"A": {"p": 0.9}}, "graph": "A"}',
        "/* DOT */ strict graph plant { source -- sink [p=0.9] }",
        'Creator "me"\ngraph [ node [id 0 label "source"] node [id 1 label "sink"] edge [source 0 target 1 p 0.9] ]',
        '<graphml><graph><node id="source"/><node id="sink"/><edge source="source" target="sink">'
        '<data key="p">0.9</data></edge></graph></graphml>',
        "Links: all of them\nfrom;to;p\nsource;sink;0,9",
        "from to p\nsource sink 0.9",
    ],
)
def test_without_a_known_suffix_the_content_tells_the_format(text, tmp_path):
    (path := tmp_path / "model.txt").write_text(text)
    assert reliability(read_model(path)) == pytest.approx(0.9)


def test_options_on_a_model_file():
    text = "blocks: {A: {p: 0.5}, B: , C: {cost: 1}}\ngraph: A -> B -> C"
    model = parse_model(text, options=ReadOptions(source="B", nodes="p=x", links="p=0.1"))
    assert reliability(model, x=0.9) == pytest.approx(0.81)
    assert "links= has no effect" in warnings_of(model)
    with pytest.raises(InputError, match="no node 'D'"):
        parse_model(text, options=ReadOptions(sink="D"))


def test_a_block_fitted_to_a_table_beside_the_model(tmp_path):
    (tmp_path / "lives.csv").write_text("time,failed\n100,1\n300,1\n600,0\n")
    (path := tmp_path / "m.yaml").write_text("blocks:\n  A, B: {data: lives.csv, law: exponential}\ngraph: A -> B")
    model = read_model(path)
    assert reliability(model, 250) == pytest.approx(math.exp(-2 * 250 * 2 / 1000))
    assert "fitted to lives.csv" in warnings_of(model)
    path.write_text(
        "blocks:\n  A: {data: lives.csv, law: exponential, rate: 1}\n  B: {data: no.csv, law: gamma}\ngraph: A"
    )
    with pytest.raises(InputError, match=r"(?s)'data' and 'rate'.*m\.yaml:3: block 'B': there is no file"):
        read_model(path)


def test_any_law_of_a_block_can_be_fitted_and_convert_says_so(tmp_path):
    (tmp_path / "lives.csv").write_text("time (d)\n1\n3\n")
    fitted = "data: lives.csv, law: exponential"
    mixture = f"[{{weight: 0.5, {fitted}}}, {{weight: 0.5, rate: 0}}]"
    (path := tmp_path / "m.yaml").write_text(f"blocks:\n  A: {{mixture: {mixture}, repair: {{{fitted}}}}}\ngraph: A")
    text, notes = model_text(read_model(path), "yaml")
    model = parse_model(text)
    assert reliability(model, 48) == pytest.approx(0.5 + 0.5 * math.exp(-1))
    assert float(model.blocks["A"].keys["repair"]["rate"]) == pytest.approx(1 / 48)
    assert "'data' is written as the values fitted now" in notes[0]
    with pytest.raises(InputError, match="the name of a table"):
        save_model(model, tmp_path / "lives.csv", "yaml")


def test_a_folded_graph_keeps_its_lines():
    text = "blocks:\n  A, B: {p: 0.9}\ngraph: >\n  source -> A\n    -> sink\n  source -> B -> sink\n"
    assert reliability(parse_model(text)) == pytest.approx(0.99)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("blocks:\n  A:{p: 0.9}\ngraph: A", ":2: 'A:' needs a space"),
        ("blocks:\nA: {p: 0.9}\ngraph: A", ":2: 'A' is not indented"),
        ("blocks:\n  A:\n  p: 0.9\ngraph: A", ":3: 'p' stands among the blocks"),
        ("blocks:\n  - A: {p: 0.9}\ngraph: A", ":1: .*no dash"),
        ("blocks: {A: {p: 0.9}}\ngraph:\n  series: [A]", ":2: the graph is written as text"),
        ("blocks:\n  A: {lambda: 1}\ngraph: A", ":2: .*did you mean 'rate'"),
        ("blocks:\n  A: {law: weibull, beta: 2, scale: 1}\ngraph: A", ":2: .*did you mean 'shape'"),
        ("blocks:\n  A: {p = 0.9}\ngraph: A", ":2: .*write 'p: 0.9'"),
        ("blocks:\n  A: p: 0.9\ngraph: A", ":2:.*write 'A: {p: 0.9}'"),
        ("blocks:\n  A: {rate: 1 mttr: 4}\ngraph: A", ":2:.*a comma before 'mttr'"),
        ("blocks:\n  A: {p: 0.9},\ngraph: A", ":2:.*a comma follows"),
        ("blocks: {A: {p: 0.9}}\ngraph:series(A)", ":2:.*write 'graph: series"),
        ("blocks: {A: {p: 0.9}}\ngraph:\n  source -> A  # in\n  A -> sink", ":4:.*write 'graph: \\|'"),
        ("// pumps\nblocks: {A: {p: 0.9}}\ngraph: A", "write # instead"),
    ],
)
def test_a_slip_is_told_once_as_what_was_meant(text, said):
    with pytest.raises(InputError, match=said) as caught:
        parse_model(text, "yaml")
    assert len(caught.value.mistakes) == 1


@pytest.mark.parametrize(
    ("data", "said"),
    [
        (b"BZh91AY", "unpack it"),
        (b"{\\rtf1 blocks:}", "plain text"),
        (b'<?xml version="1.0"?>\n<gexf/>', "export it as GraphML"),
        (b'{"nodes": [], "adjacency": []}', "node_link_data"),
    ],
)
def test_neighbouring_formats_are_refused_with_the_way_out(tmp_path, data, said):
    (tmp_path / "file").write_bytes(data)
    with pytest.raises(InputError, match=said):
        read_model(tmp_path / "file")

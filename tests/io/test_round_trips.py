"""What is written in any format reads back as the same system."""

import json
import random
import shutil
import subprocess
from dataclasses import replace

import networkx as nx
import pytest
import yaml

from rbd.errors import InputError
from rbd.io.graphs.networkx_graphs import to_networkx
from rbd.io.reading import ReadOptions, model_from_networkx, parse_model, read_model
from rbd.io.writing import model_text, save_model
from rbd.model.build import build_model
from rbd.model.language import quoted
from rbd.model.meaning import holds
from rbd.model.model import Call, Graph, Junction, Wire
from rbd.model.parameters import parameter_values
from rbd.model.unfold import unfold

FORMATS = ("yaml", "json", "dot", "graphml", "networkx")
NAMES = [
    *("pump", "1", "010", "no", "null", "~", "1e4", "Насос", "pump-1", "main valve", "<script>", 'a"b', "$x$", "=1+1"),
    *("a:b", "a: b", "back\\", '\\"', "\\N", "%1", "node", "graph", "series", "point", "[x]", "{", '"q"', "#1", "a #b"),
    *(" padded ", "two\nlines", "tab\t", "&amp;", "*ref", "<<", "“curly”", "😀", "-", "a -> b", "x\x01", "'", "a\x85b"),
]
LAWS = [
    {"p": "0.9"},
    {"q": "1e-20"},
    {"p": "0.99999999999999999999"},
    {"p": "0,95"},
    {"rate": "2 * lam", "mttr": "30 min", "cost": 3},
    {"rate": ".5"},
    {"law": "weibull", "shape": 1.8, "scale": "1e4", "factors": ["2", "1.5"]},
    {"mixture": [{"weight": 0.5, "rate": 1}, {"weight": 0.5, "mttf": "5 y"}], "short": {"q": 0.01}},
    {"states": {"up": ["1"], "start": "1", "transitions": ['1 -> "is down": lam']}},
    {},
]
EVERYTHING = """
name: "Loop <1> \\\\ \\"a\\""
time_unit: y
parameters: {lam: 2e-4, mu: , n: 2, λ: 2 * lam}
blocks:
  S1, S2, S3: {rate: λ, repair: {law: lognormal, mu: 1, sigma: 0.5}}
  spare: {rate: lam, idle_rate: lam / 10, repair_rate: mu}
  unused: {p: 0.5}
junctions: {vote: {need: n}}
subsystems:
  cold: standby((n + 1) * spare, need=2, switch=0.95)
graph: source -> S1, S2, S3 -> vote -> cold -> sink
repair: {crews: 1, while_down: stopped, planned_downtime: 4}
common_cause:
  - {blocks: [S1, S2], beta: 0.1, name: flood}
"""


def through(model, format):
    if format == "networkx":
        return model_from_networkx(to_networkx(model))
    return parse_model(model_text(model, format)[0], format)


def behaviour(model):
    """Whether the system works in 512 seeded states, in which each block's state depends on its name alone."""
    assembly = unfold(model, parameter_values(model), expand=True)
    return holds(assembly, lambda leaf: random.Random(leaf.name).getrandbits(512), 2**512 - 1)


def laws(model):
    return {name: (one.life, one.short, one.repair, one.cost, one.label) for name, one in model.blocks.items()}


def random_item(chance, names, depth=0):
    if depth > 1 or chance.random() < 0.6:
        return quoted(chance.choice(names))
    items = ", ".join(random_item(chance, names, depth + 1) for _ in range(5))
    counted = f"2 * {random_item(chance, names, 2)}, 5 * {random_item(chance, names, 2)}"
    return chance.choice([f"series({items})", f"k_of_n(2, {items})", f"bridge({items})", f"parallel({counted})"])


def random_graph(chance, names, junctions):
    def chain(length):
        groups = [", ".join(random_item(chance, names) for _ in range(chance.randint(1, 2))) for _ in range(length)]
        return "".join(group + chance.choice([" -> ", " -> ", " -- "]) for group in groups)

    ends = ["source", "sink", *map(quoted, junctions)]
    others = [f"{chance.choice(ends)} -> {chain(chance.randint(0, 2))}{chance.choice(ends)}" for _ in range(3)]
    return [f"source -> {chain(2)}sink", *(line for line in others if line != "source -> sink")]


def random_model(seed):
    chance = random.Random(seed)
    *blocks, inner, outer, first, second = chance.sample(NAMES, 11)
    labels = [{}, {}, {"label": chance.choice(NAMES)}]
    document = {
        "name": chance.choice(NAMES),
        "parameters": {"lam": "1e-3"},
        "blocks": {name: chance.choice(LAWS) | chance.choice(labels) for name in blocks},
        "junctions": [first, second],
        "subsystems": {inner: random_graph(chance, blocks, [first]), outer: f"parallel({quoted(inner)})"},
        "graph": random_graph(chance, [*blocks, inner, outer], [first, second]),
    }
    return build_model(document)


@pytest.mark.parametrize("format", FORMATS)
def test_random_models_with_awkward_names(format):
    for seed in range(20):
        model = random_model(seed)
        back = through(model, format)
        assert behaviour(back) == behaviour(model), seed
        assert (back.name, back.blocks.keys()) == (model.name, model.blocks.keys())
        assert (back.parameters.keys(), parameter_values(back)) == (model.parameters.keys(), {"lam": 1e-3})
        assert back.subsystems.keys() == model.subsystems.keys(), seed
        if format != "networkx":  # which holds numbers, not their spelling
            assert laws(back) == laws(model), seed


@pytest.mark.parametrize("format", FORMATS[:4])
def test_every_section_survives(format):
    model = parse_model(EVERYTHING)
    back = through(model, format)
    assert (back.name, back.time_unit, back.parameters) == (model.name, "y", model.parameters)
    assert (back.repair, laws(back)) == (model.repair, laws(model))
    assert [(one.name, one.blocks, one.beta.text) for one in back.common_causes] == [("flood", ("S1", "S2"), "0.1")]
    assert "cold: standby((n+1) * spare, need=2, switch=0.95)" in model_text(back, "yaml")[0]
    assert back.graph.nodes["vote"].need.text == "n"


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.MultiDiGraph])
def test_random_networks(format, kind):
    for seed in range(15):
        chance = random.Random(seed)
        names = chance.sample([*NAMES[:12], "source", "sink"], 6)
        graph = kind()
        nx.add_path(graph, names, p=0.9)
        for _ in range(6):
            graph.add_edge(*chance.sample(names, 2), **chance.choice([{}, {"p": 0.8}, {"q": 0.1, "dir": "both"}]))
        graph.nodes[names[chance.randrange(6)]].update(p=0.99, pos=(1.5, -2))
        model = model_from_networkx(graph, ReadOptions(source=names[0], sink=names[-1]))
        text, notes = model_text(model, "yaml")
        back = through(model, format)
        if not any("cannot be called" in note for note in notes):
            assert behaviour(back) == behaviour(model), (seed, text)
        if format not in ("yaml", "json"):
            assert list(back.graph.positions.values()) == [(1.5, -2)]
            assert len(back.graph.links) == len(model.graph.links)


@pytest.mark.parametrize("format", FORMATS)
def test_a_function_on_several_chains_is_still_one_node(format):
    model = parse_model("blocks: {A: {p: 0.9}, B: {p: 0.8}, C: {p: 0.7}}\ngraph: series(A, B, C)")
    nodes = {"source": Junction(), "f": Call("parallel", ("A", "B")), "C": "C", "sink": Junction()}
    wires = (Wire("source", "f"), Wire("C", "f", True), Wire("f", "sink"), Wire("source", "C"))
    model = replace(model, graph=Graph(nodes, wires))
    assert behaviour(through(model, format)) == behaviour(model)


def test_what_yaml_cannot_hold_is_told():
    model = parse_model(
        'graph { node [p=0.9]; "a,b" [pos="1,2"]; "a,b" -- source }', "dot", ReadOptions("a,b", "source")
    )
    text, notes = model_text(model, "yaml")
    assert set(parse_model(text).blocks) == {"a;b", "source_block"}
    assert "'a,b'" in notes[0]
    assert "coordinates" in notes[1]


def test_other_programs_read_what_is_written():
    model = parse_model("blocks:\n  no: {rate: 1e-4}\n  010: {p: 0.5}\ngraph: no -- 010")
    assert list(yaml.safe_load(model_text(model, "yaml")[0])["blocks"]) == ["no", "010"]
    assert json.loads(model_text(model, "json")[0])["blocks"] == {"no": {"rate": 1e-4}, "010": {"p": 0.5}}
    graph = nx.parse_graphml(model_text(model, "graphml")[0])
    assert graph.nodes["no"] == {"rate": 1e-4}
    assert set(graph.edges) == {("source", "no"), ("no", "010"), ("010", "no"), ("010", "sink")}


@pytest.mark.skipif(not shutil.which("dot"), reason="needs Graphviz")
def test_graphviz_rewrites_the_dot_without_changing_the_system():
    long = build_model({"blocks": {f"блок{i}": {"p": 0.9} for i in range(2000)}, "graph": "series(блок0, блок1)"})
    for model in [*map(random_model, range(3)), long]:
        text = model_text(model, "dot")[0]
        done = subprocess.run(["dot", "-Tcanon"], input=text.encode(), capture_output=True, check=True)
        assert not done.stderr
        assert laws(parse_model(done.stdout.decode(), "dot")) == laws(model)


def test_editing_the_picture_of_a_function():
    text = model_text(parse_model("blocks: {A: {p: 0.9}, B: {p: 0.8}}\ngraph: series(A, B)"), "dot")[0]
    assert parse_model(text.replace("p=0.9", "p=0.5")).blocks["A"].keys == {"p": "0.5"}
    with pytest.raises(InputError, match="only its picture"):
        parse_model(text.replace("A -> B;", ""))


def test_saving_refuses_the_input_and_unknown_suffixes(tmp_path):
    (path := tmp_path / "m.yaml").write_text(EVERYTHING, encoding="utf-8")
    with pytest.raises(InputError, match="not written over"):
        save_model(read_model(path), path)
    with pytest.raises(InputError, match="graphml"):
        save_model(read_model(path), tmp_path / "m.csv")
    assert save_model(read_model(path), tmp_path / "m.GV").format == "dot"


def test_functions_wired_as_no_text_could_wire_them():
    for seed in range(40):
        chance = random.Random(seed)
        nodes = {f"f{number}": Call("parallel", (f"a{number}", "b")) for number in range(4)} | {"c": "c"}
        pairs = [("source", "f0"), ("f0", "sink"), *(chance.sample([*nodes, "source", "sink"], 2) for _ in range(7))]
        wires = {frozenset(pair): Wire(*pair, chance.random() < 0.2) for pair in pairs[::-1]}
        graph = Graph(nodes | {"source": Junction(), "sink": Junction()}, tuple(wires.values()))
        blocks = {name: {"p": 0.9} for name in ("a0", "a1", "a2", "a3", "b", "c")}
        model = build_model({"blocks": blocks, "graph": graph})
        assert behaviour(through(model, "yaml")) == behaviour(model), seed

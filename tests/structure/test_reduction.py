"""Wires reduce to the same groups as functions do."""

import itertools
import json
import random

import pytest

import rbd
from rbd.api.system import study_of
from rbd.io.reading import parse_model
from rbd.measures.study import Study
from rbd.model.assembly import Gate, Net
from rbd.structure.reduction import reduce_assembly


def reduced(lines, junctions=()):
    names = {word for line in lines for word in line.replace("(", " ").replace(")", " ").replace(",", " ").split()}
    blocks = dict.fromkeys(sorted(name for name in names if name[0].isupper()))
    document = {"blocks": blocks, "junctions": junctions, "graph": lines}
    return reduce_assembly(Study(parse_model(json.dumps(document))).assembly)


def spelt(assembly, index=None, ordered=True):
    part = assembly.parts[assembly.root if index is None else index]
    if not isinstance(part, Gate | Net):
        return part.name
    items = [spelt(assembly, item, ordered) for item in part.items]
    rule = "core" if isinstance(part, Net) else f"{part.need}_of" if part.rule == "k_of_n" else part.rule
    return f"{rule}({', '.join(items if ordered or rule == 'series' else sorted(items))})"


@pytest.mark.parametrize(
    ("lines", "junctions", "expected"),
    [
        (["source -> A, B -> C, D -> sink"], [], "series(parallel(A, B), parallel(C, D))"),
        (["source -- A, B -- C, D -- sink"], [], "series(parallel(A, B), parallel(C, D))"),
        (["sink -- C -- B -- A -- source"], [], "series(A, B, C)"),
        (["series(series(A, B), series(C, A))"], [], "series(A, B, C)"),
        (["source -> A, B, C -> v -> D -> sink"], {"v": {"need": 2}}, "series(2_of(A, B, C), D)"),
        (["source -> A -> B -> sink", "B -> L -> A", "A -- Z"], [], "series(A, B)"),
        (["source -> A -> B -> sink", "source -> B"], [], "B"),
        (
            ["source -- P -- a -- A -- b -- Q -- sink", "a -- B -- C -- b"],
            ["a", "b"],
            "series(P, parallel(A, series(B, C)), Q)",
        ),
    ],
)
def test_known_shapes(lines, junctions, expected):
    assert spelt(reduced(lines, junctions)) == expected


def wire_bridge(start, end, letter):
    one, other = f"{letter.lower()}1", f"{letter.lower()}2"
    return [
        f"{start} -- {letter}1 -- {one} -- {letter}4 -- {end}",
        f"{start} -- {letter}2 -- {other} -- {letter}5 -- {end}",
        f"{one} -- {letter}3 -- {other}",
    ]


@pytest.mark.parametrize(("group", "ends"), [("series", ("m", "m")), ("parallel", ("sink", "source"))])
def test_two_bridges_are_two_cores(group, ends):
    lines = wire_bridge("source", ends[0], "A") + wire_bridge(ends[1], "sink", "B")
    wired = spelt(reduced(lines, ["a1", "a2", "b1", "b2", "m"]), ordered=False)
    assert wired == spelt(reduced([f"{group}(bridge(A1, A2, A3, A4, A5), bridge(B1, B2, B3, B4, B5))"]), ordered=False)


def test_a_bridge_in_the_middle_of_a_bridge_is_a_core_of_its_own():
    lines = wire_bridge("source", "sink", "A")[:2] + wire_bridge("a1", "a2", "B")
    found = spelt(reduced(lines, ["a1", "a2", "b1", "b2"]), ordered=False)
    assert found == "core(A1, A2, A4, A5, core(B1, B2, B3, B4, B5))"


def random_tree(draw, names):
    if len(names) == 1:
        return names[0]
    cut = draw.randint(1, len(names) - 1)
    return draw.choice(["series", "parallel"]), random_tree(draw, names[:cut]), random_tree(draw, names[cut:])


def as_functions(tree):
    return tree if isinstance(tree, str) else f"{tree[0]}({as_functions(tree[1])}, {as_functions(tree[2])})"


def between_junctions(tree, start, end, wire, numbers):
    if isinstance(tree, str):
        return [f"{start} {wire} {tree} {wire} {end}"]
    middle = f"j{next(numbers)}" if tree[0] == "series" else None
    first = between_junctions(tree[1], start, middle or end, wire, numbers)
    return first + between_junctions(tree[2], middle or start, end, wire, numbers)


def stage_to_stage(tree, lines):
    """The blocks at which a tree starts and ends, after wiring its stages directly to one another."""
    if isinstance(tree, str):
        return [tree], [tree]
    (starts, inner_ends), (inner_starts, ends) = stage_to_stage(tree[1], lines), stage_to_stage(tree[2], lines)
    if tree[0] == "parallel":
        return starts + inner_starts, inner_ends + ends
    lines.append(f"{', '.join(inner_ends)} -> {', '.join(inner_starts)}")
    return starts, ends


@pytest.mark.parametrize("style", ["->", "--", "stages"])
def test_any_series_parallel_wiring_is_recognised(style):
    for seed in range(80):
        draw = random.Random(seed)
        tree = random_tree(draw, [f"B{number}" for number in range(draw.randint(2, 25))])
        if style == "stages":
            lines = []
            starts, ends = stage_to_stage(tree, lines)
            lines += f"source -> {', '.join(starts)}", f"{', '.join(ends)} -> sink"
        else:
            lines = between_junctions(tree, "source", "sink", style, itertools.count())
        draw.shuffle(lines)
        found = reduced(lines, [f"j{number}" for number in range(25)])
        assert spelt(found, ordered=False) == spelt(reduced([as_functions(tree)]), ordered=False), lines


def test_a_network_with_failing_nodes_stays_two_way():
    import networkx

    system = rbd.from_networkx(networkx.grid_2d_graph(4, 4), source=(0, 0), sink=(3, 3), nodes="p=0.9")
    (core,) = [part for part in reduce_assembly(study_of(system).assembly).parts if isinstance(part, Net)]
    assert all(edge.two_way for edge in core.edges)


def test_subsystems_keep_their_names_and_bounds():
    text = "blocks: {A: , B: , C: }\nsubsystems: {S: A -> B}\ngraph: S -> C"
    assembly = reduce_assembly(Study(parse_model(text)).assembly)
    assert spelt(assembly) == "series(series(A, B), C)"
    assert assembly.parts[assembly.parts[assembly.root].items[0]].name == "S"

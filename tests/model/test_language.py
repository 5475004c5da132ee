"""The graph language, by what each way of writing means."""

import contextlib
import itertools
import random

import pytest

import rbd
from rbd.errors import Mistakes
from rbd.expressions import Scope
from rbd.model.language import DEEPEST_NESTING, parse_graph, parse_item, quoted

BLOCKS = "blocks: {A: {p: 0.9}, B: {p: 0.8}, C: {p: 0.7}, D: {p: 0.6}}\n"


def system(*lines, head=BLOCKS):
    return rbd.loads(head + "graph: |\n" + "".join(f"  {line}\n" for line in lines))


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (["A -> B"], 0.72),
        (["A, B"], 0.98),
        (["A, B -> C, D"], 0.98 * 0.88),
        (["source -> A -> sink", "source -> A -> sink"], 0.9),
        (["source -> A -> sink", "source -> B", "sink -> B"], 0.9),
        (["source -> A -> sink", "source -> B", "sink -- B"], 0.98),
        (["source → A — B ↔ sink  # typographic wires"], 0.72),
        (["source -> A ->", "  B,", "  C -> sink"], 0.9 * 0.94),
        (["series(", "  A,  # first", "  B,", ")"], 0.72),
        (["parallel(series(A, B), series(A, C))"], 0.9 * 0.94),
        (["series(A, A)"], 0.9),
        (["series(2 * A)"], 0.81),
        (["series(A, 1 * A)"], 0.81),
        (["series(A, 0 * B)"], 0.9),
        (["parallel(2 × series(A, B))"], 1 - 0.28**2),
        (["series((1 + 1) * 2 * A)"], 0.9**4),
        (["k_of_n(2, A, B, C)"], 0.72 + 0.63 + 0.56 - 2 * 0.504),
        (["k_of_n(2, A, A, B)"], 0.9),
        (["k_of_n(min(2, 3), series((1,0) * A), B)"], 0.72),
        (["bridge(5 * A)"], 0.97848),
    ],
)
def test_what_a_graph_means(lines, expected):
    assert system(*lines).reliability() == pytest.approx(expected)


def test_a_junction_is_local_to_each_graph_and_a_block_is_not():
    head = BLOCKS + "junctions: [j]\nsubsystems: {S: A -> j -> B, T: C -> j -> A}\n"
    assert system("parallel(S, T)", head=head).reliability() == pytest.approx(0.9 * 0.94)


def test_a_loop_cannot_feed_a_voter():
    head = BLOCKS + "junctions: {v: {need: 2}}\n"
    lines = "source -> A, B -> v -> C -> v", "v -> sink"
    assert system(*lines, head=head).reliability() == pytest.approx(0.72)


def test_names_are_kept_as_typed():
    head = "blocks:\n  010, 10, no, pump-1.a, Насос, पंप, main valve: {p: 0.5}\n"
    assert system('series(010, 10, no, pump-1.a, Насос, पंप, "main valve")', head=head).reliability() == 0.5**7


SIGNS = [*map(chr, range(0xA1)), *"→↔—–−“”„«»×é\u0301\u200b\u2028\ufeff😀"]


def test_any_name_reads_back_from_its_spelling():
    chance = random.Random(0)
    names = [*SIGNS, *map("".join, itertools.product('an1"\\\n-.>#( ', repeat=3))]
    names += ["".join(chance.choices([*SIGNS, chr(chance.randrange(0x110000))] * 2, k=6)) for _ in range(300)]
    assert [parse_item(quoted(name), Scope()) for name in names] == names


WORDS = ["A", "B", "source", "sink", "series", "k_of_n", "bridge", "standby", "need", "2", "1e9", "n", "->", "--"]


def test_damaged_text_gives_only_our_errors():
    chance = random.Random(0)
    for _ in range(1000):
        pieces = [*WORDS, *'(),*="#\n^/-', *chance.choices(SIGNS, k=3)]
        with contextlib.suppress(rbd.LimitError):
            text = chance.choice([" ", ""]).join(chance.choices(pieces, k=chance.randrange(15)))
            graph = parse_graph([text], {}, Scope(frozenset("n")), Mistakes())
            assert all(wire.tail in graph.nodes and wire.head in graph.nodes for wire in graph.wires)


def test_nesting_past_the_limit_is_refused():
    depth = DEEPEST_NESTING + 2
    with pytest.raises(rbd.LimitError, match="subsystems"):
        system("series(" * depth + "A" + ")" * depth)


def test_too_many_wires_are_refused_before_they_are_made():
    left, right = (", ".join(f"{side}{number}" for number in range(3000)) for side in "ab")
    with pytest.raises(rbd.LimitError, match="junction"):
        system(f"{left} -> {right}")

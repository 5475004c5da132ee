"""The graph language, by what each way of writing means."""

import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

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


@settings(derandomize=True, database=None, deadline=None)
@given(st.text(min_size=1))
def test_any_name_reads_back_from_its_spelling(name):
    assert parse_item(quoted(name), Scope()) == name


WORDS = ["A", "B", "source", "sink", "series", "k_of_n", "bridge", "standby", "need", "2", "1e9", "n", "->", "--"]


@settings(derandomize=True, database=None, deadline=None, max_examples=400)
@given(st.lists(st.sampled_from([*WORDS, *'(),*="#\n^/-']) | st.text(max_size=2), max_size=14))
def test_damaged_text_gives_only_our_errors(words):
    mistakes = Mistakes()
    with contextlib.suppress(rbd.LimitError):
        graph = parse_graph([" ".join(words)], {}, Scope(frozenset("n")), mistakes)
        assert all(wire.tail in graph.nodes and wire.head in graph.nodes for wire in graph.wires)


def test_nesting_past_the_limit_is_refused():
    depth = DEEPEST_NESTING + 2
    with pytest.raises(rbd.LimitError, match="subsystems"):
        system("series(" * depth + "A" + ")" * depth)


def test_too_many_wires_are_refused_before_they_are_made():
    left, right = (", ".join(f"{side}{number}" for number in range(3000)) for side in "ab")
    with pytest.raises(rbd.LimitError, match="junction"):
        system(f"{left} -> {right}")

"""Each action changes only what it must, and means what its name says."""

import random

import pytest

import rbd
from rbd.editor.edits.actions import Action, edited
from rbd.editor.edits.selection import term_id
from rbd.editor.edits.source import Source

BLOCKS = "blocks:\n  A, B, C, D: {p: 0.9}\n"


def after(text, action, *chosen, **details):
    """``chosen`` are terms as they are written."""
    graphs = Source(text).graphs().values()
    written = [(graph.written(t), term_id(graph, n)) for graph in graphs for n, t in enumerate(graph.terms)]
    ids = [[id for one, id in written if one == wanted][-1] for wanted in chosen]
    return edited(text, Action(action, selection=tuple(ids), **details)).text


def graph_of(text):
    return Source(text).graphs()["graph"].text


@pytest.mark.parametrize(
    ("before", "action", "chosen", "details", "expected"),
    [
        ("A -> B", "series", ["A"], {}, "A -> E -> B"),
        ("A -> B", "series", [], {}, "A -> B -> E"),
        ("source -> A -> sink", "series", [], {}, "source -> A -> E -> sink"),
        ("parallel(A, B)", "series", ["A"], {}, "parallel(series(A, E), B)"),
        ("source -- A -- sink", "series", ["A"], {}, "source -- series(A, E) -- sink"),
        ("A -> B", "parallel", ["B"], {}, "A -> parallel(B, E)"),
        ("A -> B -> C", "parallel", ["A", "B"], {}, "parallel(series(A, B), E) -> C"),
        ("parallel(A, B)", "parallel", ["A"], {}, "parallel(A, E, B)"),
        ("k_of_n(2, 3 * A)", "parallel", ["A"], {}, "k_of_n(2, 3 * A, E)"),
        ("A -> B, C -> D", "parallel", ["C"], {}, "A -> B, C, E -> D"),
        ("A", "group", ["A"], {"name": "k_of_n"}, "k_of_n(2, 3 * A)"),
        ("parallel(A, B, C)", "group", ["B"], {"name": "k_of_n", "settings": {"need": "3"}}, "k_of_n(3, A, B, C)"),
        ("k_of_n(2, A, B, C)", "group", [], {"name": "standby"}, "standby(A, B, C, need=2)"),
        ("k_of_n(2, A, B, C)", "group", [], {"name": "parallel"}, "parallel(A, B, C)"),
        ("A -> B -> C", "group", ["A", "B"], {"name": "parallel"}, "parallel(A, B) -> C"),
        ("A -> B", "copies", ["B"], {"value": "3"}, "A -> parallel(3 * B)"),
        ("k_of_n(2, 3 * A, B)", "copies", ["A"], {"value": "5"}, "k_of_n(2, 5 * A, B)"),
        ("parallel(3 * A) -> B", "copies", ["A"], {"value": "1"}, "A -> B"),
        ("A -> B", "bridge", ["B"], {}, "A -> bridge(B, E, F, G, H)"),
        ("A -> B -> C", "delete", ["B"], {}, "A -> C"),
        ("A -> parallel(B, C)", "delete", ["B"], {}, "A -> C"),
        ("k_of_n(3, A, B, C)", "delete", ["A"], {}, "k_of_n(2, B, C)"),
        ("A -> parallel(2 * B)", "delete", ["B"], {}, "A"),
        ("A -> B -> C", "fold", ["B", "C"], {"name": "tail end"}, 'A -> "tail end"'),
    ],
)
def test_an_action_on_a_line(before, action, chosen, details, expected):
    text = after(f"{BLOCKS}graph: {before}  # kept\n", action, *chosen, **details)
    assert graph_of(text) == expected
    assert "# kept" in text
    assert rbd.loads(text).check().blocks


COMMENTED = """\
# Feed water
name: Plant   # its title

parameters:
  lam: 2/y    # from the vendor
blocks:
  # upstream
  tank: {p: 0.999}
  pump:
    rate: lam   # per pump
    label: Main pump
  filter, valve: {mttf: 50000}

# the wiring
graph: |   # one line for each chain
  source -> tank -> parallel(2 * pump)  -> filter   # first
  # and then
  filter -> valve -> sink
common_cause:
  - {blocks: [pump], beta: 0.1}
"""


def changed_lines(text):
    old, new = COMMENTED.splitlines(), text.splitlines()
    return [line for line in old if line not in new], [line for line in new if line not in old]


def test_a_key_changes_one_value():
    text = after(COMMENTED, "keys", name="pump", settings={"rate": "3 * lam", "mttr": "8 h", "label": ""})
    gone = ["    rate: lam   # per pump", "    label: Main pump"]
    assert changed_lines(text) == (gone, ["    rate: 3 * lam   # per pump", "    mttr: 8 h"])


def test_a_parameter_changes_one_value():
    text = after(COMMENTED, "parameter", name="lam", value="5/y")
    assert text == COMMENTED.replace("2/y", "5/y")


def test_a_block_leaves_a_shared_description_unless_all_are_changed():
    alone = after(COMMENTED, "keys", name="valve", settings={"mttf": "7"})
    assert changed_lines(alone)[1] == ["  filter: {mttf: 50000}", "  valve: {mttf: 7}"]
    assert after(COMMENTED, "keys", name="valve", settings={"mttf": "7"}, together=True) == COMMENTED.replace(
        "50000", "7"
    )


def test_renaming_reaches_every_mention_and_no_comment():
    text = after(after(COMMENTED, "rename", name="pump", value="P 1"), "rename", name="filter", value="sieve")
    expected = COMMENTED.replace("  pump:", "  P 1:").replace("* pump", '* "P 1"').replace("[pump]", "[P 1]")
    assert text == expected.replace("filter", "sieve")


def test_deleting_a_block_takes_its_declaration_and_its_common_cause():
    text = after(COMMENTED, "delete", "pump")
    assert changed_lines(text)[1] == ["  source -> tank  -> filter   # first"]
    assert "pump" not in text
    assert "common_cause" not in text


def test_a_node_of_several_chains_grows_as_a_subsystem():
    text = after(COMMENTED, "parallel", "filter")
    assert "subsystems:\n  group1: parallel(filter, filter2)\n# the wiring" in text
    assert "  group1 -> valve -> sink\n" in text


@pytest.mark.parametrize(
    "graph",
    [
        "graph: A -> B",
        "graph: 'A -> B'",
        'graph: "A -> B"',
        "graph: |\n    A -> B",
        "graph: >\n  A\n  -> B",
        "graph:\n  A\n  -> B",
        "graph:\n  - source -> A\n  - A -> B -> sink",
        "graph: [source -> A, A -> B -> sink]",
    ],
)
@pytest.mark.parametrize("blocks", [BLOCKS, "blocks: {A: &same {p: 0,9}, B: *same}\n"])
def test_every_style_of_yaml_can_be_edited(blocks, graph):
    text = after(after(f"{blocks}{graph}\n", "parallel", "B"), "wire", ends=("source", "sink"), two_way=False)
    text = after(text, "keys", name="B", settings={"p": "0.5"})
    assert rbd.loads(text).reliability() == pytest.approx(1 - (1 - 0.9 * (1 - 0.5 * 0.1)) * 0.1)


def test_a_model_in_braces_can_be_edited():
    text = after("{blocks: {A: {p: 0.9}}, graph: A}", "parallel", "A")
    assert rbd.loads(after(text, "fold", name="pair")).reliability() == pytest.approx(0.99)


def test_a_tie_between_two_rails_makes_the_bridge():
    text = after(f"{BLOCKS}graph: parallel(series(A, B), C -> D)\n", "tie", "A", "C")
    assert rbd.loads(text).reliability() == pytest.approx(0.97848)


def test_a_tie_keeps_a_shared_block_in_both_of_its_places():
    text = after(f"{BLOCKS}graph: parallel(series(A, B, D), series(C, D))\n", "tie", "A", "C", through_block=False)
    assert rbd.loads(text).reliability() == pytest.approx(0.99 * 0.9)


@pytest.mark.parametrize(("gone", "expected"), [("A", 0.8829), ("C", 0.9639), ("E", 0.8829)])
def test_a_bridge_that_loses_a_block_is_the_bridge_with_that_block_failed(gone, expected):
    text = after("blocks:\n  A, B, C, D, E: {p: 0.9}\ngraph: bridge(A, B, C, D, E)\n", "delete", gone)
    assert rbd.loads(text).reliability() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("action", "details", "words"),
    [
        ("rename", {"name": "A", "value": "B"}, "taken"),
        ("rename", {"name": "A", "value": "x\ngraph: B"}, "cannot be a name"),
        ("copies", {"value": "2 * A), series(B"}, "graph needs|no value"),
        ("series", {"view": "subsystems/none"}, "no longer"),
    ],
)
def test_what_is_typed_cannot_reach_beyond_its_place(action, details, words):
    with pytest.raises(rbd.InputError, match=words):
        after(f"{BLOCKS}graph: A -> B\n", action, **details)


def test_a_value_stays_one_value():
    text = after(f"{BLOCKS}graph: A\n", "keys", name="A", settings={"label": "x}, p: 0 # y"})
    assert rbd.loads(text).reliability() == pytest.approx(0.9)


@pytest.mark.parametrize("seed", range(6))
def test_random_actions_leave_a_sound_model_and_move_its_reliability_the_right_way(seed):
    """An action may be refused, but one that is carried out never breaks the model."""
    draw, text, before, done = random.Random(seed), "blocks:\n  A: {p: 0.9}\ngraph: A  # kept\n", 0.9, 0
    signs = {"series": {-1, 0}, "parallel": {0, 1}, "fold": {0}, "tie": {0, 1}, "bridge": {-1, 0, 1}}
    for step in range(25):
        graph = draw.choice(list(Source(text).graphs().values()))
        action = draw.choice([*signs, "series", "parallel"])
        numbers = draw.choices(range(len(graph.terms)), k=2 if action == "tie" else draw.choice([1, 1, 2]))
        try:
            text = edited(
                text, Action(action, selection=tuple(term_id(graph, n) for n in numbers), name=f"s{step}")
            ).text
        except rbd.InputError:
            continue
        now, done = rbd.loads(text).reliability(), done + 1
        assert (now > before + 1e-12) - (now < before - 1e-12) in signs[action], text
        before = now
    assert done > 10
    assert "# kept" in text


MISSION = f"""{BLOCKS}phases:
  - {{name: up, duration: 1, graph: 'series(2 * A)'}}
  - {{name: down, duration: 1, graph: 'parallel(2 * A) -> parallel(2 * B)'}}
"""
RING = f"{BLOCKS}junctions: [x, y]\nterminals: [x, y]\ngraph: x -- A -- y -- B -- x\n"


@pytest.mark.parametrize(
    ("text", "action", "chosen", "words"),
    [
        (MISSION, "fold", ["A"], "other phases"),
        (RING, "series", [], "terminals"),
        (f"{BLOCKS}graph: source -> A -> sink\n", "delete", ["sink"], "cannot be deleted"),
        (f"{BLOCKS}graph: k_of_n(2, A, B, C)\n", "group", ["A", "B"], "one by one"),
        (f"{BLOCKS}graph: bridge(A, B, C, D, A)\n", "delete", ["B", "C"], "one item at a time"),
        (f"{BLOCKS}graph: parallel(2 * A) -> B\n", "tie", ["A", "B"], "cannot reach into"),
        ("blocks: parts.csv\ngraph: A\n", "series", [], "kept in the table"),
    ],
)
def test_what_would_break_the_model_or_change_its_meaning_is_refused(text, action, chosen, words):
    with pytest.raises(rbd.InputError, match=words):
        after(text, action, *chosen, name="parallel")


@pytest.mark.parametrize("chosen", ["B", "parallel(2 * A)"])
def test_folding_in_a_mission_keeps_its_copies(chosen):
    assert rbd.loads(after(MISSION, "fold", chosen, name="part")).reliability() == pytest.approx(0.81 * 0.99)


@pytest.mark.parametrize(
    ("text", "gone", "expected"),
    [
        ("blocks:\n  A: &same {p: 0.9}\n  B: *same\ngraph: A -> B\n", "A", 0.9),
        (f"{BLOCKS}subsystems:\n  inner: B\ngraph: A -> inner -> C\n", "B", 0.81),
    ],
)
def test_deleting_leaves_nothing_dangling(text, gone, expected):
    assert rbd.loads(after(text, "delete", gone)).reliability() == pytest.approx(expected)


def test_a_block_without_keys_takes_its_symbol_along_when_renamed():
    text = after("parameters: {p_A: 0.7}\nblocks: {A: }\ngraph: A\n", "rename", name="A", value="pump")
    assert rbd.loads(text).parameters == {"p_pump": 0.7}

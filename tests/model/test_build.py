"""Each mistake of a model file has its own small bad file."""

import pytest

import rbd

A = "blocks: {A: {p: 0.9}}\n"
AB = "blocks: {A: {rate: 1}, B: {rate: 1}}\n"


def block(keys):
    return f"graph: A\nblocks:\n  A: {keys}"


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("", 1, "empty"),
        (A + "grahp: A", 2, "did you mean 'graph'"),
        (A + "graph: A\nformat: 2", 3, "upgrade"),
        ("blocks: {pump: {p: 1}}\ngraph: pmup", 2, "did you mean 'pump'"),
        (A + "graph: |\n  source -> A\n  A => sink", 4, "a wire is ->"),
        (A + "graph: |\n  source -> A\n  sink -> A", 3, "no way from"),
        (A + "graph: source -> A", 2, "no 'sink'"),
        (A + "graph: serial(A)", 2, "did you mean 'series'"),
        (A + "graph: series(A", 2, "the line ends"),
        (A + "graph: 2 * A", 2, "outside a function"),
        (A + "graph: series(1.5 * A)", 2, "whole number"),
        (A + "graph: k_of_n(3, 2 * A)", 2, "needs 3 of its 2"),
        (A + "graph: k_of_n(A, A)", 2, "starts with the number needed"),
        (A + "graph: bridge(4 * A)", 2, "takes five"),
        (A + "graph: parallel(A, need=1)", 2, "only standby"),
        (AB + "graph: standby(A, B, switch=2)", 2, "between 0 and 1"),
        (A + "graph: standby(2 * A)", 2, "give it a lifetime"),
        (A + "junctions: [j]\ngraph: series(A, j)", 3, "junction inside a function"),
        (A + "junctions: [A]\ngraph: A", 2, "both a block and a junction"),
        (A + "junctions: {v: {need: 2}}\ngraph: A -> v", 3, "needs 2 of its 1"),
        (A + "junctions: {v: {need: 1}}\ngraph: A -- v", 3, "two-way"),
        (A + "graph: S\nsubsystems: {S: A -> T, T: S}", 3, "contains itself"),
        (A + "graph: A\nparameters: {x: y, y: x}", 3, "defined by itself"),
        (A + "graph: A\nparameters: {t: 1}", 3, "reserved"),
        (A + "graph: A\nrepair: {crews: 0}", 3, "1 or more"),
        (A + "graph: A\nrepair: {while_down: off}", 3, "running or stopped"),
        (AB + "graph: A, B\ncommon_cause: [{blocks: [A, C], beta: 0.1}]", 3, "no declared block"),
        (AB + "graph: A, B\ncommon_cause: [{blocks: [A, B], beta: 2}]", 3, "between 0 and 1"),
        (block("{p: 1}\n  B: {p: 0}\ncommon_cause: [{blocks: [A, B], beta: 0.1}]"), 5, "different laws"),
        (block("{p: 95}"), 3, "95%"),
        (block("{rte: 1}"), 3, "did you mean 'rate'"),
        (block("0.9"), 3, "{p: 0.9}"),
        (block("{rate: 1, mttr: 1, repair_rate: 1}"), 3, "keep one"),
        (block("{rate: 1, repair: {p: 0.5}}"), 3, "no duration"),
        (block("{rate: 1, repair: {rate: -1}}"), 3, "repair: rate"),
        (block("{rate: 1, short: {rte: 1}}"), 3, "did you mean 'rate'"),
        (block("{rate: 1, hidden: 0.1}"), 3, "detection_time"),
        (block("{rate: 1, detection_time: 5}"), 3, "without 'hidden'"),
        (block('{states: {up: [okay], transitions: ["ok -> bad: 1"]}}'), 3, "did you mean 'ok'"),
        (block('{states: {up: [ok], transitions: ["ok bad 1"]}}'), 3, "FROM -> TO: RATE"),
        (AB + "graph: A, B\ncommon_cause: [{blocks: [A, B, A], beta: 0.1}]", 3, "named twice"),
        (AB + "graph: standby(A, B, failback=yes)", 2, "none of its items is ever repaired"),
        (AB + "graph: standby(A, A, B)", None, "twice an item of one group"),
        (AB + "graph: sharing(1, A, B) -> A", None, "shares a load and also stands elsewhere"),
        (AB + "graph: standby(S, 2 * A) -> S\nsubsystems: {S: standby(2 * B)}", None, "in another one and also"),
        (A + "junctions: {v: {need: n}}\ngraph: A -> v\nparameters: {n: 2}", 3, "needs 2 of its 1"),
        (block("{rate: 1, replace: {age: 1, every: 2}}"), 3, "both 'age' and 'every'"),
        (block("{rate: 1, replace: {every: x, duration: 2}}\nparameters: {x: 1}"), 3, "not shorter than"),
        (block("{p: 0.9, replace: {age: 1}}"), 3, "no law in time"),
        (block("{states: {up: [a], start: {a: 0.5, b: 0.4}, transitions: {a -> b: 1}}}"), 3, "add up to 0.9"),
        (block("{rate: x}\nparameters: {x: -1}"), 3, "x = -1"),
    ],
)
def test_a_mistake_names_its_line_and_its_remedy(text, line, words):
    with pytest.raises(rbd.InputError) as error:
        rbd.loads(text, "yaml").check()
    assert any(one.line == line and words in str(one) for one in error.value.mistakes), error.value


def test_all_mistakes_of_a_file_are_told_at_once_in_order(tmp_path):
    path = tmp_path / "plant.yaml"
    path.write_text("colour: red\nblocks:\n  A: {p: 2}\n  B: {rate: -1}\ngraph: |\n  source -> A -> C\n  B -> -> sink")
    with pytest.raises(rbd.InputError) as error:
        rbd.load(path)
    assert [(one.file, one.line) for one in error.value.mistakes] == [(str(path), line) for line in (1, 3, 4, 6, 7)]


@pytest.mark.parametrize(
    ("graph", "words"),
    [
        ("A", "'B' is declared and never used"),
        ("[source -> A -> sink, A -> B]", "'B' is on no path"),
        ("[source -- A -- sink, A -- B]", "'B' is on no path"),
    ],
)
def test_a_block_that_cannot_matter_gets_a_warning(graph, words):
    (warning,) = rbd.loads(f"{AB}graph: {graph}").warnings
    assert words in warning

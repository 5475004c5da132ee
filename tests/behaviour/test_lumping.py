"""Equal things are counted together wherever that changes nothing, and nowhere else."""

import json
import math
import re

import pytest

import rbd


def blocks(nudge):
    """Each kind by its letter. A nudge makes a block differ from its like, by far less than the tests can see."""
    back = {"repair_rate": 2 + nudge}
    wearing = ["new -> worn: 2", "worn -> broken: 1", f"broken -> new: {2 + nudge}"]
    return {
        "a": {"rate": 1} | back,
        "s": {"rate": 1, "repair_rate": 0.5 + nudge},
        "e": {"law": "erlang", "shape": 2, "rate": 2} | back,
        "h": {"rate": 1, "idle_rate": 0.7, "hidden": 1, "detection_time": 0.8} | back,
        "t": {"rate": 1, "test": 1} | back,
        "u": {"rate": 1, "test": 1, "repair_rate": 0.5 + nudge},
        "r": {"rate": 1, "replace": {"every": 1, "duration": 0.3}} | back,
        "w": {"states": {"up": ["new", "worn"], "start": "new", "transitions": wearing}},
    }


def system(graph, nudge=0.0, crews=None, struck=""):
    names = list(dict.fromkeys(re.findall(r"\b[a-z]\d?\b", graph)))
    model = {"blocks": {name: blocks(nudge * place)[name[0]] for place, name in enumerate(names)}, "graph": graph}
    model |= {"repair": {"crews": crews}} if crews else {}
    members = [name for name in names if name[0] in struck]
    return rbd.loads(json.dumps(model | ({"common_cause": [{"blocks": members, "beta": 0.5}]} if members else {})))


def written_out(graph):
    """``2 * <series(a, b)>`` as ``series(a1, b1), series(a2, b2)``."""

    def copies(match):
        return ", ".join(re.sub(r"\b([a-z])\b", rf"\g<1>{copy}", match[2]) for copy in range(int(match[1])))

    return re.sub(r"(\d) \* <(.*?)>", copies, graph)


def unavailability(one):
    return one.sweep({"t": [3]}, "unavailability").values["unavailability"][0]


@pytest.mark.parametrize(
    ("graph", "more"),
    [
        ("standby(3 * <w>)", {}),
        ("standby(3 * <h>)", {}),
        ("standby(3 * <t>)", {}),
        ("standby(3 * <r>)", {}),
        ("standby(3 * <parallel(a, s)>)", {}),
        ("standby(3 * <series(a, e)>)", {}),
        ("standby(3 * <series(a, w)>)", {}),
        ("standby(3 * <series(a, h)>)", {}),
        ("standby(3 * <standby(a, s)>)", {}),
        ("standby(3 * <sharing(1, a, s)>)", {}),
        ("standby(2 * <series(a, s)>)", {"crews": 1, "struck": "as"}),
        ("sharing(1, 2 * <series(a, s)>)", {"crews": 1, "struck": "as"}),
        ("parallel(2 * <series(a, s)>)", {"crews": 1, "struck": "as"}),
        ("parallel(2 * <series(t, u)>)", {"crews": 1}),
        ("k_of_n(2, a1, s, a2)", {"crews": 1, "struck": "as"}),
        ("k_of_n(2, t1, u, t2)", {"crews": 1}),
        ("parallel(a1 -> s1 -> a2, a3) -> parallel(a1, a2, s2)", {"crews": 1, "struck": "as"}),
        ("bridge(5 * <a>)", {"crews": 1}),
        ("parallel(a1, a2, bridge(a1, s, a2, a3, a4))", {"crews": 1}),
    ],
)
def test_counting_equal_things_changes_no_answer(graph, more):
    apart = unavailability(system(written_out(graph), 1e-11, **more))
    for spelling in {graph.replace("<", "").replace(">)", ")"), written_out(graph)}:
        assert unavailability(system(spelling, **more)) == pytest.approx(apart, rel=1e-8)


@pytest.mark.parametrize(
    ("graph", "more", "count"),
    [
        ("k_of_n(2, 4 * <a>)", {}, 5),
        ("k_of_n(2, 4 * <a>)", {"crews": 1, "struck": "a"}, 5),
        ("standby(4 * <a>)", {}, 5),
        ("sharing(2, 4 * <a>)", {}, 5),
        ("parallel(3 * <series(a, s)>)", {}, math.comb(3 + 3, 3)),
        ("sharing(1, 2 * <series(a, s)>)", {}, math.comb(2 + 3, 2)),
        ("standby(3 * <series(a, s)>)", {}, 1 + 2 + 3 + 4),
    ],
)
def test_a_state_only_counts_equal_things_whatever_their_names(graph, more, count):
    for spelling in (graph.replace("<", "").replace(">", ""), written_out(graph)):
        assert len(system(spelling, **more).states().states) == count


def test_equal_spares_that_fail_while_they_wait_are_counted_too():
    def count(keys):
        return len(rbd.loads(f"{{blocks: {{a: {{{keys}}}}}, graph: standby(4 * a)}}").states().states)

    assert count("rate: 1, idle_rate: 0.5, mttr: 1") == 5
    assert count("law: erlang, shape: 2, rate: 1") == 4 * 2 + 1


def test_a_group_that_is_down_for_good_is_one_state_unless_a_failure_can_help():
    def count(graph):
        return len(rbd.loads(f"{{blocks: {{a: {{rate: 1}}, b: {{rate: 2}}}}, graph: '{graph}'}}").states().states)

    assert (count("series(a, b)"), count("standby(a, b, switch=0.5)"), count("parallel(not(a), b)")) == (2, 3, 4)


def test_blocks_with_the_same_keys_are_tied_only_by_what_each_shares():
    """All have the same keys, but only some share a cause or a crew."""
    keys = {"rate": 1, "repair_rate": 1}
    struck = {"blocks": dict.fromkeys("abc", keys), "graph": "a -> parallel(b, c)"}
    struck["common_cause"] = [{"blocks": ["b", "c"], "beta": 1}]
    assert rbd.loads(json.dumps(struck)).availability().availability == pytest.approx(0.5 * (1 - 1 / 3))
    trades = {name: keys | {"crew": crew} for name, crew in zip("abcd", "yyxx", strict=True)}
    model = {"blocks": trades, "graph": "parallel(a, b) -> parallel(c, d)", "repair": {"crews": {"x": 1, "y": 2}}}
    assert rbd.loads(json.dumps(model)).availability().availability == pytest.approx((1 - 2 / 5) * (1 - 1 / 4))


@pytest.mark.parametrize("outside", ["c -> bus", "bus -> c"])
def test_a_bus_is_shared_though_another_block_has_its_keys(outside):
    graph = f"{outside} -> standby(series(bus, a), series(bus, b))"
    model = {"blocks": {name: {"rate": 1} for name in ("a", "b", "c", "bus")}, "graph": graph}
    assert rbd.loads(json.dumps(model)).mttf() == pytest.approx(1 / 3 + 1 / 9)


@pytest.mark.parametrize("graph", ["standby(a1, a2, a3)", "sharing(1, a1, a2)", "parallel(a1 -> s1, a2 -> s2)"])
def test_equal_blocks_of_different_names_each_get_their_own_figures(graph):
    def figures(nudge):
        found = system(graph, nudge, crews=1).availability(blocks=True).blocks
        return {block.name: block.failure_frequency for block in found}

    assert figures(0.0) == pytest.approx(figures(1e-11), rel=1e-8)


def test_networks_of_equal_blocks_are_equal_only_if_their_wires_are():
    def group(name, middle):
        a, b, c, d, e = (f"{name}{place}" for place in range(5))
        return [f"source -> {a} -> {d} -> sink", f"source -> {b} -> {e} -> sink", f"{a} -> {c} -> {e}", middle(b, c, d)]

    nets = {"x": group("x", "{} -> {} -> {}".format), "y": group("y", lambda b, c, d: f"{b} -> {d}")}
    blocks = {f"{name}{place}": {"rate": 1} for name in nets for place in range(5)}
    found = rbd.loads(json.dumps({"blocks": blocks, "subsystems": nets, "graph": "standby(x, y)"})).mttf()
    bridge = 2 / 2 + 2 / 3 - 5 / 4 + 2 / 5
    other = 3 / 2 - 1 / 3 - 2 / 4 + 1 / 5  # the paths ad, be, bd and ace: 3 p^2 - p^3 - 2 p^4 + p^5
    assert found == pytest.approx(bridge + other)

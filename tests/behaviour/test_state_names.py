"""What a state graph calls each state."""

import pytest

import rbd

WEARS = "states: {up: [new, worn], start: new, transitions: ['new -> worn: 1', 'worn -> broken: 1']}"
FIVE = ", ".join(f"{name}: {{rate: 1}}" for name in "abcde")
UNEQUAL = ", ".join(f"{name}: {{rate: {rate}}}" for rate, name in enumerate("abcd", 1))


@pytest.mark.parametrize(
    ("blocks", "graph", "names"),
    [
        ("a: {rate: 1, mttr: 1}", "parallel(2 * a)", {"1 × a in repair", "2 × a in repair"}),
        ("a: {rate: 1, mttr: 1}, b: {rate: 1, mttr: 1}", "a -> b", {f"{n} of {{a, b}} in repair" for n in (1, 2)}),
        (FIVE, "k_of_n(4, a, b, c, d, e)", {"1 of {a, …, e} failed", "k_of_n(a, …, e) failed"}),
        (UNEQUAL, "series(a, b, c, d)", {"series(a, b, c, …) failed"}),
        ("a: {rate: 1}, b: {rate: 2}", "standby(a, b)", {"a failed; b on duty", "standby(a, b) failed"}),
        (
            "a: {rate: 1}, b: {rate: 2}",
            "standby(a, 2 * b)",
            {"a failed; 1 × b on duty", "a failed; 1 × b failed; 1 × b on duty", "standby(a, 2 × b) failed"},
        ),
        ("a: {rate: 1}", "standby(2 * a)", {"1 × a failed", "standby(2 × a) failed"}),
        (
            "a: {rate: 1, mttr: 1}",
            "standby(2 * a, switch=0.5)",
            {"1 × a in repair", "2 × a in repair", "1 × a in repair; changeover failed in standby(2 × a)"},
        ),
        ("a: {rate: 1, mttr: 1, hidden: 0.5, detection_time: 1}", "a", {"a failed unnoticed", "a in repair"}),
        (
            "a: {rate: 1, mttr: 1, stock: {count: 1, lead_time: 1}}",
            "a",
            {
                "a in repair",
                "0 of 1 × a in stock",
                *(f"a {x}; 0 of 1 × a in stock" for x in ("in repair", "waits for a part")),
            },
        ),
        (f"a: {{{WEARS}}}", "a", {"a: new", "a: worn", "a: broken"}),
    ],
)
def test_a_state_says_what_is_not_as_it_was_at_the_start(blocks, graph, names):
    states = rbd.loads(f"blocks: {{{blocks}}}\ngraph: {graph}").states().to_dict()["states"]
    assert {state["description"] for state in states} - {"all sound"} == names


@pytest.mark.parametrize("group", ["parallel(2 * a)", "standby(2 * a)"])
def test_a_subsystem_goes_by_its_name(group):
    model = f"{{blocks: {{a: {{rate: 1}}}}, subsystems: {{pumps: '{group}'}}, graph: pumps}}"
    assert rbd.loads(model).states().states[-1].description == "pumps failed"

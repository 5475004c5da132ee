"""Fault trees too large for a brute force, with shared gates, votes and negation, held to SCRAM."""

import random

import pytest

import rbd
from tests.io.scram import by_scram


def random_tree(seed, negation, events=90, gates=60):
    """Each gate takes parts that nothing uses yet, and some at random."""
    draw = random.Random(seed)
    known = [f'<basic-event name="e{number}"/>' for number in range(events)]
    unused, parts = known.copy(), []
    for number in range(gates):
        fresh = unused if number == gates - 1 else draw.sample(unused, min(2, len(unused)))
        items = list(dict.fromkeys([*fresh, *draw.sample(known, draw.randint(1, 2))]))
        unused = [item for item in unused if item not in items]
        kind = draw.choice(["or", "or", "and", "atleast" if len(items) > 2 else "and"])
        if draw.random() < negation and number < gates - 1:
            kind = draw.choice(["xor", "nand", "nor"])
            unused += items[2:] if kind == "xor" else []
            items = items[:2] if kind == "xor" else items
        vote = ' min="2"' * (kind == "atleast")
        parts.append(f'<define-gate name="g{number}"><{kind}{vote}>{"".join(items)}</{kind}></define-gate>')
        known.append(f'<gate name="g{number}"/>')
        unused.append(known[-1])
    for number in range(events):
        chance = f'<float value="{draw.uniform(0.001, 0.05):.4f}"/>'
        parts.append(f'<define-basic-event name="e{number}">{chance}</define-basic-event>')
    return f'<opsa-mef><define-fault-tree name="tree">{"".join(parts)}</define-fault-tree></opsa-mef>'


@pytest.mark.parametrize("negation", [0, 0.1])
@pytest.mark.parametrize("seed", range(6))
def test_the_probability_and_the_number_of_cut_sets_are_scrams(seed, negation):
    text = random_tree(seed, negation)
    system, expected = rbd.loads(text), by_scram(text)
    assert system.unreliability() == pytest.approx(expected["probability"], rel=1e-5)
    assert system.cuts(limit=0).count == expected["products"]

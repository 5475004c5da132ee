"""Every way to a diagram gives the truth table that enumeration gives."""

import random

import pytest

from rbd.structure.cores.build import build_diagram
from tests.structure.cores.diagram_checks import KINDS, all_states, followed, holds, random_gate, random_net, units

MEMORY = 2**30
COUNT = 12
STATES = all_states(COUNT)


def check_agreement(cores):
    checked = 0
    for core in cores:
        parts = [*units(COUNT), *core]
        expected = holds(parts, STATES)
        if expected.any() and not expected.all():
            diagram = build_diagram(parts, len(parts) - 1, range(COUNT), MEMORY)
            assert len(set(diagram.items)) == len(diagram.items)
            assert (followed(diagram, STATES) == expected).all(), core
            checked += 1
    assert checked > 30


@pytest.mark.parametrize("kind", KINDS)
def test_networks(kind):
    chance = random.Random(1)
    check_agreement([random_net(chance, range(COUNT), kind)] for _ in range(150))


@pytest.mark.parametrize("kind", KINDS)
def test_networks_with_a_part_in_several_positions(kind):
    chance = random.Random(2)
    check_agreement([random_net(chance, chance.choices(range(COUNT), k=25), kind)] for _ in range(70))


def test_gates_and_networks_nested_and_shared():
    chance = random.Random(3)

    def part(index):
        if chance.random() < 0.6:
            return random_gate(chance, range(max(0, index - 14), index))
        return random_net(chance, chance.choices(range(index), k=20), chance.choice(KINDS))

    check_agreement([part(index) for index in range(COUNT, COUNT + 7)] for _ in range(80))

"""A rewritten circuit is the same function, with less sharing."""

import random

from rbd.io.reading import parse_model
from rbd.model.assembly import GROUPS, Assembly, Gate, Unit
from rbd.model.meaning import holds
from rbd.model.unfold import unfold
from rbd.structure.circuit import Circuit
from rbd.structure.rewriting import rewritten
from tests.structure.circuits import RandomCircuit


def test_the_function_stays_the_same():
    changed = 0
    for seed in range(200):
        assembly = unfold(parse_model(RandomCircuit(seed, 8, 6 + seed % 15, 0.1 * (seed % 4)).text()), {})
        circuit, draw = Circuit(assembly.parts), random.Random(seed)
        leaves = {index for index, part in enumerate(assembly.parts) if not isinstance(part, GROUPS)}
        root = circuit.real(rewritten(circuit, assembly.root, leaves))
        states, every = {leaf: draw.getrandbits(3000) for leaf in assembly.leaves}, 2**3000 - 1
        assert holds(Assembly(circuit.parts, root), states.get, every) == holds(assembly, states.get, every), seed
        changed += root != assembly.root
    assert changed > 150


def test_a_common_supply_is_taken_out_of_its_trains():
    trains = [Gate(2, (0, pump), (1, 1)) for pump in (1, 2, 3)]
    circuit = Circuit([*(Unit(name, name) for name in "sabc"), *trains, Gate(1, (4, 5, 6), (1, 1, 1))])
    whole = circuit.parts[rewritten(circuit, 7, range(4))]
    assert (whole.rule, whole.items[0]) == ("series", 0)
    assert circuit.parts[whole.items[1]] == Gate(1, (1, 2, 3), (1, 1, 1))

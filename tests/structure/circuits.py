"""Seeded random circuits with shared gates and negation, as model text and as a truth function of their own."""

import json
import random


class RandomCircuit:
    """Gates ``g0``, ``g1``... over blocks ``b0``, ``b1``... and earlier gates. The last is the system."""

    def __init__(self, seed, blocks=7, gates=7, negation=0.25):
        draw = random.Random(seed)
        self.chances = {f"b{number}": round(draw.uniform(0.3, 0.97), 2) for number in range(blocks)}
        self.gates, unused = {}, list(self.chances)
        for number in range(gates):
            known = [*self.chances, *self.gates]
            fresh = unused if number == gates - 1 else draw.sample(unused, min(2, len(unused)))
            items = list(dict.fromkeys([*fresh, *draw.sample(known, draw.randint(1, 3))]))
            need = draw.choice([1, len(items), draw.randint(1, len(items))])
            self.gates[f"g{number}"] = need, [(item, draw.random() < negation) for item in items]
            unused = [name for name in unused if name not in items] + [f"g{number}"]
        self.top = f"g{gates - 1}"

    def text(self, law=lambda p: {"p": p}):
        subsystems = {
            name: f"k_of_n({need}, {', '.join(f'not({item})' if negated else item for item, negated in items)})"
            for name, (need, items) in self.gates.items()
        }
        blocks = {name: law(p) for name, p in self.chances.items()}
        return json.dumps({"blocks": blocks, "subsystems": subsystems, "graph": self.top})

    def works(self, failed):
        state = {name: name not in failed for name in self.chances}
        for name, (need, items) in self.gates.items():
            state[name] = sum(state[item] != negated for item, negated in items) >= need
        return state[self.top]

"""Seeded random models as text, and their reliability by a brute force that shares nothing with the product."""

import itertools
import json
import math
import random
from dataclasses import dataclass

KINDS = ("nested", "shared", "one_way", "two_way", "mixed", "voters")


@dataclass
class RandomModel:
    """``nodes`` maps a node to a block name, to None for a junction, or to a group ``(need, [items])``."""

    blocks: dict
    nodes: dict
    wires: list
    voters: dict

    @property
    def text(self):
        junctions = {node: None for node, item in self.nodes.items() if item is None and node not in ("source", "sink")}
        junctions |= {node: {"need": need} for node, need in self.voters.items()}
        subsystems = {node: _spelt(item) for node, item in self.nodes.items() if isinstance(item, tuple)}
        graph = [f"{tail} {'--' if both else '->'} {head}" for tail, head, both in self.wires]
        return json.dumps({"blocks": self.blocks, "junctions": junctions, "subsystems": subsystems, "graph": graph})

    def works(self, sound):
        """Whether the system works while just these blocks do."""
        arcs = {(tail, head) for tail, head, _ in self.wires} | {
            (head, tail) for tail, head, both in self.wires if both
        }
        fed = {"source"}
        while more := {
            node
            for node, item in self.nodes.items()
            if node not in fed
            and _holds(item, sound)
            and sum((tail, node) in arcs for tail in fed) >= self.voters.get(node, 1)
        }:
            fed |= more
        return "sink" in fed

    def reliability(self, chances):
        """By all states, given each block's chance of working."""
        return math.fsum(
            math.prod(chances[name] if up else 1 - chances[name] for name, up in zip(self.blocks, state, strict=True))
            for state in itertools.product((False, True), repeat=len(self.blocks))
            if self.works(set(itertools.compress(self.blocks, state)))
        )


def constant(draw):
    return {"p": round(draw.uniform(0.3, 0.99), 3)}


def exponential(draw):
    return {"rate": round(draw.uniform(0.2, 3), 2)}


def repaired(draw):
    return exponential(draw) | {"repair_rate": round(draw.uniform(1, 9), 1)}


def random_model(seed, kind=None, size=7, law=constant):
    """A model of up to ``size`` blocks that works while all of them do, and fails when all have failed."""
    draw = random.Random(seed)
    kind = kind or KINDS[seed % len(KINDS)]
    while True:
        names = [f"b{number}" for number in range(draw.randint(max(2, size - 3), size))]
        model = (_nested if kind in ("nested", "shared") else _wired)(draw, kind, names)
        model.blocks = {name: law(draw) for name in names}
        wired = {end for wire in model.wires for end in wire[:2]}
        if wired >= model.nodes.keys() and model.works(set(names)) and not model.works(set()):
            return model


def _holds(item, sound):
    if isinstance(item, tuple):
        return sum(_holds(one, sound) for one in item[1]) >= item[0]
    return item is None or item in sound


def _spelt(item):
    if isinstance(item, str):
        return item
    need, items = item
    start = "series(" if need == len(items) else "parallel(" if need == 1 else f"k_of_n({need}, "
    return start + ", ".join(map(_spelt, items)) + ")"


def _group(draw, items):
    items = draw.sample(items, len(items))
    while len(items) > 1:
        width = draw.randint(2, min(4, len(items)))
        start = draw.randint(0, len(items) - width)
        items[start : start + width] = [(draw.choice([1, width, draw.randint(1, width)]), items[start : start + width])]
    return items[0]


def _nested(draw, kind, names):
    again = draw.choices(names, k=draw.randint(1, len(names))) if kind == "shared" else []
    nodes = {"source": None, "whole": _group(draw, names + again), "sink": None}
    return RandomModel({}, nodes, [("source", "whole", False), ("whole", "sink", False)], {})


def _wired(draw, kind, names):
    inner = {name: name for name in names} | {f"j{number}": None for number in range(draw.randint(0, 4))}
    if kind in ("mixed", "voters"):
        inner |= {f"g{number}": _group(draw, draw.sample(names, 2)) for number in range(draw.randint(0, 2))}
    order = ["source", *draw.sample(list(inner), len(inner)), "sink"]
    both_ways = {"one_way": 0, "two_way": 1, "mixed": 0.4, "voters": 0.15}[kind]
    reach = draw.randint(2, len(order))
    pairs = set()
    for place in range(1, len(order) - 1):
        for _ in range(draw.choice([1, 1, 2])):
            pairs.add((draw.randint(max(0, place - reach), place - 1), place))
        pairs.add((place, draw.randint(place + 1, min(len(order) - 1, place + reach))))
    pairs |= {(head, tail) for tail, head in sorted(pairs) if draw.random() < 0.1}
    pairs |= {tuple(draw.sample(range(len(order)), 2)) for _ in range(draw.randint(0, 2))}
    voters = {}
    for place, node in enumerate(order[1:], 1):
        inputs = sum(head == place for _, head in pairs)
        if kind == "voters" and inner.get(node) is None and inputs > 1 and draw.random() < 0.7:
            voters[node] = draw.randint(2, inputs)
    wires = [
        (order[tail], order[head], draw.random() < both_ways and not {order[tail], order[head]} & voters.keys())
        for tail, head in sorted(pairs)
    ]
    return RandomModel({}, {"source": None, **inner, "sink": None}, wires, voters)

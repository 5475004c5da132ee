"""Seeded random plants that mix standby, crews, stops, hidden failures and common causes, as trees and as text."""

import json
import random
from dataclasses import dataclass, field
from typing import NamedTuple


class Copies(NamedTuple):
    count: int
    item: object


class Group(NamedTuple):
    """``function`` is k_of_n, bridge or standby. An item is a block's name, a Group or Copies."""

    function: str
    items: tuple
    need: int = 1
    switch: float = 1.0
    failback: bool = False


@dataclass
class Plant:
    blocks: dict
    graph: object
    repair: dict = field(default_factory=dict)
    common_cause: list = field(default_factory=list)

    @property
    def text(self):
        keys = {key: value for key, value in vars(self).items() if value}
        return json.dumps(keys | {"graph": _spelt(self.graph)})


def _spelt(item):
    if isinstance(item, str):
        return item
    if isinstance(item, Copies):
        return f"{item.count} * {_spelt(item.item)}"
    items = ", ".join(map(_spelt, item.items))
    return {
        "k_of_n": f"k_of_n({item.need}, {items})",
        "bridge": f"bridge({items})",
        "standby": f"standby({items}, need={item.need}, switch={item.switch}{', failback=true' * item.failback})",
    }[item.function]


def random_plant(seed, size=4, unrepaired=0.0):
    """About ``size`` physical blocks, each without repair with the chance ``unrepaired``."""
    return _Drawing(random.Random(seed), unrepaired).plant(size)


def run_plant(seed, size=3, wear=1.0):
    """A random plant with stocks, priorities, trades and fail-back, which fails ``wear`` times as fast."""
    plant, draw = random_plant(seed, size), random.Random(-seed)
    if trades := "crews" in plant.repair and draw.random() < 0.3:
        plant.repair["crews"] = {"fitters": 1}
    stocked = draw.choice([None, *plant.blocks])
    for name, keys in plant.blocks.items():
        plant.blocks[name] = keys = keys | {key: keys[key] * wear for key in ("rate", "idle_rate") if key in keys}
        if "repair_rate" in keys:
            keys |= {"stock": {"count": draw.randint(0, 2), "lead_time": 0.4}} if name == stocked else {}
            keys |= {"crew": "fitters"} if trades and (name == "b0" or draw.random() < 0.7) else {}
            waits = "crew" in keys if trades else "crews" in plant.repair
            keys |= {"priority": draw.randint(1, 2)} if waits and draw.random() < 0.4 else {}

    def failing_back(item):
        if isinstance(item, Group):
            failback = item.function == "standby" and draw.random() < 0.4
            return item._replace(items=tuple(map(failing_back, item.items)), failback=failback)
        return item._replace(item=failing_back(item.item)) if isinstance(item, Copies) else item

    plant.graph = failing_back(plant.graph)
    return plant


def without_standby(item):
    if isinstance(item, Group):
        function = "k_of_n" if item.function == "standby" else item.function
        return Group(function, tuple(map(without_standby, item.items)), item.need)
    return item._replace(item=without_standby(item.item)) if isinstance(item, Copies) else item


class _Drawing:
    def __init__(self, draw, unrepaired):
        self.draw, self.unrepaired = draw, unrepaired
        self.blocks, self.shareable = {}, []
        self.kinds = [self.kind() for _ in range(draw.randint(1, 3))]

    def plant(self, size):
        draw = self.draw
        plant = Plant(self.blocks, self.item(draw.randint(max(2, size - 1), size), in_standby=False, copied=False))
        if draw.random() < 0.6:
            plant.repair["crews"] = draw.choice([1, 1, 2])
        if draw.random() < 0.35:
            plant.repair["while_down"] = "stopped"
        rate = draw.choice(self.kinds).get("rate")
        alike = [name for name, keys in self.blocks.items() if keys.get("rate") == rate and "law" not in keys]
        if rate and alike and draw.random() < 0.4:
            members = sorted(draw.sample(alike, draw.randint(min(2, len(alike)), len(alike))))
            plant.common_cause.append({"blocks": members, "beta": 0.25})
        return plant

    def kind(self):
        draw = self.draw
        keys = {"rate": draw.randint(1, 20) / 10}
        if draw.random() < 0.1:
            keys |= {"law": "erlang", "shape": 2}
        if draw.random() < 0.5:
            keys["idle_rate"] = draw.randint(1, 5) / 10
        if draw.random() >= self.unrepaired:
            keys["repair_rate"] = draw.randint(1, 6)
            if draw.random() < 0.25:
                keys |= {"hidden": draw.choice([0.4, 1]), "detection_time": 0.5}
        return keys

    def block(self, in_standby, copied):
        name = f"b{len(self.blocks)}"
        constant = not in_standby and self.blocks and self.draw.random() < 0.1
        self.blocks[name] = {"p": 0.75} if constant else self.draw.choice(self.kinds)
        if not (in_standby or copied):
            self.shareable.append(name)
        return name

    def item(self, size, in_standby, copied):
        draw = self.draw
        if size == 1:
            return self.block(in_standby, copied)
        standby, items, width = draw.random() < 0.45, [], 0
        while size:
            each = draw.randint(1, size if items else size - 1)
            count = draw.randint(1, size // each)
            item = self.item(each, in_standby or standby, copied or count > 1)
            items.append(Copies(count, item) if count > 1 else item)
            size, width = size - each * count, width + count
        while not (standby or in_standby or copied) and self.shareable and draw.random() < 0.35:
            items.append(draw.choice(self.shareable))
            width += 1
        if standby:
            return Group("standby", tuple(items), draw.choice([1, draw.randint(1, width)]), draw.choice([1, 1, 0.75]))
        if width == 5 and draw.random() < 0.7:
            return Group("bridge", tuple(items))
        return Group("k_of_n", tuple(items), draw.choice([1, width, draw.randint(1, width)]))

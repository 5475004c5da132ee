"""The model with other numbers of parts in stock, and of crews."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from rbd.expressions import Scope
from rbd.model.model import Model
from rbd.model.ranges import read_setting


def with_stocks(model: Model, counts: Mapping[str, int]) -> Model:
    """By the name of a block that has a stock."""
    blocks = dict(model.blocks)
    for name, count in counts.items():
        block, written = blocks[name], blocks[name].keys["stock"]
        assert block.stock and isinstance(written, Mapping)
        stock = replace(block.stock, count=read_setting("count", count, Scope()))
        blocks[name] = replace(block, keys={**block.keys, "stock": {**written, "count": count}}, stock=stock)
    return replace(model, blocks=blocks)


def with_crews(model: Model, counts: Mapping[str, int]) -> Model:
    """By the name of a trade. The crews for all blocks have the empty one."""
    crews = model.repair.crew_counts | {name: read_setting("crews", count, Scope()) for name, count in counts.items()}
    return replace(model, repair=replace(model.repair, crews=crews.pop("", None), trades=tuple(crews.items())))

"""The blocks that have a price, and the model with other numbers of copies, of parts in stock and of crews."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from rbd.errors import InputError, Mistakes, nearest
from rbd.expressions import Scope, parse_value
from rbd.io.names import Names
from rbd.measures.study import Study
from rbd.model.assembly import Unit, physical_leaves
from rbd.model.descent import Descent, descend
from rbd.model.model import SINK, SOURCE, Call, Copies, Graph, Item, Junction, Model, Wire, single_node
from rbd.model.ranges import read_setting, value_in_range


class Priced(NamedTuple):
    """A block with a ``cost``, of which the model has ``places`` physical ones, counting those of ``n * X``."""

    name: str
    cost: float
    places: int
    in_standby: bool

    @property
    def price(self) -> float:
        """Of one more copy in each of its places."""
        return self.cost * self.places


def priced_blocks(study: Study) -> list[Priced]:
    """Those in use, in the order of their declaration."""
    model, places, waiting_blocks = study.model, Counter[str](), set()
    whole = (
        study.router.modules.written if model.phases else study.varied(cause_events=not model.common_causes).assembly
    )
    for leaf, copies, in_group in physical_leaves(whole):
        if isinstance(leaf, Unit):
            places[leaf.block] += copies
            waiting_blocks |= {leaf.block} if in_group else set()
    mistakes, blocks = Mistakes(model.file), []
    for name, description in model.blocks.items():
        if description.cost and places[name]:
            with mistakes.at(description.line, f"block '{name}'"):
                if not (cost := value_in_range("cost", description.cost, study.values)):
                    remedy = "give it a price, or leave 'cost' out to keep the block as it is"
                    raise InputError("its cost is 0, so there is no best number of copies", remedy)
                blocks.append(Priced(str(name), cost, places[name], name in waiting_blocks))
    if not blocks and not mistakes.found:
        mistakes.add("no block in the graph has a cost", "add one, as in pump: {p: 0.9, cost: 120}")
    mistakes.raise_if_any()
    return blocks


def with_copies(model: Model, copies: Mapping[str, int]) -> Model:
    """The model with ``parallel(n * X)`` for each block X. Where X is named twice, that is a subsystem they share."""
    for block, count in copies.items():
        if block not in model.blocks:
            raise InputError(f"there is no block '{block}'", nearest(block, model.blocks))
        if not (count >= 1 and float(count).is_integer()):
            raise InputError(f"block '{block}' is to have {count} copies", "give a whole number, 1 or more")
    mentions = Counter(item for graph in model.graphs for item in graph.items if isinstance(item, str))
    names = Names(
        {SOURCE, SINK, *model.blocks, *model.subsystems, *(key for graph in model.graphs for key in graph.nodes)}
    )
    stand_ins: dict[str, str | Call] = {}
    groups: dict[str, Graph] = {}
    ids = {block: names.fresh(f"{block}_group") for block, count in copies.items() if count > 1}
    for block, name in ids.items():
        stand_ins[block] = group = Call("parallel", (Copies(parse_value(copies[block], Scope()), block),))
        if mentions[block] > 1:
            groups[name], stand_ins[block] = single_node(group, key=name), name
    subsystems = {name: _rewired(graph, stand_ins, ids) for name, graph in model.subsystems.items()}
    phases = tuple(replace(phase, graph=_rewired(phase.graph, stand_ins, ids)) for phase in model.phases)
    return replace(model, graph=_rewired(model.graph, stand_ins, ids), subsystems=subsystems | groups, phases=phases)


def _rewired(graph: Graph, stand_ins: Mapping[str, str | Call], ids: Mapping[str, str]) -> Graph:
    def moved(key: str) -> str:
        return ids.get(key, key) if graph.nodes.get(key) == key else key

    def wire(old: Wire) -> Wire:
        return Wire(moved(old.tail), moved(old.head), old.two_way)

    nodes = {
        moved(key): node if isinstance(node, Junction) else descend(_replaced(node, stand_ins))
        for key, node in graph.nodes.items()
    }
    return replace(
        graph,
        nodes=nodes,
        wires=tuple(map(wire, graph.wires)),
        source=moved(graph.source),
        sink=moved(graph.sink),
        terminals=tuple(map(moved, graph.terminals)),
        links={moved(key): wire(ends) for key, ends in graph.links.items()},
        positions={moved(key): position for key, position in graph.positions.items()},
    )


def _replaced(item: Item, stand_ins: Mapping[str, str | Call]) -> Descent[Any]:
    if isinstance(item, str):
        return stand_ins.get(item, item)
    if isinstance(item, Copies):
        return replace(item, item=(yield _replaced(item.item, stand_ins)))
    items: list[Item] = []
    for inner in item.items:
        new = yield _replaced(inner, stand_ins)
        merges = item.function == "parallel" and isinstance(inner, str) and isinstance(new, Call)
        items += new.items if merges else [new]
    return replace(item, items=tuple(items))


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

"""The Plan of a large Assembly that needs no solving: a tree of gates, and of stages that follow one another."""

from __future__ import annotations

from itertools import chain

from rbd.model.assembly import GROUPS, PERFECT, Assembly, Gate, Net
from rbd.model.collector import collector_paused
from rbd.model.connectivity import stages
from rbd.structure.plan import Plan

FEWEST_PARTS = 200


@collector_paused()
def tree_plan(assembly: Assembly) -> Plan | None:
    """None unless each part stands in one place, and no group could be merged into the one around it."""
    parts = assembly.parts
    if len(parts) < FEWEST_PARTS or assembly.root != len(parts) - 1:
        return None
    groups = [index for index, part in enumerate(parts) if isinstance(part, GROUPS)]
    places = list(chain.from_iterable(parts[index].items for index in groups))  # type: ignore[union-attr]
    if not len(places) == len(set(places)) == len(parts) - 1:
        return None
    leaves = assembly.leaves
    number = list(range(len(parts)))
    if groups[0] < len(leaves):
        for place, index in enumerate(sorted(set(number).difference(groups))):
            number[index] = place
    steps: list[Gate] = []
    merges: dict[str, set[int]] = {"series": set(), "parallel": set(), "k_of_n": set()}
    """The unnamed steps of each rule."""

    def added(need: int, items: tuple[int, ...], counts: tuple[int, ...], name: str | None) -> int | None:
        total, own = sum(counts), len(leaves) + len(steps)
        rule = "series" if need == total else "parallel" if need == 1 else "k_of_n"
        if total < 2 or not 0 < need <= total or not merges[rule].isdisjoint(items):
            return None
        if name is None and rule != "k_of_n":
            merges[rule].add(own)
        steps.append(tuple.__new__(Gate, (need, items, counts, name)))
        return own

    for index in groups:
        part, own = parts[index], None
        if isinstance(part, Gate):
            own = added(part.need, tuple(map(number.__getitem__, part.items)), part.counts, part.name)
        elif isinstance(part, Net) and (layers := _stages(part)):
            nested = (tuple(map(number.__getitem__, layer)) for layer in layers)
            items = [added(1, one, (1,) * len(one), None) if one[1:] else one[0] for one in nested]
            if None not in items:
                own = added(len(items), tuple(items), (1,) * len(items), part.name)  # type: ignore[arg-type]
        if own is None:
            return None
        number[index] = own
    return Plan(tuple(leaves), tuple(steps), number[assembly.root])


def _stages(net: Net) -> list[list[int]] | None:
    """The parts of each stage, if all that can fail is the nodes between the terminals."""
    tails, heads, wires, two_way = zip(*net.edges, strict=True) if net.edges else ((),) * 4
    if net.voters or any(two_way) or set(wires) != {PERFECT} or net.nodes.count(PERFECT) != 2:
        return None
    found = stages(len(net.nodes), tails, heads, net.source, net.sink)
    if not found or not net.nodes[net.source] == net.nodes[net.sink] == PERFECT:
        return None
    return [sorted(map(net.nodes.__getitem__, stage)) for stage in found]

"""The Boolean function of a Gate, a Net or a Diagram, given the functions of its items."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Mapping
from functools import reduce
from operator import and_, or_

from oxidd.bdd import BDDFunction, BDDManager

from rbd.model.assembly import Net
from rbd.structure.plan import FAILS, ROOT, WORKS, Diagram


def at_least(manager: BDDManager, need: int, items: Iterable[BDDFunction]) -> BDDFunction:
    """Holds while ``need`` of the items do: need * (n - need + 1) operations.

    Items are taken from the bottom of the order up, so that each operation mostly adds nodes on top of what is there.
    """
    rising = sorted(items, key=lambda item: -(item.node_level() or 0))
    if need == len(rising):
        return reduce(and_, rising, manager.true())
    if need == 1:
        return reduce(or_, rising, manager.false())
    reached = [manager.true()] + [manager.false()] * need
    for taken, item in enumerate(rising, 1):
        still_useful = max(1, need - (len(rising) - taken))
        for count in range(min(need, taken), still_useful - 1, -1):
            reached[count] = item.ite(reached[count - 1], reached[count])
    return reached[need]


def signal_at_sink(manager: BDDManager, net: Net, functions: Mapping[int, BDDFunction]) -> BDDFunction:
    """The least fixed point of "a node carries the signal if it holds and enough of its incoming edges bring it".

    Starting from no signal anywhere is what keeps a loop from feeding itself.
    """
    incoming: list[list[tuple[int, int]]] = [[] for _ in net.nodes]
    onward: list[list[int]] = [[] for _ in net.nodes]
    for edge in net.edges:
        for tail, head in [(edge.tail, edge.head), (edge.head, edge.tail)][: 1 + edge.two_way]:
            incoming[head].append((tail, edge.part))
            onward[tail].append(head)
    signal = [manager.false()] * len(net.nodes)
    waiting, queued = deque([net.source]), {net.source}
    while waiting:
        node = waiting.popleft()
        queued.remove(node)
        carried = functions[net.nodes[node]]
        if node != net.source:
            brought = (signal[tail] & functions[part] for tail, part in incoming[node])
            carried &= at_least(manager, net.voters.get(node, 1), brought)
        if carried != signal[node]:
            signal[node] = carried
            fresh = [head for head in dict.fromkeys(onward[node]) if head not in queued]
            waiting.extend(fresh)
            queued.update(fresh)
    return signal[net.sink]


def composed(manager: BDDManager, diagram: Diagram, functions: Mapping[int, BDDFunction]) -> BDDFunction:
    """A diagram from frontier search, with each item replaced by its function. Here items may repeat and overlap."""
    ends = {FAILS: manager.false(), WORKS: manager.true()}
    below = ends
    for level in reversed(range(len(diagram.items))):
        start, stop = diagram.starts[level : level + 2].tolist()
        choose = functions[diagram.items[level]].ite
        children = zip(diagram.high[start:stop].tolist(), diagram.low[start:stop].tolist(), strict=True)
        below = ends | {node: choose(below[high], below[low]) for node, (high, low) in enumerate(children, start)}
    return below[ROOT]

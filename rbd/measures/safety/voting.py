"""What follows from the voting alone: how many failures a function survives, and when it trips without a demand.

The trip rate is that of ISA-TR84.00.02: a channel that has failed safe votes to trip until it is repaired.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from graphlib import CycleError, TopologicalSorter

import numpy as np

from rbd.errors import LimitError, Unanswerable
from rbd.estimates import Estimate
from rbd.expressions import Expression
from rbd.laws.law import Curves
from rbd.measures.safety.integrity import per_hour
from rbd.measures.study import Study
from rbd.model.assembly import PERFECT, Assembly, CommonCauseEvent, Gate, Net, Unit, arcs_of, with_nets_as_gates
from rbd.model.common_cause import share_of
from rbd.model.connectivity import adjacency, reached
from rbd.model.lives import block_of
from rbd.model.model import Call, Copies, Graph, Item, Junction, Model, blocks_in
from rbd.remedies import Command, Option
from rbd.routing.findings import Findings
from rbd.structure.fold import CoherentArithmetic, fold
from rbd.structure.numbers import evaluate
from rbd.structure.plan import Plan

_ONE = Expression.whole(1)


def fault_tolerance(study: Study) -> int | None:
    """The size of the smallest cut set less one, common causes aside. None if nothing can fail the function."""
    model = _with_calls(study.model, partial(_static, study))
    plan = _plan(study, replace(study, model=model, cause_events=False).assembly)
    fewest = fold(plan, [1.0] * len(plan.leaves), _FewestFailures())[plan.root]
    return None if fewest == math.inf else max(int(fewest) - 1, 0)


class _FewestFailures(CoherentArithmetic[float]):
    def gate(self, gate: Gate, items: Sequence[float]) -> float:
        left, total = sum(gate.counts) - gate.need + 1, 0.0
        for fewest, count in sorted(zip(items, gate.counts, strict=True)):
            total += fewest * min(count, left) if left > 0 else 0.0
            left -= count
        return math.inf if left > 0 else total

    def pivot(self, on: float, works: float, fails: float) -> float:
        return min(works, on + fails)


def spurious_trip_rate(study: Study) -> Estimate:
    """Per hour; NaN if no block has ``lambda_s``. The structure that is solved holds while the function is at rest."""
    model = study.model
    if not any(block.lambda_s for block in study.router.modules.blocks.values()):
        return Estimate(math.nan)
    if model.demand:
        raise Unanswerable("a system with a demand has no rule for tripping")
    plan = _plan(study, with_nets_as_gates(replace(study, model=_with_calls(model, _at_rest)).assembly, _gates_at_rest))
    rows = []
    for leaf in plan.leaves:
        assert isinstance(leaf, Unit | CommonCauseEvent)
        block = model.blocks[block_of(model, leaf)]
        rate = (block.lambda_s * share_of(model, leaf, False)).evaluate(study.values) if block.lambda_s else 0.0
        odds = rate * study.floats.mean(block.repair) if block.repair and rate else 0.0
        rows.append([1 / (1 + odds), odds / (1 + odds), rate / (1 + odds)])
    return per_hour(study, Estimate(float(evaluate(plan, Curves(*np.array(rows).T[:, :, None])).f[0])))


def read(study: Study, name: str, argument: float | None, with_repair: bool) -> tuple[Estimate, list[Findings]]:
    """The measure of the catalogue."""
    if not study.coherent:
        raise Unanswerable(f"a structure with 'not' has no {name}")
    if study.stand_ins:
        remedy = f"make each lambda_s a parameter, and ask {Command('sensitivity', Option('of', name))}"
        raise Unanswerable(f"blocks have no importance for {name}, as a block that is down trips nothing", remedy)
    if math.isnan((rate := spurious_trip_rate(study)).value):
        raise Unanswerable(f"there is no {name}: it needs blocks with lambda_s, and a time unit that is made of hours")
    return rate, []


def _plan(study: Study, assembly: Assembly) -> Plan:
    if plan := study.plan_of(assembly):
        return plan
    raise LimitError(f"its structure needs more than {Option('max_memory')} allows")


def _static(study: Study, call: Call) -> Call:
    """A group with spares has the cut sets of a voted one. But a hidden failure calls no later spare."""
    if call.function not in ("standby", "sharing"):
        return call
    model, need, earlier = study.model, call.need or _ONE, 0.0
    for place, item in enumerate(call.items if call.function == "standby" else ()):
        count = 1.0
        while isinstance(item, Copies):
            count, item = count * item.count.evaluate(study.values), item.item
        inside = (model.blocks[name] for name in blocks_in(item, model.subsystems))
        if count and any(block.hidden and block.hidden.evaluate(study.values) for block in inside):
            called = (*call.items[:place], item)
            return Call("series", called) if earlier < need.evaluate(study.values) else Call("k_of_n", called, need)
        earlier += count
    return Call("k_of_n", call.items, need)


def _at_rest(call: Call) -> Call:
    """A group that needs k items trips when k of them do."""
    if call.need is None:
        return Call("series", call.items)
    total = Expression.whole(0)
    for item in call.items:
        count = _ONE
        while isinstance(item, Copies):
            count, item = count * item.count, item.item
        total += count
    return Call("k_of_n", call.items, total - call.need + 1)


def _with_calls(model: Model, changed: Callable[[Call], Call]) -> Model:
    def of(graph: Graph) -> Graph:
        new: dict[Item, Item] = {}
        for item in reversed(graph.items):
            if isinstance(item, Call):
                new[item] = changed(replace(item, items=tuple(new[inner] for inner in item.items)))
            else:
                new[item] = Copies(item.count, new[item.item]) if isinstance(item, Copies) else item
        nodes = {key: node if isinstance(node, Junction) else new[node] for key, node in graph.nodes.items()}
        return replace(graph, nodes=nodes)  # type: ignore[arg-type]

    return replace(model, graph=of(model.graph), subsystems={name: of(one) for name, one in model.subsystems.items()})


def _gates_at_rest(net: Net, start: int) -> list[Gate]:
    """A node trips with its own block, or with one of its inputs; a voter with as many as it needs."""
    arcs, nodes = [arc[:2] for arc in arcs_of(net.edges)], range(len(net.nodes))
    inputs = adjacency(nodes, [(head, tail) for tail, head in arcs])
    live = reached(net.source, adjacency(nodes, arcs).__getitem__).keys() & reached(net.sink, inputs.__getitem__).keys()
    if not net.voters:
        return [_all_of([net.nodes[node] for node in sorted(live)])]
    inputs = {node: [tail for tail in inputs[node] if tail in live] for node in live}
    gates: list[Gate] = []
    places: dict[int, int] = {}
    try:
        for node in TopologicalSorter(inputs).static_order():
            votes = tuple(places[tail] for tail in inputs[node])
            gates.append(Gate(max(len(votes) - net.voters.get(node, 1) + 1, 0), votes, (1,) * len(votes)))
            gates.append(_all_of([start + len(gates) - 1, net.nodes[node]]))
            places[node] = start + len(gates) - 1
    except CycleError:
        raise Unanswerable("a network with both voters and loops has no rule for tripping") from None
    return gates or [_all_of([])]


def _all_of(parts: list[int]) -> Gate:
    items = tuple(dict.fromkeys(part for part in parts if part != PERFECT))
    return Gate(len(items), items, (1,) * len(items))

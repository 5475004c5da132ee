"""Two Plans that enclose a structure, brought closer until they agree to a tolerance."""

from __future__ import annotations

import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from rbd.laws.law import Array, Curves
from rbd.model.assembly import Assembly, Gate, Group, Net, Not
from rbd.progress import task
from rbd.structure.arithmetic import rows_of
from rbd.structure.bdd.numbers import evaluate_bdd
from rbd.structure.bounds.networks import Bracket, Probabilities, corridors, likeliest_sweeps
from rbd.structure.cores.frontier.network import network_of
from rbd.structure.cores.memory import Room, spare_memory
from rbd.structure.numbers import evaluate, evaluate_all
from rbd.structure.plan import Bdd, Pivot, Plan, Step, monotone
from rbd.structure.planner import DEFAULT_MEMORY, PartialPlan, partial_plan

EXACT_MEMORY = 2**25
"""Cores are solved exactly while their diagrams fit in so many bytes, and the rest are bounded."""

_NEVER, _ALWAYS = Gate(1, (), ()), Gate(0, (), ())


def bounding_plans(
    assembly: Assembly,
    q: Array,
    tolerance: float,
    deadline: float = np.inf,
    max_memory: float = DEFAULT_MEMORY,
    exact_memory: float = EXACT_MEMORY,
) -> tuple[Plan, Plan]:
    """A Plan that works only while the system does, and one that works whenever it does, over the same leaves.

    So they are bounds at any probabilities. They are made to be close where the leaves fail with the chances ``q``
    (leaf, or leaf x case): until they differ by ``tolerance`` times the smaller of R and Q, or until the ``deadline``
    on the clock of ``time.monotonic`` or the memory ends the search. Neither need be coherent, even if the system is.
    """
    solved = partial_plan(assembly, min(exact_memory, max_memory), deadline)
    leaves = _leaves(q)
    room = Room(spare_memory(max_memory) / max(len(solved.unsolved), 1), deadline)
    signs = _signs(solved.plan)
    cores = {value: _Core(core, solved, value) for value, core in sorted(solved.unsolved.items())}

    def plan(side: int) -> Plan:
        steps = list(solved.plan.steps)
        for value, core in cores.items():
            steps[value - len(solved.plan.leaves)] = core.ends[side if signs[value] > 0 else 1 - side]
        return replace(solved.plan, steps=tuple(steps), method="bounds")

    if not all(signs[value] for value in cores):
        unknown = replace(solved.plan, root=len(solved.plan.leaves), method="bounds")
        return replace(unknown, steps=(_NEVER,)), replace(unknown, steps=(_ALWAYS,))
    with task("Closing the bounds"):
        for core in cores.values():
            core.start(evaluate_all(plan(0), leaves), room)
            core.refine()
        while not are_close((plan(0), plan(1)), q, tolerance) and time.monotonic() < deadline:
            if not (open_cores := [core for core in cores.values() if core.searches]):
                break
            max(open_cores, key=lambda core: core.gap).refine()
    return plan(0), plan(1)


def are_close(plans: tuple[Plan, Plan], q: Array, tolerance: float) -> bool:
    """Whether bounds, which may have been made for other chances, will do for these."""
    worst, best = (evaluate(plan, _leaves(q)) for plan in plans)
    gap = np.where(worst.q < best.r, worst.q - best.q, best.r - worst.r)
    return bool((gap <= tolerance * np.minimum(best.q, worst.r)).all())


def _leaves(q: Array) -> Curves:
    q = np.asarray(q, float).reshape(len(q), -1)
    return Curves(1 - q, q, np.zeros_like(q))


def _signs(plan: Plan) -> dict[int, int]:
    """For each value: 1 if its working can only help the system, -1 if it can only harm it, and else 0."""
    signs = {plan.root: 1}
    for value, step in reversed(list(enumerate(plan.steps, len(plan.leaves)))):
        for place, item in enumerate(step.items):
            keeps = monotone(step) or (isinstance(step, Pivot) and place > 0)
            sign = signs[value] * (-1 if isinstance(step, Not) else keeps)
            signs[item] = sign if signs.get(item, sign) == sign else 0
    return signs


@dataclass
class _Search:
    """A method that gives ever closer brackets, and the nodes that it has made so far."""

    brackets: Iterator[Bracket]
    nodes: int = 0


class _Core:
    """A core without an exact solution, and the closest steps below and above it that have been found."""

    def __init__(self, groups: Mapping[int, Group], solved: PartialPlan, value: int) -> None:
        self.groups, self.name = groups, solved.plan.step(value).name
        self.number = {
            item: solved.number[item] for group in groups.values() for item in group.items if item not in groups
        }
        self.ends: list[Step] = [_NEVER, _ALWAYS]
        self.searches: list[_Search] = []
        self._log_odds = [np.inf, -np.inf]

    @property
    def gap(self) -> float:
        return self._log_odds[0] - self._log_odds[1]

    def start(self, values: Curves, room: Room) -> None:
        """``values`` are those of the Plan, of which the case with the most failures guides the search."""
        self._values = values
        case = values.q[list(self.number.values())].sum(axis=0).argmax()
        chances = {part: (values.r[value, case], values.q[value, case]) for part, value in self.number.items()}
        self.searches = [_Search(brackets) for brackets in _methods(self.groups, chances, room)]

    def refine(self) -> None:
        """Take one more bracket, from the method that has had the least."""
        if not self.searches:
            return
        search = min(self.searches, key=lambda search: search.nodes)
        if (bracket := next(search.brackets, None)) is None:
            self.searches.remove(search)
        for side, bdd in enumerate(bracket or ()):
            if bdd is not None:
                search.nodes += bdd.size
                self._offer(side, replace(bdd, items=tuple(map(self.number.__getitem__, bdd.items))))

    def _offer(self, side: int, bdd: Bdd) -> None:
        r, q, _ = evaluate_bdd(bdd, rows_of(self._values, list(bdd.items)))
        log_odds = float((np.log(q + 1e-300) - np.log(r + 1e-300)).mean())
        if log_odds >= self._log_odds[1] if side else log_odds <= self._log_odds[0]:
            self.ends[side], self._log_odds[side] = replace(bdd, name=self.name), log_odds


def _methods(groups: Mapping[int, Group], chances: Probabilities, room: Room) -> list[Iterator[Bracket]]:
    """There are none for a network with voters or shared parts."""
    gates = {index: group for index, group in groups.items() if not isinstance(group, Net)}
    if len(gates) == len(groups):
        from rbd.structure.bounds.circuits import likeliest_diagrams

        return [likeliest_diagrams(gates, chances, room)]
    net = groups[max(groups)]
    if gates or len(groups) > 1 or not isinstance(net, Net) or len(set(net.items)) < len(net.items):
        return []
    network = network_of(net)
    return [corridors(network, room), likeliest_sweeps(network, chances, room)] if network.can_be_swept else []

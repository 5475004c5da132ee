"""Writes an Assembly out as the tables of the event engine, with a row for every copy of every block."""

from __future__ import annotations

from collections import Counter, defaultdict
from typing import Any

import numpy as np

from rbd.errors import LimitError
from rbd.model.assembly import PERFECT, Assembly, CommonCauseEvent, Gate, Net, Standby, Unit
from rbd.model.descent import Descent, descend
from rbd.solvers.simulation.arcs import ARC, NODE, Rows, as_arcs
from rbd.solvers.simulation.events import tables
from rbd.solvers.simulation.events.calendar import new_calendar
from rbd.solvers.simulation.events.draws import Stock
from rbd.solvers.simulation.events.tables import BLOCK, GATE, GROUP, NET, NONE, Plant
from rbd.solvers.simulation.subject import Behaviour, Chain, Subject, multiplicities
from rbd.structure.reduction import reduce_assembly

MOST_BLOCKS = 1_000_000
LOG_LENGTH = 1 << 14

Row = dict[str, Any]


class Layout:
    """The rows of a Plant while they are collected. Parts come after their items, and blocks in written order.

    Common causes are taken from the blocks, so the assembly must have no CommonCauseEvent among its parts.
    """

    def __init__(self, subject: Subject, assembly: Assembly, repaired: bool) -> None:
        self.stock = Stock()
        self.census: Counter[tuple[Behaviour, bool]] = Counter()
        """How many blocks and shocks behave in each way, and whether they stand in a standby group."""
        self._subject, self._repaired = subject, repaired
        self._rows: dict[str, list[Row]] = defaultdict(list)
        self._links: list[tuple[int, int, int]] = []
        self._nodes, self._arcs = [np.zeros(0, NODE)], [np.zeros(0, ARC)]
        self._node_count = self._arc_count = 0
        self._behaviours: dict[object, Behaviour] = {}
        self._reduced: dict[Assembly, Assembly] = {}
        self._first_states: dict[Chain, int] = {}
        self._members: dict[int, list[int]] = defaultdict(list)
        self._root = descend(self._place_assembly(assembly, NONE))
        self._place_shocks()

    def plant(self, crews: int | None, stops: bool) -> Plant:
        """The tables, ready for a first history."""
        rows = self._rows
        units, parts = _table(rows["units"], tables.UNIT), _table(rows["parts"], tables.PART)
        children, parents, places = np.array(sorted(self._links), np.int64).reshape(-1, 3).T
        links = np.zeros(len(children), tables.LINK)
        links["parent"], links["place"] = parents, places
        parts["first_link"] = np.searchsorted(children, np.arange(len(parts)))
        parts["last_link"] = np.searchsorted(children, np.arange(len(parts)), side="right")
        views = 2 if units["hidden"].any() else 1
        run = {"root": self._root, "apparent": views - 1, "crews": min(crews or len(units), len(units)), "stops": stops}
        laws, pools, values = self.stock.tables()
        return Plant(
            run=_table([run], tables.RUN),
            units=units,
            shocks=_table(rows["shocks"], tables.SHOCK),
            members=np.array([unit for members in self._members.values() for unit in members], np.int64),
            states=_table(rows["states"], tables.STATE),
            moves=_table(rows["moves"], tables.MOVE),
            parts=parts,
            links=links,
            slots=_table(rows["slots"], tables.SLOT),
            nodes=np.concatenate(self._nodes),
            arcs=np.concatenate(self._arcs),
            laws=laws,
            pools=pools,
            values=values,
            holds=np.ones((views, len(parts) + 1), np.bool_),
            counts=np.zeros((views, len(parts)), np.int64),
            carries=np.zeros((views, self._arc_count), np.bool_),
            stack=np.zeros(2 * len(parts), np.int64),
            trail=np.zeros(self._arc_count, np.int64),
            wear=new_calendar(len(units) + len(self._members)),
            service=new_calendar(len(units)),
            unsettled=new_calendar(len(parts)),
            log=np.zeros(LOG_LENGTH, tables.CHANGE),
        )

    def _add(self, table: str, **row: object) -> int:
        self._rows[table].append(row)
        return len(self._rows[table]) - 1

    def _place_assembly(self, whole: Assembly, slot: int) -> Descent[int]:
        """Leaves go first, so that those on no path are there too: they still fail and take a crew."""
        if whole not in self._reduced:
            self._reduced[whole] = reduce_assembly(whole)
        assembly = self._reduced[whole]
        placed: dict[int, int] = {}
        for index, copies in enumerate(multiplicities(assembly)):
            if copies <= 1 and isinstance(assembly.parts[index], Unit | Standby):
                yield self._place(assembly, index, placed, slot)
        root: int = yield self._place(assembly, assembly.root, placed, slot)
        return root

    def _place(self, assembly: Assembly, index: int, placed: dict[int, int], slot: int) -> Descent[int]:
        if index not in placed:
            part = assembly.parts[index]
            if isinstance(part, Gate):
                items = []
                for item, count in zip(part.items, part.counts, strict=True):
                    for _ in range(count):
                        items.append((yield self._place(assembly, item, placed if count == 1 else {}, slot)))
                placed[index] = self._add("parts", kind=GATE, need=part.need)
                self._links += ((item, placed[index], NONE) for item in items)
            elif isinstance(part, Net):
                for item in part.items:
                    yield self._place(assembly, item, placed, slot)
                placed[index] = self._place_net(part, placed)
            elif isinstance(part, Standby):
                placed[index] = yield self._place_group(part, slot)
            else:
                assert isinstance(part, Unit)
                placed[index] = self._place_unit(part, slot)
        return placed[index]

    def _place_net(self, net: Net, placed: dict[int, int]) -> int:
        nodes, arcs, source, sink = as_arcs(net)
        first = self._node_count
        index = self._add(
            "parts", kind=NET, first=first, last=first + len(nodes), source=first + source, sink=first + sink
        )
        arcs["part"] = items = [PERFECT if part == PERFECT else placed[part] for part in arcs["part"].tolist()]
        self._links += ((item, index, arc) for arc, item in enumerate(items, self._arc_count) if item != PERFECT)
        for node_end, arc_end in (("first", "tail"), ("last", "head")):
            nodes[node_end] += self._arc_count
            arcs[arc_end] += first
        self._nodes.append(nodes)
        self._arcs.append(arcs)
        self._node_count += len(nodes)
        self._arc_count += len(arcs)
        return index

    def _place_group(self, group: Standby, outer: int) -> Descent[int]:
        _check_size(sum(group.counts))
        items = [item for item, count in zip(group.items, group.counts, strict=True) for _ in range(count)]
        slots = [self._add("slots", outer=outer) for _ in items]
        risk = self._subject.changeover_risk(group)
        for slot, item in zip(slots, items, strict=True):
            first = len(self._rows["units"])
            part = yield self._place_assembly(item, slot)
            self._rows["slots"][slot].update(part=part, first=first, last=len(self._rows["units"]))
            bound = self.stock.bound(risk)
        index = self._add("parts", kind=GROUP, need=group.need, first=slots[0], last=slots[-1] + 1, risk=bound)
        for slot in slots:
            self._rows["slots"][slot]["group"] = index
            self._links.append((self._rows["slots"][slot]["part"], index, slot))
        return index

    def _place_unit(self, unit: Unit, slot: int) -> int:
        key = (self._subject.model.blocks[unit.block], unit.cause)
        if key not in self._behaviours:
            self._behaviours[key] = self._subject.behaviour(unit, self._repaired)
        life, idle_rate, repair, hidden, detection = behaviour = self._behaviours[key]
        self.census[behaviour, slot != NONE] += 1
        use = self.stock.use
        part = self._add("parts", kind=BLOCK)
        index = self._add(
            "units",
            part=part,
            slot=slot,
            shock=NONE,
            life=NONE if isinstance(life, Chain) else use(life),
            start=self._place_chain(life, slot) if isinstance(life, Chain) else NONE,
            idle=use(idle_rate) if idle_rate and slot != NONE else NONE,
            repair=use(repair) if repair else NONE,
            detection=use(detection) if detection else NONE,
            hidden=self.stock.bound(hidden),
        )
        _check_size(index + 1)
        if unit.cause is not None:
            self._members[unit.cause].append(index)
            self._behaviours.setdefault(unit.cause, behaviour)
        return part

    def _place_chain(self, chain: Chain, slot: int) -> int:
        """The number of its start state. In one event a chain's moves race once, and twice more in a standby group."""
        self.stock.reserve(max(map(len, chain.moves)) * (1 if slot == NONE else 3))
        if chain not in self._first_states:
            first = self._first_states[chain] = len(self._rows["states"])
            for up, moves in zip(chain.up, chain.moves, strict=True):
                self._add("states", up=up, first=len(self._rows["moves"]), last=len(self._rows["moves"]) + len(moves))
                for target, rate in moves:
                    self._add("moves", law=self.stock.use(rate), target=first + target)
        return self._first_states[chain] + chain.start

    def _place_shocks(self) -> None:
        first = 0
        for cause, members in self._members.items():
            (law,) = self._subject.laws_of([CommonCauseEvent(self._subject.model.common_causes[cause].name, cause)])
            recurs = any(self._rows["units"][member]["repair"] != NONE for member in members)
            shock = self._add("shocks", law=self.stock.use(law), first=first, last=first + len(members), recurs=recurs)
            first += len(members)
            self.census[self._behaviours[cause]._replace(life=law, idle_rate=0.0), False] += 1
            for member in members:
                self._rows["units"][member]["shock"] = shock


def _table(rows: list[Row], kind: np.dtype[Any]) -> Rows:
    table = np.zeros(len(rows), kind)
    for name in set().union(*rows):
        table[name] = [row.get(name, 0) for row in rows]
    return table


def _check_size(blocks: int) -> None:
    if blocks > MOST_BLOCKS:
        raise LimitError(
            f"repair and standby are simulated block by block, for at most {MOST_BLOCKS:,} blocks; "
            "simulate a part of the system, or give a large group of copies as one block"
        )

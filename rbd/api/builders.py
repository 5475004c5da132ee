"""Describe a system in Python: blocks, and the functions of the graph language over them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from itertools import chain
from numbers import Real
from typing import Any

from rbd.errors import InputError
from rbd.expressions import Expression, Scope, parse_value
from rbd.expressions.durations import duration_text
from rbd.model.collector import collector_paused
from rbd.model.descent import Descent, descend
from rbd.model.model import SINK, SOURCE, Call, Copies, Function, Graph, Item, single_node
from rbd.model.shapes import as_flag

Value = float | str | timedelta
"""A number, an expression over parameters, or a timedelta for a time."""

_DEEPEST_KEYS = 30


class Structure:
    """A block or a group. ``3 * x`` is three new, independent copies of it."""

    def __rmul__(self, count: Value) -> Structure:
        return _Copies(count, self) if isinstance(count, Real | str) else NotImplemented

    __mul__ = __rmul__


class Block(Structure):
    """A physical block. Wherever the same name appears, it is the same block; ``3 * block`` makes copies.

    Parameters
    ----------
    name : str
    **keys
        Those of a block in a model file, such as ``rate`` or ``mttr``. ``law`` also takes a frozen ``scipy.stats`` law.

    Examples
    --------
    >>> import rbd
    >>> round(rbd.System(rbd.Block("pump", mttf=990, mttr=10)).availability().availability, 6)
    0.99
    """

    def __init__(self, name: object, **keys: object) -> None:
        self.name, self.keys = str(name), keys

    def __repr__(self) -> str:
        return f"Block({', '.join([repr(self.name), *(f'{key}={value!r}' for key, value in self.keys.items())])})"


class _Copies(Structure):
    def __init__(self, count: Value, item: Structure) -> None:
        self.count, self.item = count, item


class _Group(Structure):
    def __init__(self, function: Function, items: Iterable[Any], name: str | None, **settings: Value | None) -> None:
        self.function, self.name, self.settings = function, name, settings
        self.items = [one for item in items for one in (item if isinstance(item, list | tuple) else [item])]


def series(*items: Structure, name: str | None = None) -> Structure:
    """A group that works while all its items do.

    Parameters
    ----------
    *items : Block or group
    name : str, optional
        Makes the group a subsystem.

    Examples
    --------
    >>> import rbd
    >>> round(rbd.System(rbd.series(2 * rbd.Block("unit", p=0.9))).reliability(), 6)
    0.81
    """
    return _Group("series", items, name)


def parallel(*items: Structure, name: str | None = None) -> Structure:
    """A group that works while any of its items does.

    Parameters
    ----------
    *items : Block or group
    name : str, optional
        Makes the group a subsystem.

    Examples
    --------
    >>> import rbd
    >>> round(rbd.System(rbd.parallel(2 * rbd.Block("unit", p=0.9))).reliability(), 6)
    0.99
    """
    return _Group("parallel", items, name)


def k_of_n(k: Value, *items: Structure, name: str | None = None) -> Structure:
    """A group that works while at least ``k`` of its items do.

    Parameters
    ----------
    k : int or str
        A number, or an expression over parameters.
    *items : Block or group
        They may differ.
    name : str, optional
        Makes the group a subsystem.

    Examples
    --------
    >>> import rbd
    >>> round(rbd.System(rbd.k_of_n(2, 3 * rbd.Block("unit", p=0.9))).reliability(), 6)
    0.972
    """
    return _Group("k_of_n", items, name, need=k)


def bridge(*items: Structure, name: str | None = None) -> Structure:
    """Two rails with a two-way tie between their middles.

    Parameters
    ----------
    *items : Block or group
        Five: two leave the entry, the third joins their ends, and the last two follow the first two.
    name : str, optional
        Makes the group a subsystem.

    Examples
    --------
    >>> import rbd
    >>> round(rbd.System(rbd.bridge(5 * rbd.Block("unit", p=0.9))).reliability(), 6)
    0.97848
    """
    return _Group("bridge", items, name)


def not_(item: Structure, name: str | None = None) -> Structure:
    """Works while the item does not: ``not(...)`` of the graph language.

    A system with it has a probability of working at each time, but no lifetime, since a failure can make it work.

    Parameters
    ----------
    item : Block or group
    name : str, optional
        Makes it a subsystem with this name.

    Examples
    --------
    >>> import rbd
    >>> a, b = rbd.Block("a", p=0.9), rbd.Block("b", p=0.8)
    >>> round(rbd.System(rbd.series(a, rbd.not_(b))).reliability(), 12)
    0.18
    """
    return _Group("not", [item], name)


def standby(
    *items: Structure,
    need: Value | None = None,
    switch: Value | None = None,
    failback: bool = False,
    name: str | None = None,
) -> Structure:
    """A group in which the first items work and the rest wait to take over.

    Parameters
    ----------
    *items : Block or group
        In the order in which they are called. One that waits in several groups goes to the first that needs it.
    need : int or str, default 1
        How many work at once.
    switch : float or str, default 1
        The chance that a changeover succeeds.
    failback : bool, default False
        Whether a repaired item takes over again from a later one.
    name : str, optional
        Makes the group a subsystem.

    Examples
    --------
    >>> import rbd
    >>> round(rbd.System(rbd.standby(2 * rbd.Block("pump", mttf=1000))).mttf())
    2000
    """
    return _Group("standby", items, name, need=need, switch=switch, failback=failback)


def sharing(k: Value, *items: Structure, exponent: Value | None = None, name: str | None = None) -> Structure:
    """A k-of-n group that shares a load: m survivors out of n each age (n/m)**exponent times as fast.

    Parameters
    ----------
    k : int or str
        How many items must work.
    *items : Block or group
        All of them work from the start.
    exponent : float or str, default 1
        How strongly the load speeds up ageing; 0 gives ``k_of_n``.
    name : str, optional
        Makes the group a subsystem.

    Examples
    --------
    >>> import rbd
    >>> round(rbd.System(rbd.sharing(1, 2 * rbd.Block("fan", mttf=1000), exponent=2)).mttf())
    750
    """
    return _Group("sharing", items, name, need=k, exponent=exponent)


@dataclass(frozen=True)
class Phase:
    """One part of a mission. ``System`` takes a list of them in place of a structure.

    Parameters
    ----------
    name : str
    duration : float, str or timedelta
    structure : Structure
        What must work throughout the phase. A block, and a numbered copy of one, is the same in every phase.
    factors : mapping, optional
        By the name of a block or a subsystem, what its hazard is multiplied by during the phase.
    demand : float or str, optional
        In place of the system's.

    Examples
    --------
    >>> import rbd
    >>> engines = 2 * rbd.Block("engine", rate=1e-3)
    >>> climb = rbd.Phase("climb", 1, rbd.series(engines), factors={"engine": 10})
    >>> round(rbd.System([climb, rbd.Phase("cruise", 100, rbd.parallel(engines))]).reliability(), 6)
    0.971322
    """

    name: str
    duration: Value
    structure: Structure
    factors: Mapping[str, Value] | None = None
    demand: Value | None = None


@collector_paused()
def document_of(structure: Structure | Sequence[Phase], keys: Mapping[str, Any]) -> dict[str, Any]:
    """The model file that says the same. ``keys`` are its other top-level keys."""
    scope = Scope(frozenset(keys.get("parameters") or ()), keys.get("time_unit") or "h")
    phases = list(structure) if isinstance(structure, list | tuple) else []
    if not all(isinstance(phase, Phase) for phase in phases):
        raise InputError("a list is no block or group", "join its items with rbd.series, or make each an rbd.Phase")
    wholes: list[Any] = [phase.structure for phase in phases] or [structure]
    writer = _Writer(scope, _repeated(wholes))
    graphs = [_between_terminals(descend(writer.item(whole))) for whole in wholes]
    listed = [
        {"name": one.name, "duration": one.duration, "graph": graph, "factors": one.factors, "demand": one.demand}
        for one, graph in zip(phases, graphs, strict=False)
    ]
    keys = {**keys, "phases": listed} if phases else {**keys, "graph": graphs[0]}
    values = chain.from_iterable(one.values() for one in writer.blocks.values())
    plain = set(map(type, values)) <= {str, float, int}
    blocks = writer.blocks if plain else _with_plain_times(writer.blocks, scope.parameters, 1)
    return {
        **_with_plain_times(keys, scope.parameters),
        "blocks": blocks,
        "subsystems": writer.subsystems,
    }


def _with_plain_times(value: Any, parameters: frozenset[str], depth: int = 0) -> Any:
    """Each timedelta as text, which files and figures can show."""
    if isinstance(value, str | float | int) or depth > _DEEPEST_KEYS:
        return value
    if isinstance(value, Mapping):
        return {key: _with_plain_times(inner, parameters, depth + 1) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [_with_plain_times(inner, parameters, depth + 1) for inner in value]
    return duration_text(value, parameters) or value


def _repeated(wholes: Sequence[Structure]) -> set[_Group]:
    """The groups that stand in several places. Like a block, such a group is one physical thing."""
    seen: set[_Group] = set()
    repeated: set[_Group] = set()
    stack = list(wholes)
    while stack:
        structure = stack.pop()
        if isinstance(structure, _Copies):
            stack.append(structure.item)
        elif isinstance(structure, _Group):
            stack += () if structure in seen else [one for one in structure.items if type(one) is not Block]
            (repeated if structure in seen else seen).add(structure)
    return repeated


class _Writer:
    def __init__(self, scope: Scope, repeated: set[_Group]) -> None:
        self.scope, self.repeated = scope, repeated
        self.blocks: dict[str, Mapping[str, object]] = {}
        self.subsystems: dict[str, Graph] = {}
        self.names: dict[_Group, str] = {}

    def block(self, block: Block) -> str:
        keys = self.blocks.setdefault(block.name, block.keys)
        if keys is not block.keys and keys != block.keys:
            raise InputError(f"two blocks that differ are both called '{block.name}'", "give each its own name")
        return block.name

    def value(self, value: Value | None) -> Expression | None:
        return None if value is None else parse_value(value, self.scope)

    def item(self, structure: object) -> Descent[Item]:
        if isinstance(structure, Block):
            return self.block(structure)
        if isinstance(structure, _Copies):
            return Copies(parse_value(structure.count, self.scope), (yield self.item(structure.item)))
        if not isinstance(structure, _Group):
            raise InputError(f"{repr(structure)[:60]} is no block or group", "make blocks with rbd.Block(name, ...)")
        if structure in self.names:
            return self.names[structure]
        items: list[Item] = []
        for one in structure.items:
            items.append(self.block(one) if isinstance(one, Block) else (yield self.item(one)))
        if not (structure.settings or structure.name or structure in self.repeated):
            return Call(structure.function, tuple(items))
        need, switch, exponent = (self.value(structure.settings.get(key)) for key in ("need", "switch", "exponent"))
        failback = as_flag("failback", structure.settings.get("failback", False))
        call = Call(structure.function, tuple(items), need, switch, failback=failback, exponent=exponent)
        return self.subsystem(structure, call) if structure.name or structure in self.repeated else call

    def subsystem(self, group: _Group, call: Call) -> str:
        name = self.names[group] = group.name or f"{group.function}.{len(self.subsystems) + 1}"
        if name in self.subsystems:
            raise InputError(f"two groups are both called '{name}'", "give each its own name")
        self.subsystems[name] = _between_terminals(call)
        return name


def _between_terminals(item: Item) -> Graph:
    if isinstance(item, Copies):
        raise InputError("copies stand outside a group", "write series(n * x) or parallel(n * x)")
    return single_node(Call("series", (item,)) if item in (SOURCE, SINK) else item)

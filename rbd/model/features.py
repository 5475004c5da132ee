"""The features of a part of a model: the names of the keys and functions that it uses.

They are read off the keys as written, and off the fields of the Model and the Assembly, not from a list. So whatever is
added to the model is a feature from its first day, and reaches only a solver that declares it.

========================================  ===============================================================
``repair``, ``hidden``, ``idle_rate``...  a key of a block, other than those of its law
``test.coverage``                         a key inside such a key
``standby``, ``standby.switch``           a kind of part, and a field of a part that is not at its default
``common_cause``, ``common_cause.mgl``    the same for a common cause
``crews``, ``stopped_while_down``...      a field of the repair policy, or of the Model
========================================  ===============================================================
"""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

from rbd.laws.reading import LAW_KEYS
from rbd.model.assembly import Assembly, CommonCauseEvent, Gate, Net, Unit
from rbd.model.lives import block_of
from rbd.model.model import Description, Model

SPELLINGS = {
    "mttr": "repair",
    "repair_rate": "repair",
    "detection_time": "detection",
    "lambda_du": "hidden",
    "lambda_dd": "hidden",
}
"""Keys that are another way to write a feature."""

_NO_FEATURE = LAW_KEYS | {"label", "short", "capacity"}
_HOLD_LAWS = frozenset({"repair", "detection", "states"})
_PLAIN_FIELDS = frozenset(
    {"name", "line", "file", "warnings", "time_unit", "tolerance", "parameters", "subsystems", "demand", "own_copies"}
    | {"repair", "common_causes", "cause", "causes", "beta", "voters", "members", "group_size", "copy"}
)


def features_of(model: Model, assembly: Assembly) -> frozenset[str]:
    """Those of the parts and blocks of an assembly, of their common causes, and of the model as a whole."""
    found = model_features(model)
    blocks: set[str] = set()
    assemblies = [assembly]
    for part in (part for inner in assemblies for part in inner.parts):
        kind = type(part).__name__.lower()
        found.update(f"{kind}.{name}" for name in _set_fields(part))
        if isinstance(part, Unit | CommonCauseEvent):
            blocks.add(block_of(model, part))
        elif not isinstance(part, Gate | Net):
            found.add(kind)
            assemblies += [item for item in getattr(part, "items", ()) if isinstance(item, Assembly)]
    for description in {model.blocks[block] for block in blocks}:
        found.update(block_features(description))
    for cause in (cause for cause in model.common_causes if not blocks.isdisjoint(cause.blocks)):
        found.update(["common_cause", *(f"common_cause.{name}" for name in _set_fields(cause))])
    return frozenset(found)


def model_features(model: Model) -> set[str]:
    """Those that belong to no block."""
    return {*_set_fields(model), *_set_fields(model.repair)}


def block_features(description: Description) -> Iterator[str]:
    for key in description.keys.keys() - _NO_FEATURE:
        yield SPELLINGS.get(key, key)
        value = description.keys[key]
        for entry in () if key in _HOLD_LAWS else value if isinstance(value, list | tuple) else [value]:
            if isinstance(entry, Mapping):
                yield from (f"{key}.{inner}" for inner in entry)


def _set_fields(thing: object) -> list[str]:
    """The optional fields of a dataclass or a named tuple that hold something."""
    kind: type = type(thing)
    return [name for name, default in _defaults(kind) if getattr(thing, name) != default]


@cache
def _defaults(kind: Any) -> list[tuple[str, object]]:
    defaults = dict(getattr(kind, "_field_defaults", {}))
    for one in dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ():
        if one.default_factory is not dataclasses.MISSING:
            defaults[one.name] = one.default_factory()
        elif one.default is not dataclasses.MISSING:
            defaults[one.name] = one.default
    return [(name, default) for name, default in defaults.items() if name not in _PLAIN_FIELDS]

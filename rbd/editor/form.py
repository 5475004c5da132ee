"""The form for a block, made from the schema, so that every key of a model file has a field."""

from __future__ import annotations

from dataclasses import dataclass

import rbd
from rbd.laws.family import Family
from rbd.model.ranges import RANGES


@dataclass(frozen=True)
class Field:
    """``kind`` is what the value measures, if it is a ``time`` or a ``rate``. ``laws`` has the keys of each law."""

    key: str
    help: str
    kind: str
    laws: dict[str, list[list[str]]] | None = None


def block_fields() -> list[Field]:
    kinds = {key: one.kind for family in Family.known for key, one in family.keys.items()}
    kinds |= {key: one[0] for key, one in RANGES.items()}
    laws = {family.names[0]: [list(keys) for keys in family.spellings] for family in Family.known}
    return [
        Field(key, shape.get("description", ""), kinds.get(key, ""), laws if key == "law" else None)
        for key, shape in rbd.schema()["definitions"]["block"]["properties"].items()
    ]

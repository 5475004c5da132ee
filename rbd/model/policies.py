"""The ``repair`` and ``common_cause`` sections: the ways in which blocks depend on one another."""

from __future__ import annotations

from collections.abc import Collection, Mapping

from rbd.errors import InputError, Mistakes, line_of, nearest
from rbd.expressions import Scope
from rbd.model.model import CommonCause, Description, RepairPolicy, StateGraph
from rbd.model.ranges import read_setting
from rbd.model.shapes import as_list, as_mapping, as_names, as_text, check_keys


def read_repair(raw: object, scope: Scope, mistakes: Mistakes) -> RepairPolicy:
    settings = {}
    stopped = False
    keys: Mapping[str, object] = {}
    with mistakes.at(element="repair"):
        keys = as_mapping(raw, "repair: {crews: 1}")
        check_keys(keys, ("crews", "while_down", "planned_downtime"))
    for key, value in keys.items():
        with mistakes.at(line_of(key), "repair"):
            if key in ("crews", "planned_downtime") and value is not None:
                settings[key] = read_setting(key, value, scope)
            elif key == "while_down":
                if as_text(value).lower() not in ("running", "stopped"):
                    raise InputError(f"while_down is '{value}'", "it must be running or stopped")
                stopped = as_text(value).lower() == "stopped"
    return RepairPolicy(settings.get("crews"), stopped, settings.get("planned_downtime"))


def read_common_causes(
    raw: object, declared: Collection[str], blocks: Mapping[str, Description], scope: Scope, mistakes: Mistakes
) -> tuple[CommonCause, ...]:
    """The groups. ``declared`` has the names of all blocks, and ``blocks`` those that were read without a mistake."""
    causes: list[CommonCause] = []
    taken: set[str] = set()
    for entry in as_list(raw):
        with mistakes.at(line_of(entry, *(entry if isinstance(entry, Mapping) else ())), "common_cause"):
            keys = as_mapping(entry, "{blocks: [A, B], beta: 0.1}")
            check_keys(keys, ("blocks", "beta", "name"), required=("blocks", "beta"))
            members = as_names(keys["blocks"])
            for member in members:
                if member not in declared:
                    raise InputError(f"'{member}' is no declared block", nearest(member, declared), line_of(member))
                if member in taken:
                    raise InputError(f"'{member}' is named twice", "a block has one common cause", line_of(member))
                taken.add(member)
            _check_one_law(members, blocks)
            listed = ", ".join(members) if len(members) <= 4 else f"{members[0]}, ..., {members[-1]}"
            name = f"common_cause({listed})" if keys.get("name") is None else as_text(keys["name"])
            if name in declared or any(name == cause.name for cause in causes):
                raise InputError(f"the name '{name}' is taken", "choose another")
            beta = read_setting("beta", keys["beta"], scope)
            causes.append(CommonCause(tuple(members), beta, name, line_of(*keys)))
    return tuple(causes)


def _check_one_law(members: list[str], blocks: Mapping[str, Description]) -> None:
    if not members:
        raise InputError("the group has no blocks", "name those that one shock can fail")
    read = [member for member in members if member in blocks]
    for member in read:
        if isinstance(blocks[member].life, StateGraph):
            raise InputError(f"'{member}' is a state graph", "write its common cause in its own transitions")
        if blocks[member].life != blocks[read[0]].life:
            raise InputError(
                f"'{read[0]}' and '{member}' have different laws",
                "the members of a group share one law, written the same way",
                line_of(member),
            )

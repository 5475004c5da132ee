"""The ``repair`` section: how repairs are organised."""

from __future__ import annotations

from collections.abc import Mapping

from rbd.errors import InputError, Mistakes, line_of
from rbd.expressions import Scope
from rbd.model.model import RepairPolicy
from rbd.model.ranges import read_setting
from rbd.model.shapes import as_mapping, as_text, check_keys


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

"""The JSON Schema of a model file, for editors. It is made from the tables that the reader uses.

It knows keys and shapes. Ranges, names and wiring are the reader's to check.
"""

from __future__ import annotations

from typing import Any

from rbd.laws.family import Family
from rbd.model.build import FORMAT

Schema = dict[str, Any]

_VALUE = {"$ref": "#/definitions/value"}
_LAW = {"$ref": "#/definitions/law"}
_NAME = {"type": ["string", "number", "boolean"]}  # a name is text, whatever YAML takes it for
_NAMES = {"anyOf": [_NAME, {"type": "array", "items": _NAME}]}
_GRAPH = {"anyOf": [_NAME, {"type": "array", "items": {"type": "string"}}]}


def schema() -> Schema:
    """The JSON Schema (draft 7) of a model file in YAML or JSON."""
    voters = _mapping(_keys(optional=True, need=_told(_VALUE, "How many incoming wires must carry the signal.")))
    junctions = {"anyOf": [{"type": ["string", "null"]}, voters, _list({"anyOf": [_NAME, voters]})]}
    top = _keys(
        "graph",
        format=_told({"enum": [FORMAT, str(FORMAT)]}, "The version of the file format."),
        name=_told(_NAME, "The title of tables and figures."),
        time_unit=_told({"type": "string", "default": "h"}, "The unit of all times: s, min, h, d, y, or your own."),
        tolerance=_told(_VALUE, "The relative error that is accepted where there is no exact answer, such as 1%."),
        parameters=_told(_mapping({"anyOf": [_VALUE, {"type": "null"}]}), "Named values; one without stays a symbol."),
        blocks=_told(
            {"anyOf": [_mapping({"$ref": "#/definitions/block"}), {"type": "string"}]},
            "Each block's description, or the file of a parts table. A comma in a key separates names.",
        ),
        junctions=_told(junctions, "Nodes that never fail; with 'need', voters."),
        subsystems=_told(_mapping(_GRAPH), "Named graphs, each with its own source and sink."),
        graph=_told(_GRAPH, "Chains of names and of series, parallel, k_of_n, bridge and standby, joined by -> or --."),
        repair=_told(_repair(), "How repairs are organised."),
        common_cause=_told({"anyOf": [_list(_cause()), _cause(), {"type": "null"}]}, "Beta-factor groups."),
    )
    value = {"type": ["number", "string"], "description": "A number, or an expression over parameters, with any unit."}
    definitions = {
        "value": value,
        "law": _keys(optional=False, **_law_keys(), mttr=_told(_VALUE, "In a repair law, the same as mttf.")),
        "weighted": _keys(
            "weight", optional=False, weight=_told(_VALUE, "Its share; the weights add up to 1."), **_law_keys()
        ),
        "block": _keys(optional=True, **_law_keys(), **_block_keys()),
    }
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "rbd model",
        **top,
        "definitions": definitions,
    }


def _law_keys() -> dict[str, Schema]:
    users: dict[str, list[str]] = {}
    for family in Family.known:
        for key in family.keys:
            users.setdefault(key, []).append(family.names[0])
    names = [name for family in Family.known for name in family.names]
    return {
        "law": _told({"anyOf": [{"enum": names}, {"type": "string"}]}, "The name of the lifetime law."),
        **{key: _told(_VALUE, f"For the law: {', '.join(laws)}.") for key, laws in users.items()},
        **{key: _told(_VALUE, f"The {key} as an expression in t.") for key in ("hazard", "density", "reliability")},
        "mixture": _told(_list({"$ref": "#/definitions/weighted"}), "Laws, each with a weight."),
        "stages": _told(_list(_LAW), "Laws whose lifetimes add up."),
        "factors": _told({"anyOf": [_VALUE, _list(_VALUE)]}, "Load factors, whose product multiplies the hazard."),
    }


def _block_keys() -> dict[str, Schema]:
    transitions = {"anyOf": [{"type": "string"}, _mapping(_VALUE), _list({"type": ["string", "object"]})]}
    return {
        "data": _told({"type": "string"}, "A life-data table beside the model, to which 'law' is fitted."),
        "states": _told(
            _keys("up", "transitions", up=_NAMES, start=_NAME, transitions=transitions),
            'A Markov chain written by hand; a transition is "a -> b: RATE".',
        ),
        "idle_rate": _told(_VALUE, "The failure rate while waiting in a standby group."),
        "short": _told(_LAW, "The law of a short circuit, the second failure mode."),
        "mttr": _told(_VALUE, "The mean of an exponential time to repair."),
        "repair_rate": _told(_VALUE, "The rate of an exponential time to repair."),
        "repair": _told(_LAW, "The law of the time to repair."),
        "hidden": _told(_VALUE, "The share of failures that go unnoticed."),
        "detection_time": _told(_VALUE, "The mean of an exponential time until a hidden failure is noticed."),
        "detection": _told(_LAW, "The law of the time until a hidden failure is noticed."),
        "cost": _told(_VALUE, "The price of one copy."),
        "label": _told(_NAME, "Text for figures."),
    }


def _repair() -> Schema:
    return _keys(
        optional=True,
        crews=_told({"anyOf": [_VALUE, {"type": "null"}]}, "Repairs at one time; unlimited if absent."),
        while_down=_told({"enum": ["running", "stopped"]}, "Whether blocks go on failing while the system is down."),
        planned_downtime=_told(_VALUE, "The mean planned outage per failure cycle."),
    )


def _cause() -> Schema:
    beta = _told(_VALUE, "The share of the hazard that fails all members at once.")
    return _keys("blocks", "beta", blocks=_NAMES, beta=beta, name=_NAME)


def _keys(*required: str, optional: bool = False, **properties: Schema) -> Schema:
    kind = ["object", "null"] if optional else "object"
    found: Schema = {"type": kind, "properties": properties, "additionalProperties": False}
    return found | {"required": list(required)} if required else found


def _mapping(values: Schema) -> Schema:
    return {"type": ["object", "null"], "additionalProperties": values}


def _list(items: Schema) -> Schema:
    return {"type": "array", "items": items}


def _told(shape: Schema, description: str) -> Schema:
    """Draft 7 ignores whatever stands beside a ``$ref``."""
    return {"description": description, **({"allOf": [shape]} if "$ref" in shape else shape)}

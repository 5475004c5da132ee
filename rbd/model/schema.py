"""The JSON Schema of a model file, for editors. It is made from the tables that the reader uses.

It knows keys and shapes. Ranges, names and wiring are the reader's to check.
"""

from __future__ import annotations

from typing import Any

from rbd.laws import uncertain
from rbd.laws.family import Family
from rbd.model.blocks import KEYS
from rbd.model.build import FORMAT
from rbd.model.common_cause import FACTOR_LISTS
from rbd.model.maintenance import REPLACE_SETTINGS
from rbd.model.policies import COST_SETTINGS
from rbd.model.proof_tests import TEST_FLAGS, TEST_SETTINGS

Schema = dict[str, Any]

_VALUE = {"$ref": "#/definitions/value"}
_LAW = {"$ref": "#/definitions/law"}
_NAME = {"type": ["string", "number", "boolean"]}  # a name is text, whatever YAML takes it for
_NAMES = {"anyOf": [_NAME, {"type": "array", "items": _NAME}]}
_GRAPH = {"anyOf": [_NAME, {"type": "array", "items": {"type": "string"}}]}
_TEST = {"$ref": "#/definitions/test"}
_SHAPES: dict[str, Schema] = {
    "value": _VALUE,
    "law": _LAW,
    "name": _NAME,
    "replace": {"$ref": "#/definitions/replace"},
    "stock": {"$ref": "#/definitions/stock"},
    "tests": {"anyOf": [_TEST, {"type": "array", "items": _TEST}]},
}
_LAW_HELP = {
    "p": "The chance that it works; with 'at', that it survives so long.",
    "q": "The chance that it has failed; with 'at', that it fails by then.",
    "at": "The age at which p or q holds, for an exponential law.",
    "rate": "Failures in unit time; for a gamma or Weibull law, 1 / scale.",
    "mttf": "The mean time to failure.",
    "mtbf": "The same as mttf.",
    "shape": "Above 1 the hazard rises with age, and below 1 it falls.",
    "scale": "The characteristic life; for a Weibull law, the age by which 63% have failed.",
    "mean": "The mean of the time itself.",
    "sd": "The standard deviation of the time itself.",
    "mu": "The mean of the time's logarithm.",
    "sigma": "The standard deviation of the time's logarithm; for a Rayleigh law, its mode.",
    "median": "The age by which half have failed.",
    "error_factor": "The 95th percentile over the median.",
}


def schema() -> Schema:
    """The JSON Schema (draft 7) of a model file in YAML or JSON.

    Returns
    -------
    dict

    Examples
    --------
    >>> import rbd
    >>> "graph" in rbd.schema()["properties"]
    True
    """
    voters = _mapping(_keys(optional=True, need=_told(_VALUE, "How many incoming wires must carry the signal.")))
    junctions = {"anyOf": [{"type": ["string", "null"]}, voters, _list({"anyOf": [_NAME, voters]})]}
    top = _keys(
        optional=False,
        format=_told({"enum": [FORMAT, str(FORMAT)]}, "The version of the file format."),
        name=_told(_NAME, "The title of tables and figures."),
        time_unit=_told({"type": "string", "default": "h"}, "The unit of all times: s, min, h, d, y, or your own."),
        tolerance=_told(_VALUE, "The relative error that is accepted where there is no exact answer, such as 1%."),
        parameters=_told(
            _mapping({"anyOf": [_VALUE, _uncertain(), {"type": "null"}]}),
            "Named values. One without stays a symbol, and one that is a law is uncertain.",
        ),
        blocks=_told(
            {"anyOf": [_mapping({"$ref": "#/definitions/block"}), {"type": "string"}]},
            "Each block's description, or the file of a parts table. A comma in a key separates names.",
        ),
        junctions=_told(junctions, "Nodes that never fail; with 'need', voters."),
        subsystems=_told(_mapping(_GRAPH), "Named graphs, each with its own source and sink."),
        graph=_told(_GRAPH, "Chains of names and of functions such as series and parallel, joined by -> or --."),
        phases=_told(_list(_phase()), "The parts of a mission, in order, in place of one graph."),
        terminals=_told(
            {"anyOf": [_list(_NAME), {"type": "string"}]},
            "The nodes that must work and be joined to one another, in place of a source and a sink; or 'all'.",
        ),
        demand=_told(_VALUE, "The system works while its capacity, the greatest flow through it, is at least this."),
        repair=_told(_repair(), "How repairs are organised."),
        costs=_told(_costs(), "What down time and crews cost, and how later costs are discounted."),
        common_cause=_told({"anyOf": [_list(_cause()), _cause(), {"type": "null"}]}, "Common-cause groups."),
    )
    value = {"type": ["number", "string"], "description": "A number, or an expression over parameters, with any unit."}
    definitions = {
        "value": value,
        "test": _test(),
        "replace": _keys(optional=False, **{key: _told(_VALUE, text) for key, text in REPLACE_SETTINGS.items()})
        | {"oneOf": [{"required": ["age"]}, {"required": ["every"]}]},
        "stock": _keys(
            "count",
            "lead_time",
            count=_told(_VALUE, "How many parts are kept."),
            lead_time=_told({"anyOf": [_VALUE, _LAW]}, "Until an ordered part comes: an exponential mean, or a law."),
            cost=_told(_VALUE, "The price of each part that is kept; the block's own cost if absent."),
        ),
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
        "oneOf": [{"required": ["graph"]}, {"required": ["phases"]}],
        "definitions": definitions,
    }


def _uncertain() -> Schema:
    keys = {key: _list(_VALUE) if key in ("edges", "weights") else _VALUE for key in sorted(uncertain.KEYS)}
    return _keys(
        "law", law=_told({"type": "string", "examples": [*uncertain.LAWS]}, "Its law."), optional=False, **keys
    )


def _law_keys() -> dict[str, Schema]:
    users: dict[str, list[str]] = {}
    for family in Family.known:
        for key in family.keys:
            users.setdefault(key, []).append(family.names[0])
    names = [name for family in Family.known for name in family.names]
    return {
        "law": _told({"anyOf": [{"enum": names}, {"type": "string"}]}, "The name of the lifetime law."),
        **{key: _told(_VALUE, _LAW_HELP.get(key, f"For the law: {', '.join(laws)}.")) for key, laws in users.items()},
        **{key: _told(_VALUE, f"The {key} as an expression in t.") for key in ("hazard", "density", "reliability")},
        "mixture": _told(_list({"$ref": "#/definitions/weighted"}), "Laws, each with a weight."),
        "stages": _told(_list(_LAW), "Laws whose lifetimes add up."),
        "factors": _told({"anyOf": [_VALUE, _list(_VALUE)]}, "Load factors, whose product multiplies the hazard."),
    }


def _block_keys() -> dict[str, Schema]:
    transitions = {"anyOf": [{"type": "string"}, _mapping(_VALUE), _list({"type": ["string", "object"]})]}
    return {
        "data": _told({"type": "string"}, "A life-data table beside the model, to which 'law' is fitted."),
        "time_column": _told(_NAME, "The column of 'data' with the lifetimes."),
        "event_column": _told(_NAME, "The column of 'data' with 1 for a failure; none if all failed."),
        "censored_column": _told(_NAME, "The column of 'data' with 1 for a survivor."),
        "count_column": _told(_NAME, "The column of 'data' with the number of units in each row, or none."),
        "entry_column": _told(_NAME, "The column of 'data' with the age at which watching began, or none."),
        "fix": _told(_mapping(_VALUE), "Known parameters of the law that is fitted to 'data'."),
        "states": _told(
            _keys("up", "transitions", up=_NAMES, start={"anyOf": [_NAME, _mapping(_VALUE)]}, transitions=transitions),
            'A Markov chain written by hand; a transition is "a -> b: RATE".',
        ),
        **{key: _told(_SHAPES[one.shape], one.meaning) for key, one in KEYS.items()},
        "label": _told(_NAME, "Text for figures."),
    }


def _phase() -> Schema:
    return _keys(
        "duration",
        "graph",
        name=_told(_NAME, "What tables and figures call it."),
        duration=_told(_VALUE, "How long it lasts."),
        graph=_told(_GRAPH, "What must work throughout the phase."),
        factors=_told(_mapping(_VALUE), "By block or subsystem, what its hazard is multiplied by during the phase."),
        demand=_told(_VALUE, "The demand during the phase, in place of the model's."),
    )


def _repair() -> Schema:
    return _keys(
        optional=True,
        crews=_told({"anyOf": [_VALUE, _mapping(_VALUE)]}, "Repairs at one time, or by crew; unlimited if absent."),
        while_down=_told({"enum": ["running", "stopped"]}, "Whether blocks go on failing while the system is down."),
        planned_downtime=_told(_VALUE, "The mean planned outage per failure cycle."),
    )


def _costs() -> Schema:
    crews = _told({"anyOf": [_VALUE, _mapping(_VALUE)]}, "The price of one crew for a unit of time, or that by name.")
    return _keys(optional=True, crews=crews, **{key: _told(_VALUE, text) for key, text in COST_SETTINGS.items()})


def _cause() -> Schema:
    beta = _told(_VALUE, "The share of the hazard that fails all members at once.")
    detected = _told(_VALUE, "The same for failures that are noticed at once; beta if absent.")
    lists = {key: _told({"anyOf": [_list(_VALUE), _VALUE]}, meaning) for key, meaning in FACTOR_LISTS.items()}
    keys = _keys("blocks", optional=False, blocks=_NAMES, beta=beta, beta_detected=detected, **lists, name=_NAME)
    return keys | {"oneOf": [{"required": [key]} for key in ("beta", *lists)]}


def _test() -> Schema:
    settings = {key: _told(_VALUE, meaning) for key, meaning in TEST_SETTINGS.items()}
    flags = {key: _told({"type": ["boolean", "string"]}, meaning) for key, meaning in TEST_FLAGS.items()}
    return {"anyOf": [_VALUE, _keys("every", optional=False, **settings, **flags)]}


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

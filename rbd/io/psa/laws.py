"""A probability that changes with the mission time, as the keys of a block."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from statistics import NormalDist

from rbd.errors import InputError, line_of, located
from rbd.expressions.program import TIME
from rbd.io.context import Attributes
from rbd.io.files.markup import Element
from rbd.io.psa.terms import Term, product
from rbd.laws.uncertain import Z_95

Valuation = Callable[[Term], float]
"""Gives the value of a term at the parameters of the file."""

_DEVIATES = {
    "uniform-deviate": ("low", "high"),
    "normal-deviate": ("mean", "sd"),
    "lognormal-deviate": ("mu", "sigma"),
    "gamma-deviate": ("shape", "scale"),
    "beta-deviate": ("alpha", "beta"),
}


def law_keys(element: Element, terms: Sequence[Term], value: Valuation) -> Attributes | None:
    """The keys of the law that an operation is, if it has a name and its time is a multiple of the mission time."""
    if not terms or any(term.timed for term in terms[:-1]):
        return None
    *arguments, last = terms
    if element.tag == "sub" and last.growth and len(arguments) == 1 and re.fullmatch(r"1(\.0*)?", arguments[0].text):
        return {"rate": last.growth.negated().text}
    law = BUILT_INS.get(element.tag, {}).get(len(terms))
    return law(value, last.slope, *arguments) if law and last.slope else None


def deviate_keys(tag: str, terms: Sequence[Term], value: Valuation) -> Attributes | None:
    """The keys of a parameter that has the law of a deviate; None for any other operation."""
    texts = [term.text for term in terms]
    if tag == "histogram":
        return {"law": tag, "edges": [texts[0], *texts[1::2]], "weights": texts[2::2]}
    if tag == "lognormal-deviate" and len(terms) == 3:
        level = value(terms[2])
        score = NormalDist().inv_cdf(level) if 0.5 < level < 1 else 0
        factor = texts[1] if level == 0.95 else f"{terms[1].enclosed} ^ ({Z_95} / {score})"
        return {"law": "lognormal", "mean": texts[0], "error_factor": factor}
    keys = _DEVIATES.get(tag)
    return {"law": tag.removesuffix("-deviate"), **dict(zip(keys, texts, strict=True))} if keys else None


def written_out(probability: Term, value: Valuation) -> Attributes:
    """The keys for any other expression in the time. What it is at the start is a chance of having failed already."""
    at_start = Term(re.sub(rf"\b{TIME}\b", "0", probability.text))
    try:
        starts_failed = value(at_start) > 0
    except InputError:  # as t * log(t) has, it may still have a limit
        starts_failed = False
    if not starts_failed:
        return {"reliability": f"1 - {probability.enclosed}"}
    return _failed_at_start(at_start, {"reliability": f"(1 - {probability.enclosed}) / (1 - {at_start.enclosed})"})


def never_repaired(keys: Attributes) -> Attributes:
    """An exponential event as a chain that stays failed, which has an availability. Any other stays as it is."""
    if keys.keys() - {"label"} != {"rate"}:
        return keys
    transition = located(f"working -> failed: {keys['rate']}", line_of(keys["rate"]))
    labelled = {key: value for key, value in keys.items() if key != "rate"}
    return {"states": {"up": ["working"], "transitions": [transition]}, **labelled}


def _exponential(value: Valuation, speed: Term, rate: Term) -> Attributes:
    return {"rate": product(rate, speed).text}


def _weibull(value: Valuation, speed: Term, scale: Term, shape: Term, shift: Term) -> Attributes:
    law = {"law": "weibull", "shape": shape.text, "scale": _sooner(scale, speed)}
    return law if shift.is_zero else {"stages": [{"law": "fixed", "time": _sooner(shift, speed)}, law]}


def _repairable(value: Valuation, speed: Term, on_demand: Term, failure: Term, repair: Term) -> Attributes:
    """The GLM: it starts failed with the chance ``on_demand``, and then fails and is repaired at constant rates."""
    rate, repair_rate = product(failure, speed).text, product(repair, speed).text
    if on_demand.is_zero and (repair.is_zero or value(repair) > 0):
        return {"rate": rate} if repair.is_zero else {"rate": rate, "repair_rate": repair_rate}
    start = {"working": f"1 - {on_demand.enclosed}", "failed": on_demand.text}
    transitions = [f"working -> failed: {rate}", f"failed -> working: {repair_rate}"]
    return {"states": {"up": ["working"], "start": start, "transitions": transitions}}


def _tested(value: Valuation, speed: Term, rate: Term, period: Term, first: Term) -> Attributes:
    """A periodic test, after which repair takes no time."""
    return {
        "rate": product(rate, speed).text,
        "test": {"every": _sooner(period, speed), "first": _sooner(first, speed)},
    }


def _tested_and_repaired(value: Valuation, speed: Term, rate: Term, repair: Term, *times: Term) -> Attributes:
    if repair.is_zero:
        raise InputError("the repair rate of a <periodic-test> is 0", "for an event that stays, use <exponential>")
    return _tested(value, speed, rate, *times) | {"repair_rate": product(repair, speed).text}


def _tested_in_full(value: Valuation, speed: Term, rate: Term, rate_in_test: Term, *terms: Term) -> Attributes:
    """As SCRAM reads it: what a test finds is repaired after its end, and only a repair can end in a bad restart."""
    repair, period, first, start_failure, duration, available, success, restart_failure = terms
    keys = _tested_and_repaired(value, speed, rate, repair, period, first)
    keys["test"] |= {
        "duration": _sooner(duration, speed),
        "rate": product(rate_in_test, speed).text,
        "available": "true" if value(available) else "false",
        "skip_in_repair": "true",
        "success": success.text,
        "start_failure": start_failure.text,
        "restart_failure": restart_failure.text,
    }
    return keys


def _failed_at_start(chance: Term, law: Attributes) -> Attributes:
    return {"mixture": [{"weight": chance.text, "q": "1"}, {"weight": f"1 - {chance.enclosed}", **law}]}


def _sooner(time: Term, speed: Term) -> str:
    return time.text if speed.text == "1" else f"{time.enclosed} / {speed.enclosed}"


BUILT_INS: dict[str, dict[int, Callable[..., Attributes]]] = {
    "exponential": {2: _exponential},
    "Weibull": {4: _weibull},
    "GLM": {4: _repairable},
    "periodic-test": {4: _tested, 5: _tested_and_repaired, 11: _tested_in_full},
}
"""By tag and number of arguments. Each takes a Valuation, the multiple of the mission time, and the other arguments."""

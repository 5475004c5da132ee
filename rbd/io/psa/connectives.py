"""The Boolean connectives of Open-PSA, over events that are failures, as functions of the graph language."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from rbd.errors import InputError, nearest
from rbd.expressions import Scope, parse_value
from rbd.io.files.markup import Element
from rbd.model.model import Call

Outcome = str | Call | bool
"""A name or a function; or, where house events decide it, whether the event occurs."""

CONNECTIVES = ("and", "or", "atleast", "not", "nand", "nor", "xor", "iff", "imply", "cardinality")
_INPUTS = {"not": 1, "imply": 2}


def connected(gate: Element, inputs: Sequence[Outcome], named: Callable[[Outcome], Outcome]) -> Outcome:
    """The outcome of a gate. ``named`` makes a subsystem of a function, so that it can stand in two places.

    An ``xor`` or ``iff`` of more than two inputs is a chain of such gates, as the format has it.
    """
    tag, line, count = gate.tag, gate.line, len(inputs)
    if tag not in CONNECTIVES:
        remedy = nearest(tag, CONNECTIVES) or f"the gates are {', '.join(CONNECTIVES)}"
        raise InputError(f"<{tag}> is no gate that has a block diagram", remedy, line)
    if not count or count != _INPUTS.get(tag, count):
        raise InputError(f"<{tag}> has {count or 'no'} inputs", f"give it {_INPUTS.get(tag, 'some')}", line)

    def occur(least: int, *events: Outcome) -> Outcome:
        return _at_least(least, events, line)

    def absent(event: Outcome) -> Outcome:
        return not event if isinstance(event, bool) else Call("not", (event,), line=line)

    match tag:
        case "and" | "or" | "atleast":
            return occur(_bound(gate, "min", count) if tag == "atleast" else 1 if tag == "or" else count, *inputs)
        case "not" | "nand" | "nor":
            return absent(occur(count if tag == "nand" else 1, *inputs))
        case "imply":
            return occur(1, absent(inputs[0]), inputs[1])
        case "cardinality":
            least, most, events = _bound(gate, "min", count), _bound(gate, "max", count), [*map(named, inputs)]
            if least > most:
                raise InputError(f"min is {least}, and max only {most}", "exchange them", line)
            return occur(2, occur(least, *events), absent(occur(most + 1, *events)))
    whole = inputs[0]
    for event in inputs[1:]:
        one, other = named(whole), named(event)
        whole = occur(1, occur(2, one, absent(other)), occur(2, absent(one), other))
        whole = whole if tag == "xor" else absent(whole)
    return whole


def _bound(gate: Element, attribute: str, inputs: int) -> int:
    text = gate.required(attribute).strip()
    if not (text.isdecimal() and len(text) < 10 and int(text) <= inputs):
        cause = f"{attribute} is '{text}' for {inputs} inputs"
        raise InputError(cause, f"give a whole number up to {inputs}", gate.line)
    return int(text)


def _at_least(failures: int, events: Sequence[Outcome], line: int) -> Outcome:
    """The structure that fails once this many of the events have occurred."""
    failures -= sum(event is True for event in events)
    items = tuple(event for event in events if not isinstance(event, bool))
    if not 0 < failures <= len(items):
        return failures <= 0
    if len(items) == 1:
        return items[0]
    if failures in (1, len(items)):
        return Call("series" if failures == 1 else "parallel", items, line=line)
    return Call("k_of_n", items, parse_value(len(items) - failures + 1, Scope()), line=line)

"""A fault tree in the Open-PSA exchange format, as its dual block diagram.

A basic event is the failure of a block. An ``or`` gate becomes a series, an ``and`` gate a parallel group, and "at
least k of n fail" becomes "at least n - k + 1 of n work". Each gate is a subsystem, so a shared gate stays shared.
"""

from __future__ import annotations

from functools import partial

from rbd.errors import InputError, line_of, nearest
from rbd.io.context import Attributes, Context, Document
from rbd.io.files.markup import Element
from rbd.io.names import Names
from rbd.io.psa.common_cause import factors_of
from rbd.io.psa.connectives import Outcome, connected
from rbd.io.psa.expressions import Expressions, is_true
from rbd.io.psa.includes import with_includes
from rbd.io.psa.laws import never_repaired
from rbd.io.psa.scopes import EVENTS, Definition, Definitions, content
from rbd.model.descent import Descent, descend
from rbd.model.model import SINK, SOURCE, Call, single_node
from rbd.remedies import Command, Option

_REFERENCES = (*EVENTS, "event")


def fault_tree_document(root: Element, context: Context) -> Document:
    """The document for the tree under the top gate, in linear time and at any depth."""
    definitions = Definitions(with_includes(root, context), context)
    context.mistakes.raise_if_any()
    tree = _Tree(definitions, context)
    top = _top_gate(definitions, tree.meant, context)
    outcome = descend(tree.event(top))
    context.mistakes.raise_if_any()
    if isinstance(outcome, bool):
        context.warn(f"house events alone decide '{top.name}': it {'always' if outcome else 'never'} occurs")
        return {"blocks": {top.name: {"q": int(outcome)}}, "graph": single_node(top.name)}
    document = tree.document(top, outcome)
    context.mistakes.raise_if_any()
    return document


def _top_gate(definitions: Definitions, meant: dict[Element, Definition], context: Context) -> Definition:
    """If it has to be searched for, ``meant`` gets what each reference means."""
    gates = {gate.name: gate for gate in definitions.all if gate.kind == "gate"}
    if (wanted := context.options.top) is not None:
        matches = [gate for gate in gates.values() if wanted in (gate.name, gate.scope + gate.name)]
        if not matches:
            raise InputError(f"{Option('top')}: there is no gate '{wanted}'", nearest(wanted, gates))
        return matches[0]
    if not gates:
        raise InputError("the file defines no gate", f"open the fault tree, and add this file with {Option('include')}")
    tops = dict.fromkeys(gates.values())
    for gate in gates.values():
        for element in gate.element.descendants():
            if element.tag in _REFERENCES:
                try:
                    meant[element] = found = definitions.find(element, gate.scope)
                    tops.pop(found, None)
                except InputError as error:
                    context.mistakes.absorb(error, element.line, f"gate '{gate.name}'")
    context.mistakes.raise_if_any()
    if len(tops) > 1:
        shown = ", ".join([top.name for top in tops][:10]) + (", ..." if len(tops) > 10 else "")
        raise InputError(f"there are {len(tops)} top gates: {shown}", f"pick one with {Option('top')}")
    return next(iter(tops or gates.values()))  # with no top at all, the walk from any gate finds the cycle


class _Tree:
    def __init__(self, definitions: Definitions, context: Context) -> None:
        self.definitions, self.context = definitions, context
        self.expressions = Expressions(definitions, context)
        self.outcomes: dict[Definition, Outcome | None] = {}
        self.meant: dict[Element, Definition] = {}
        self.gates: dict[str, str | Call] = {}
        self.events: dict[str, Definition] = {}
        self.names = Names({SOURCE, SINK})

    def event(self, definition: Definition) -> Descent[Outcome]:
        if definition in self.outcomes:
            if (known := self.outcomes[definition]) is None:
                raise InputError(f"the gate '{definition.name}' is an input of itself", line=definition.name.line)
            return known
        self.outcomes[definition] = None
        body = definition.body
        outcome: Outcome
        if definition.kind == "house-event":
            outcome = body is not None and is_true(body)
        elif definition.kind == "basic-event":
            outcome = self._name(definition)
            self.events[outcome] = definition
        elif body is None:
            raise InputError(f"the gate '{definition.name}' has no formula", "give it one", definition.name.line)
        elif not isinstance(formula := (yield self._formula(body, definition)), bool):
            outcome = self._name(definition)
            self.gates[outcome] = formula
        else:
            outcome = formula
        self.outcomes[definition] = outcome
        return outcome

    def _name(self, definition: Definition) -> str:
        name = self.names.fresh(definition.name)
        return definition.name if name == definition.name else name

    def _formula(self, element: Element, gate: Definition) -> Descent[Outcome]:
        if element.tag in _REFERENCES:
            outcome: Outcome = yield self.event(self.definitions.find(element, gate.scope))
            return outcome
        if element.tag in ("constant", "bool", "true", "false"):
            return is_true(element)
        inputs: list[Outcome] = []
        for child in content(element):
            if (meant := self.meant.get(child)) is None:
                inputs.append((yield self._formula(child, gate)))
            else:
                inputs.append(self.outcomes.get(meant) or (yield self.event(meant)))
        with self.context.mistakes.at(element.line, f"gate '{gate.name}'"):
            return connected(element, inputs, partial(self._named, gate))
        return False

    def _named(self, gate: Definition, outcome: Outcome) -> Outcome:
        if not isinstance(outcome, Call):
            return outcome
        name = self.names.fresh(f"{gate.name}.{outcome.function}")
        self.gates[name] = outcome
        return name

    def document(self, top: Definition, outcome: str | Call) -> Document:
        used = self._used(outcome)
        events = {name: event for name, event in self.events.items() if name in used}
        causes = [self._common_cause(group, members, events) for group, members in self.definitions.groups]
        document: Document = {"name": top.scope.partition(".")[0] or top.name, "blocks": self._blocks(events)}
        subsystems = {name: single_node(node, line_of(name)) for name, node in self.gates.items() if name in used}
        self._warn_of_readings(document["blocks"])
        if self._has_repairable(blocks := document["blocks"]):
            members = {name for cause in causes for name in cause.get("blocks", ())}
            blocks.update({name: never_repaired(keys) for name, keys in blocks.items() if name not in members})
        sections = {"parameters": self.expressions.parameters, "common_cause": list(filter(None, causes))}
        document["graph"] = subsystems.pop(str(outcome))
        return document | {key: value for key, value in (sections | {"subsystems": subsystems}).items() if value}

    def _has_repairable(self, blocks: dict[str, Attributes]) -> bool:
        return "GLM" in self.expressions.met and any(
            keys.keys() & {"repair_rate", "states"} for keys in blocks.values()
        )

    def _warn_of_readings(self, blocks: dict[str, Attributes]) -> None:
        met = self.expressions.met
        if deviates := [line for tag, lines in met.items() if tag.endswith("-deviate") for line in lines]:
            count = f"{len(deviates)} deviates count as their means" if deviates[1:] else "a deviate counts as its mean"
            self.context.warn(count, line=deviates[0])
        if "histogram" in met:
            cause = (
                "a histogram counts as its mean as SCRAM takes it, the middles of the bins weighted by their second "
                "values; the format's own text averages the second values, weighted by the widths of the bins"
            )
            self.context.warn(cause, "for that reading, write the mean as a number", met["histogram"][0])
        if self._has_repairable(blocks):
            cause = "a GLM event is a repairable block, so the top event's probability is an unavailability"
            self.context.warn(cause, f"{Command('availability', Option('t', 1000))} gives it at a time", met["GLM"][0])
        if tests := met.get("periodic-test"):
            cause = "a periodic-test event is a tested block, so the top event's probability is an unavailability"
            remedy = (
                f"{Command('availability', Option('t', 1000))} gives it at a time, and {Command('safety')} its mean"
            )
            self.context.warn(cause, remedy, tests[0])

    def _used(self, top: str | Call) -> set[str]:
        """The names that still matter once the house events have had their effect."""
        used: set[str] = set()
        pending: list[object] = [top]
        while pending:
            item = pending.pop()
            if isinstance(item, Call):
                pending += item.items
            elif isinstance(item, str) and item not in used:
                used.add(item)
                pending.append(self.gates.get(item))
        return used

    def _blocks(self, events: dict[str, Definition]) -> dict[str, Attributes]:
        blocks: dict[str, Attributes] = {}
        known: dict[Element, Attributes] = {}
        for name, event in events.items():
            with self.context.mistakes.at(event.name.line, f"basic event '{name}'"):
                if event.element not in known:
                    keys = {} if event.body is None else self.expressions.block_keys(event.body, event.scope, name)
                    known[event.element] = keys | {"label": event.label} if event.label else keys
                blocks[name] = known[event.element]
        return blocks

    def _common_cause(self, group: Element, members: list[Definition], events: dict[str, Definition]) -> Attributes:
        """The entry for a group, or nothing if it lies outside the tree. Adds its other members to ``events``."""
        if not any(self.outcomes.get(member) in events for member in members):
            return {}
        with self.context.mistakes.at(group.line, f"common-cause group '{group.required('name')}'"):
            key, factors = factors_of(group)
            if "q" not in self.expressions.block_keys(
                members[0].body or group, members[0].scope, group.required("name")
            ):
                cause = f"{key} shares out the members' hazard rate; a share of their probability differs once large"
                self.context.warn(cause, line=group.line)
            names = [str(descend(self.event(member))) for member in members]
            events.update(zip(names, members, strict=True))
            values = [self.expressions.constant(one, members[0].scope) if one else "0" for one in factors]
            return {"blocks": names, key: values[0] if key == "beta" else values}
        return {}

"""Open-PSA expressions as the text of our own, and the probability of a basic event as block keys."""

from __future__ import annotations

import re
from collections.abc import Sequence

from rbd.errors import InputError, located
from rbd.expressions import RESERVED, Scope, parse_number, parse_value
from rbd.expressions.calls import CALLS
from rbd.expressions.samples import Samples
from rbd.io.context import Attributes, Context
from rbd.io.files.markup import Element
from rbd.io.names import Names
from rbd.io.nested_keys import on_line
from rbd.io.psa.laws import BUILT_INS, deviate_keys, law_keys, written_out
from rbd.io.psa.scopes import Definition, Definitions, content
from rbd.io.psa.terms import MISSION_TIME, Term, applied, is_operation
from rbd.laws.uncertain import read_uncertain
from rbd.model.descent import Descent, descend

_TRUTHS = {"true": True, "1": True, "false": False, "0": False}
_LONGEST_TEXT = 1000
_MOST_BRACKETS = 20


class Expressions:
    """Translates expressions, and gathers the parameters that they use."""

    def __init__(self, definitions: Definitions, context: Context) -> None:
        self.definitions, self.context = definitions, context
        self.parameters: dict[str, str | Attributes] = {}
        self.met: dict[str, list[int]] = {}
        """The lines on which each operation was met."""
        self._values: dict[str, float] = {}
        self._terms: dict[Definition, Term | None] = {}
        self._deviates: dict[Element, Term] = {}
        self._owners: dict[Element, str] = {}
        """The name of the parameter for a deviate, if it is the whole of a definition."""
        self._event = ""
        self._names = Names(set(RESERVED))

    def block_keys(self, expression: Element, scope: str, event: str = "") -> Attributes:
        """The keys of a block that fails with this probability. Its deviates are named after the ``event``."""
        self._event = event
        term: Term = descend(self._term(expression, scope))
        keys = term.keys or (written_out(term, self._value) if term.timed else {"q": term.text})
        return dict(on_line(keys, expression.line))

    def constant(self, expression: Element, scope: str) -> str:
        """The text of a value that does not depend on the time."""
        self._event = ""
        term = descend(self._term(expression, scope))
        if term.timed:
            raise InputError("this value must not depend on the mission time", line=expression.line)
        return located(term.text, expression.line)

    def _term(self, element: Element, scope: str) -> Descent[Term]:
        tag = element.tag
        if tag in ("float", "int") or (tag == "constant" and _written(element).lower() not in _TRUTHS):
            parse_number(value := located(_written(element), element.line))
            return Term(value)
        if tag in ("bool", "constant", "true", "false"):
            return Term("1" if is_true(element) else "0")
        if tag in ("system-mission-time", "mission-time"):
            return MISSION_TIME
        if tag == "parameter":
            term: Term = yield self._parameter(self.definitions.find(element, scope))
            return term
        if not (tag in BUILT_INS or is_operation(tag)):
            remedy = "use a constant, exponential, Weibull, GLM or periodic-test probability"
            raise InputError(f"<{tag}> has no meaning in a block diagram", remedy, element.line)
        if element in self._deviates:
            return self._deviates[element]
        self.met.setdefault(tag, []).append(element.line)
        terms = []
        for child in content(element):
            for argument in content(child) if child.tag in ("bin", "case") else [child]:
                terms.append((yield self._term(argument, scope)))
        return self._combined(element, terms)

    def _combined(self, element: Element, terms: Sequence[Term]) -> Term:
        if any(term.timed for term in terms):  # beside the time, an expression holds nothing but arithmetic
            terms = [self._named(term, element) if _has_call(term) else term for term in terms]
        if element.tag == "periodic-test" and not (len(terms) in BUILT_INS[element.tag] and terms[-1].timed):
            remedy = "give it 4, 5 or 11 arguments, of which the last is <system-mission-time/>"
            raise InputError("this <periodic-test> is not read", remedy, element.line)
        keys = law_keys(element, terms, self._value)
        term = applied(element, terms, keys)
        if not term.timed and (law := deviate_keys(element.tag, terms, self._value)):
            return self._uncertain(term, law, element)
        if len(term.text) < _LONGEST_TEXT and term.text.count("(") < _MOST_BRACKETS:
            return term
        if term.timed and len(term.text) > 5 * _LONGEST_TEXT:
            raise InputError("this expression in the mission time is too long", "use <Weibull>", element.line)
        return term if term.timed else self._named(term, element)

    def _uncertain(self, mean: Term, law: Attributes, element: Element) -> Term:
        """A parameter with the law of a deviate. One that has no such law stays its mean."""
        keys = on_line(law, element.line)
        try:
            uncertain = read_uncertain(keys, Scope(frozenset(self._values.keys() & re.findall(r"\w+", str(law)))))
            uncertain.numbers(Samples(self._values, {}, 1))
        except InputError as error:
            self.context.warn(f"this <{element.tag}> is not drawn: {error.mistakes[0].cause}", line=element.line)
            return mean if len(mean.text) < _LONGEST_TEXT else self._named(mean, element)
        name = self._owners.get(element) or (self._event and f"{self._event}_deviate") or None
        self._deviates[element] = term = self._named(mean, element, name)
        self.parameters[term.text] = keys
        return term

    def _named(self, term: Term, element: Element, name: str | None = None) -> Term:
        """A parameter that stands for the term."""
        name = self._names.fresh(re.sub(r"\W|^(?=\d)", "_", name or f"{element.tag}_{element.line}"), "_")
        self._values[name] = self._value(Term(located(term.text, element.line)))
        self.parameters[located(name, element.line)] = located(term.text, element.line)
        return Term(name)

    def _parameter(self, definition: Definition) -> Descent[Term]:
        if definition in self._terms:
            if (known := self._terms[definition]) is None:
                raise InputError(f"the parameter '{definition.name}' depends on itself", line=definition.name.line)
            return known
        self._terms[definition] = None
        if (body := definition.body) is None:
            raise InputError(f"the parameter '{definition.name}' has no value", "give it one", definition.name.line)
        self._owners[body], event, self._event = definition.name, self._event, definition.name
        term: Term = yield self._term(body, definition.scope)
        self._event = event
        if (unit := definition.element.attributes.get("unit")) in ("years", "years-1", "fit"):
            cause = f"'{definition.name}' has the unit {unit}, and is used as written, without conversion"
            self.context.warn(cause, "give all times in the same unit", definition.name.line)
        self._terms[definition] = term = (
            term if term.timed or body in self._deviates else self._named(term, body, definition.name)
        )
        return term

    def _value(self, term: Term) -> float:
        used = frozenset(word for word in re.findall(r"\w+", term.text) if word in self._values)
        return parse_value(term.text, Scope(used)).evaluate(self._values)


def is_true(constant: Element) -> bool:
    value = _written(constant).lower()
    if value not in _TRUTHS:
        raise InputError(f"'{value}' is neither true nor false", line=constant.line)
    return _TRUTHS[value]


def _written(constant: Element) -> str:
    """The value of ``<constant value="true"/>``, of ``<true/>``, or of either inside a ``<constant>``."""
    if constant.tag in _TRUTHS:
        return constant.tag
    if "value" not in constant.attributes and len(constant.children) == 1:
        return _written(constant.children[0])
    return (constant.attributes.get("value") or constant.text or constant.required("value")).strip()


def _has_call(term: Term) -> bool:
    return not term.timed and not CALLS.keys().isdisjoint(re.findall(r"(\w+)\(", term.text))

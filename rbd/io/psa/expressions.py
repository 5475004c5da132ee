"""Open-PSA expressions as the text of our own, and the probability of a basic event as block keys."""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Callable
from typing import Any, NamedTuple

from rbd.errors import InputError, located
from rbd.expressions import RESERVED, Scope, parse_number, parse_value
from rbd.io.context import Context
from rbd.io.files.markup import Element
from rbd.io.network import Attributes, Names
from rbd.io.psa.scopes import Definition, Definitions, content
from rbd.model.descent import Descent, descend

_JOINS = {"add": " + ", "sub": " - ", "mul": " * ", "div": " / "}
_SPELLINGS = {
    ("neg", 1): "-{0}",
    ("pi", 0): "pi",
    ("pow", 2): "{0} ^ {1}",
    ("exp", 1): "exp({0})",
    ("log", 1): "log({0})",
    ("log10", 1): "log({0}) / log(10)",
    ("sqrt", 1): "sqrt({0})",
    # A deviate stands for its mean.
    ("uniform-deviate", 2): "({0} + {1}) / 2",
    ("normal-deviate", 2): "{0}",
    ("lognormal-deviate", 3): "{0}",
    ("lognormal-deviate", 2): "exp({0} + {1} ^ 2 / 2)",
    ("gamma-deviate", 2): "{0} * {1}",
    ("beta-deviate", 2): "{0} / ({0} + {1})",
    # With a fixed time, these are plain numbers.
    ("exponential", 2): "1 - exp(-{0} * {1})",
}
_COMPUTED: dict[str, Callable[..., Any]] = {
    **{name: getattr(math, name) for name in "acos asin atan cos sin tan cosh sinh tanh ceil floor".split()},  # noqa: SIM905
    "eq": operator.eq,
    "df": operator.ne,
    "lt": operator.lt,
    "gt": operator.gt,
    "leq": operator.le,
    "geq": operator.ge,
    "not": operator.not_,
    "abs": abs,
    "mod": math.fmod,
    "min": lambda *values: min(values),
    "max": lambda *values: max(values),
    "and": lambda *values: all(values),
    "or": lambda *values: any(values),
    "ite": lambda condition, then, otherwise: then if condition else otherwise,
    "Weibull": lambda scale, shape, start, time: -math.expm1(-math.pow(max(time - start, 0) / scale, shape)),
}
"""What our expressions cannot spell is worked out once, from the values in the file."""


class Term(NamedTuple):
    """A value; if ``timed``, that many times the mission time. One that is a lifetime law has its block ``keys``."""

    text: str
    timed: bool = False
    keys: Attributes | None = None

    @property
    def enclosed(self) -> str:
        return self.text if re.fullmatch(r"\w+|[\d.]+([eE][-+]?\d+)?", self.text) else f"({self.text})"


class Expressions:
    """Translates expressions, and gathers the parameters that they use."""

    def __init__(self, definitions: Definitions, context: Context) -> None:
        self.definitions, self.context = definitions, context
        self.parameters: dict[str, str] = {}
        self.deviates: list[int] = []
        self._values: dict[str, float] = {}
        self._terms: dict[Definition, Term | None] = {}
        self._names = Names(set(RESERVED))

    def block_keys(self, expression: Element, scope: str) -> Attributes:
        """The keys of a block that fails with this probability."""
        term = descend(self._term(expression, scope))
        if term.timed:
            raise _not_a_law(expression)
        return {key: _marked(value, expression.line) for key, value in (term.keys or {"q": term.text}).items()}

    def constant(self, expression: Element, scope: str) -> str:
        """The text of a value that does not depend on the time."""
        term = descend(self._term(expression, scope))
        if term.timed or term.keys:
            raise InputError("this value must not depend on the mission time", line=expression.line)
        return located(term.text, expression.line)

    def _term(self, element: Element, scope: str) -> Descent[Term]:
        tag = element.tag
        if tag in ("float", "int"):
            parse_number(value := located(element.required("value").strip(), element.line))
            return Term(value)
        if tag in ("bool", "constant"):
            return Term("1" if is_true(element) else "0")
        if tag in ("system-mission-time", "mission-time"):
            return Term("1", timed=True)
        if tag == "parameter":
            return (yield self._parameter(self.definitions.find(element, scope)))  # type: ignore[no-any-return]
        if tag.endswith("-deviate") or tag == "histogram":
            self.deviates.append(element.line)
        if tag not in {*_JOINS, *_COMPUTED, "mean", "histogram", "switch"} | {name for name, _ in _SPELLINGS}:
            remedy = "use a constant, exponential or Weibull probability"
            raise InputError(f"<{tag}> has no meaning in a block diagram", remedy, element.line)
        terms = []
        for child in content(element):
            for argument in content(child) if child.tag in ("bin", "case") else [child]:
                terms.append((yield self._term(argument, scope)))
        if any(term.timed or term.keys for term in terms):
            return self._timed(element, terms)
        return Term(self._applied(element, terms))

    def _parameter(self, definition: Definition) -> Descent[Term]:
        if definition in self._terms:
            if (known := self._terms[definition]) is None:
                raise InputError(f"the parameter '{definition.name}' depends on itself", line=definition.name.line)
            return known
        self._terms[definition] = None
        if (body := definition.body) is None:
            raise InputError(f"the parameter '{definition.name}' has no value", "give it one", definition.name.line)
        term: Term = yield self._term(body, definition.scope)
        if (unit := definition.element.attributes.get("unit")) in ("years", "years-1", "fit"):
            cause = f"'{definition.name}' has the unit {unit}, and is used as written, without conversion"
            self.context.warn(cause, "give all times in the same unit", definition.name.line)
        if not (term.keys or term.timed):
            name = self._names.fresh(re.sub(r"\W|^(?=\d)", "_", definition.name), "_")
            self.parameters[located(name, body.line)] = located(term.text, body.line)
            self._values[name] = self._value(term, body.line)
            term = Term(name)
        self._terms[definition] = term
        return term

    def _timed(self, element: Element, terms: list[Term]) -> Term:
        """The mission time may be scaled, and may then be the last argument of a law."""
        tag, last = element.tag, terms[-1]
        timed = [term.timed for term in terms]
        if any(term.keys for term in terms):
            raise _not_a_law(element)
        if tag == "exponential" and timed == [False, True]:
            return Term("", keys={"rate": _product(terms)})
        if tag == "Weibull" and timed == [False, False, False, True]:
            scale, start = (
                term.text if last.text == "1" else f"{term.enclosed} / {last.enclosed}" for term in terms[::2]
            )
            law = {"law": "weibull", "shape": terms[1].text, "scale": scale}
            delayed = {"stages": [{"law": "fixed", "time": start}, law]}
            return Term("", keys=delayed if self._value(terms[2], element.line) else law)
        if tag == "mul" and sum(timed) == 1:
            return Term(_product(terms), timed=True)
        if (tag == "div" and timed[0] and sum(timed) == 1) or (tag in ("add", "sub") and all(timed)):
            return Term(self._applied(element, terms), timed=True)
        raise _not_a_law(element)

    def _applied(self, element: Element, terms: list[Term]) -> str:
        tag, texts = element.tag, [term.enclosed for term in terms]
        if tag in _JOINS and terms:
            text = _JOINS[tag].join(texts)
        elif tag == "mean" and terms:
            text = f"({' + '.join(texts)}) / {len(texts)}"
        elif (tag, len(terms)) in _SPELLINGS:
            text = _SPELLINGS[tag, len(terms)].format(*texts)
        else:
            return self._computed(element, terms)
        return text if len(text) < 1000 else repr(self._value(Term(text), element.line))

    def _computed(self, element: Element, terms: list[Term]) -> str:
        function = {"histogram": _histogram_mean, "switch": _first_case}.get(element.tag) or _COMPUTED.get(element.tag)
        values = [self._value(term, element.line) for term in terms]
        try:
            return repr(float(function(*values)))  # type: ignore[misc]
        except (TypeError, IndexError):
            raise InputError(f"<{element.tag}> cannot take {len(terms)} arguments", line=element.line) from None
        except (ValueError, ArithmeticError):
            raise InputError(f"<{element.tag}> has no value for these arguments", line=element.line) from None

    def _value(self, term: Term, line: int) -> float:
        used = frozenset(word for word in re.findall(r"\w+", term.text) if word in self._values)
        return parse_value(located(term.text, line), Scope(used)).evaluate(self._values)


def is_true(constant: Element) -> bool:
    value = constant.required("value").strip().lower()
    if value not in ("true", "false", "1", "0"):
        raise InputError(f"'{value}' is neither true nor false", line=constant.line)
    return value in ("true", "1")


def _product(terms: list[Term]) -> str:
    factors = [term for term in terms if term.text != "1"] or terms[:1]
    return " * ".join(term.enclosed for term in factors) if factors[1:] else factors[0].text


def _histogram_mean(*values: float) -> float:
    """The lowest bound comes first, and then each bin's upper bound and weight."""
    bounds, weights = [values[0], *values[1::2]], values[2::2]
    middles = [(low + high) / 2 for low, high in zip(bounds, bounds[1:], strict=False)]  # noqa: RUF007
    return sum(middle * weight for middle, weight in zip(middles, weights, strict=True)) / sum(weights)


def _first_case(*values: float) -> float:
    cases = zip(values[:-1:2], values[1::2], strict=True)
    return next((value for condition, value in cases if condition), values[-1])


def _marked(value: Any, line: int) -> Any:
    return located(value, line) if isinstance(value, str) else value


def _not_a_law(element: Element) -> InputError:
    return InputError(
        f"<{element.tag}> uses the mission time in a way that is no lifetime law",
        "use <exponential> or <Weibull> as the whole probability, with a multiple of the mission time",
        element.line,
    )

"""The operations of Open-PSA, each spelt as one of our expressions."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from rbd.errors import InputError
from rbd.expressions.calls import CALLS
from rbd.expressions.program import TIME
from rbd.io.context import Attributes
from rbd.io.files.markup import Element

_ATOM = r"\w+|[\d.]+([eE][-+]?\d+)?"
_JOINS = {"add": " + ", "sub": " - ", "mul": " * ", "div": " / "}
_SPELLINGS = {
    ("neg", 1): "-{0}",
    ("pi", 0): "pi",
    ("pow", 2): "{0} ^ {1}",
    ("exp", 1): "exp({0})",
    ("log", 1): "log({0})",
    ("log10", 1): "log({0}) / log(10)",
    ("sqrt", 1): "sqrt({0})",
    ("min", 1): "{0}",
    ("max", 1): "{0}",
    ("and", 1): "df({0}, 0)",
    ("or", 1): "df({0}, 0)",
    # A deviate stands for its mean.
    ("uniform-deviate", 2): "({0} + {1}) / 2",
    ("normal-deviate", 2): "{0}",
    ("lognormal-deviate", 3): "{0}",
    ("lognormal-deviate", 2): "exp({0} + {1} ^ 2 / 2)",
    ("gamma-deviate", 2): "{0} * {1}",
    ("beta-deviate", 2): "{0} / ({0} + {1})",
    ("exponential", 2): "1 - exp(-{0} * {1})",
    ("Weibull", 4): "1 - exp(-(max({3} - {2}, 0) / {0}) ^ {1})",
    ("GLM", 4): "{0} * exp(-({1} + {2}) * {3}) + {1} / ({1} + {2}) * (1 - exp(-({1} + {2}) * {3}))",
}
_OPERATIONS = frozenset(
    {*_JOINS, *CALLS.keys() - {"gamma", "weibull_shape"}, "mean", "histogram", *(tag for tag, _ in _SPELLINGS)}
)


class Term(NamedTuple):
    """An expression, which is ``timed`` if it uses the mission time.

    One that is c * t has c as its ``slope``, and exp(c * t) has it as its ``growth``. One that is the probability of
    failure of a law that has a name has that law's ``keys``; its text is empty if our expressions cannot spell it.
    """

    text: str
    timed: bool = False
    slope: Term | None = None
    growth: Term | None = None
    keys: Attributes | None = None

    @property
    def enclosed(self) -> str:
        return self.text if re.fullmatch(_ATOM, self.text) else f"({self.text})"

    @property
    def is_zero(self) -> bool:
        """Whether it is 0 whatever the parameters are."""
        return bool(re.fullmatch(r"[-+]?[0.]+([eE][-+]?\d+)?", self.text))

    def negated(self) -> Term:
        return Term(self.text[1:] if re.fullmatch(f"-({_ATOM})", self.text) else f"-{self.enclosed}")


MISSION_TIME = Term(TIME, timed=True, slope=Term("1"))


def is_operation(tag: str) -> bool:
    return tag in _OPERATIONS


def product(*terms: Term) -> Term:
    factors = [term for term in terms if term.text != "1"] or terms[:1]
    return Term(" * ".join(term.enclosed for term in factors) if factors[1:] else factors[0].text)


def applied(element: Element, terms: Sequence[Term], keys: Attributes | None = None) -> Term:
    """The result of an operation. ``keys`` are those of the law that it is, if any."""
    tag = element.tag
    if not any(term.timed for term in terms):
        return Term(_spelt(element, terms))
    if tag == "Weibull" and len(terms) == 4 and terms[2].is_zero and all(term.text for term in terms):
        return Term(f"1 - exp(-({terms[3].enclosed} / {terms[0].enclosed}) ^ {terms[1].enclosed})", True, keys=keys)
    if all(term.text for term in terms) and tag not in (*CALLS, "Weibull", "GLM") and is_operation(tag):
        growth = terms[0].slope if tag == "exp" else None
        return Term(_spelt(element, terms), True, _slope(element, terms), growth, keys)
    if keys is None:
        raise InputError(
            f"<{tag}> uses the mission time in a way that is no lifetime law",
            "let <GLM>, or <Weibull> with a shift, be the whole probability, and use only arithmetic on the time",
            element.line,
        )
    return Term("", True, keys=keys)


def _slope(element: Element, terms: Sequence[Term]) -> Term | None:
    tag, timed = element.tag, [term for term in terms if term.timed]
    if not all(term.slope for term in timed):
        return None
    slopes = [term.slope or term for term in terms]
    if tag == "neg":
        return slopes[0].negated()
    if tag == "mul" and len(timed) == 1:
        return product(*slopes)
    if (tag == "div" and terms[0].timed and len(timed) == 1) or (tag in ("add", "sub") and len(timed) == len(terms)):
        return Term(_spelt(element, slopes))
    return None


def _spelt(element: Element, terms: Sequence[Term]) -> str:
    tag, texts = element.tag, [term.enclosed for term in terms]
    if tag in _JOINS and terms:
        return _JOINS[tag].join(texts)
    if tag == "mean" and terms:
        return f"({' + '.join(texts)}) / {len(texts)}"
    if tag == "histogram" and len(terms) in range(3, len(terms) + 1, 2):
        return _histogram_mean(texts)
    if (tag, len(terms)) in _SPELLINGS:
        return _SPELLINGS[tag, len(terms)].format(*texts)
    if tag in CALLS and len(terms) in CALLS[tag].counts:
        return f"{tag}({', '.join(term.text for term in terms)})"
    raise InputError(f"<{tag}> cannot take {len(terms)} arguments", line=element.line)


def _histogram_mean(texts: list[str]) -> str:
    """The lowest bound comes first, and then each bin's upper bound and weight."""
    bounds, weights = [texts[0], *texts[1::2]], texts[2::2]
    bins = (f"({low} + {high}) * {weight}" for low, high, weight in zip(bounds, bounds[1:], weights, strict=False))
    return f"({' + '.join(bins)}) / (2 * ({' + '.join(weights)}))"

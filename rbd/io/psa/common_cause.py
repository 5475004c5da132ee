"""The factors of an Open-PSA common-cause group."""

from __future__ import annotations

from rbd.errors import InputError
from rbd.io.files.markup import Element
from rbd.io.psa.scopes import content

_MODELS = {"beta-factor": ("beta", 2), "MGL": ("mgl", 2), "alpha-factor": ("alpha", 1), "phi-factor": ("phi", 1)}
"""The key of each, and its lowest level: the number of members that fail together."""


def factors_of(group: Element) -> tuple[str, list[Element | None]]:
    """The key of the group's model, and the expression of each level from the lowest; None for one that is left out."""
    model = group.required("model")
    if model not in _MODELS:
        raise InputError(f"there is no model '{model}'", f"use {', '.join(_MODELS)}")
    key, lowest = _MODELS[model]
    factors = [one for one in group.descendants() if one.tag == "factor"]
    if not factors or any(len(content(one)) != 1 for one in factors):
        raise InputError("it needs factors, each with one value")
    if key == "beta":
        if factors[1:]:
            raise InputError(f"a beta-factor group has one factor, not {len(factors)}")
        return key, [content(factors[0])[0]]
    size = sum(len(members.children) for members in group.all("members"))
    levels: dict[int, Element] = {}
    level = lowest - 1
    for factor in factors:
        written = factor.attributes.get("level", str(level + 1)).strip()
        level = int(written) if written.isdecimal() and len(written) < 10 else 0
        if level in levels or not lowest <= level <= size:
            remedy = f"give each level from {lowest} to {size}, the number of members, at most once"
            raise InputError(f"a factor has the level {written}", remedy, factor.line)
        levels[level] = content(factor)[0]
    return key, [levels.get(level) for level in range(lowest, max(levels) + 1)]

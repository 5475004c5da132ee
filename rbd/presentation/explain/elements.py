"""The elements of an explanation: blocks folded by their description, each with its law in words and in time."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from sympy import Expr

from rbd.errors import LimitError
from rbd.laws.reading import LAW_KEYS
from rbd.measures.formulas.symbols import parameter_symbols, with_plain_names
from rbd.measures.study import Study
from rbd.model.assembly import CommonCauseEvent, Leaf, Standby
from rbd.model.blocks import DANGEROUS_RATES
from rbd.model.common_cause import written_factors
from rbd.presentation.explain.naming import Naming
from rbd.presentation.explain.quantities import Element
from rbd.routing.leaves import leaf_spec
from rbd.structure.symbolic.sheet import TIME, Nested, size

LONGEST_LAW = 150


def elements_of(study: Study, naming: Naming, leaves: Iterable[int]) -> tuple[Element, ...]:
    """One Element for each kind of block among these leaves of the Plan."""
    kinds: dict[int, dict[str, int]] = {}
    declared: dict[str | None, int] = {name: place for place, name in enumerate(study.model.blocks)}
    for index in sorted(leaves, key=lambda index: declared.get(naming.name(index, 2), len(declared))):
        if not isinstance(study.plan.leaves[index], Standby):
            kinds.setdefault(naming.kinds[index], {}).setdefault(naming.name(index, 2), index)
    elements = []
    for members in kinds.values():
        first = next(iter(members.values()))
        leaf, symbols = study.plan.leaves[first], tuple(map(naming.symbol, members.values()))
        formula = law_formula(study, leaf)
        name, law = ", ".join(members), law_in_words(study, leaf)
        elements.append(Element(name, symbols[0], formula, *naming.numbers(first), tuple(members), symbols, law))
    return tuple(elements)


def law_formula(study: Study, leaf: Leaf) -> Expr | None:
    """A leaf's reliability in time, if that is short."""
    try:
        spec = leaf_spec(study.model, study.values, leaf, study.mode)
        formula = spec.reliability(TIME, parameter_symbols(study.model))
    except LimitError:
        return None
    return (
        with_plain_names(Nested(formula), study.model.parameters).expression if size(formula) <= LONGEST_LAW else None
    )


def law_in_words(study: Study, leaf: Leaf) -> str:
    """The law of a leaf, in the keys that the user wrote."""
    if isinstance(leaf, Standby):
        return "standby group"
    cause = None if leaf.cause is None else study.model.common_causes[leaf.cause]
    factors = cause and keys_in_words(dict(written_factors(cause)))
    if isinstance(leaf, CommonCauseEvent):
        members = leaf.members or study.model.common_causes[leaf.cause].blocks
        struck = ", ".join(members) if members[1:] else f"the copies of {members[0]}"
        return f"the common cause that fails {struck} together, {factors}"
    keys = study.model.blocks[leaf.block].keys
    if study.mode == "short":
        return f"short: {keys_in_words(keys['short'])}" if "short" in keys else "never shorts"
    law = keys_in_words({key: value for key, value in keys.items() if key in (*LAW_KEYS, *DANGEROUS_RATES, "states")})
    return (law or "no law") + (f"; own failures only, {factors}" if factors else "")


def keys_in_words(keys: object, depth: int = 2) -> str:
    """Block keys on one line.

    >>> keys_in_words({"law": "weibull", "shape": 1.8, "scale": "5 y", "repair": {"mttf": 4}})
    'weibull, shape 1.8, scale 5 y, repair (mttf 4)'
    """
    if not isinstance(keys, Mapping | list | tuple):
        return f"{keys:.6g}" if isinstance(keys, float) else str(keys)
    if depth < 0:
        return "…"
    words = []
    for key, value in keys.items() if isinstance(keys, Mapping) else (("law", item) for item in keys):
        inner = keys_in_words(value, depth - 1)
        inner = f"({inner})" if isinstance(value, Mapping | list | tuple) else inner
        words.append(inner if key == "law" else f"{key} {inner}")
    return ", ".join(words)

"""Block keys to a LawSpec."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from functools import cache

from rbd.errors import InputError, Mistake, Mistakes, line_of, nearest, placed
from rbd.expressions import Expression, Scope, parse_value
from rbd.laws.constant import Constant
from rbd.laws.distribution import DistributionSpec, own_keys
from rbd.laws.exponential import Exponential
from rbd.laws.factors import FactorsSpec
from rbd.laws.family import FACTOR, PROBABILITY, REAL, Family, Key, NamedSpec
from rbd.laws.law import LawSpec
from rbd.laws.mixture import MixtureSpec
from rbd.laws.stages import StagesSpec
from rbd.laws.written import EXPRESSION_LAWS, ExpressionSpec

MOST_NESTED_LAWS = 10

_FAMILIES = {name: family for family in Family.known for name in family.names}
_SPELLINGS = {(one, frozenset(keys)): keys for one in Family.known for keys in (*one.spellings, *one.translations)}
_UNNAMED = {keys: family for family, keys in _SPELLINGS if family in (Constant, Exponential) and keys != {"mean"}}
_WHOLE_LAW_KEYS = frozenset({*EXPRESSION_LAWS, "mixture", "stages"})

LAW_KEYS = frozenset({"law", "factors", *_WHOLE_LAW_KEYS, *(key for family in Family.known for key in family.keys)})


def read_law(keys: Mapping[str, object], scope: Scope, depth: int = 0) -> LawSpec | None:
    """The law that the keys give, or None. Keys outside LAW_KEYS are passed over; constants are checked at once.

    >>> read_law({"mttf": "5 y"}, Scope()).bind({}).mean()
    43800.0
    """
    given = [key for key in keys if key in LAW_KEYS and key != "factors"]
    if not given:
        return None
    if _WHOLE_LAW_KEYS.isdisjoint(given):
        spec = _read_named(keys, given, scope)
    elif len(given) > 1:
        raise _no_single_law(given)
    else:
        spec = _read_whole(given[0], keys[given[0]], scope, depth)
    if "factors" in keys:
        spec = FactorsSpec(spec, _read_factors(keys["factors"], scope))
    if not spec.parameters:
        try:
            spec.bind({})
        except InputError:
            with placed(line=line_of(*given)):
                raise
    return spec


def read_inner_law(raw: object, scope: Scope, key: str, extra: Sequence[str] = (), depth: int = 0) -> LawSpec:
    """The law that is the value of ``key``, such as a stage. It may have no other keys than the ``extra`` ones."""
    line = line_of(raw, key)
    if not isinstance(raw, Mapping):
        raise InputError(f"{key} needs the keys of a law", "write it like {rate: 1e-3}", line)
    if depth > MOST_NESTED_LAWS:
        raise InputError(f"laws may nest {MOST_NESTED_LAWS} deep", line=line)
    allowed = LAW_KEYS.union(extra)
    if unknown := [name for name in raw if name not in allowed]:
        raise InputError(
            Mistake(f"unknown key '{name}' in {key}", nearest(str(name), allowed), line_of(name, key))
            for name in unknown
        )
    spec = read_law(raw, scope, depth)
    if spec is None:
        raise InputError(f"{key} has no law", "give it one, such as rate: 1e-3", line_of(*raw, key))
    return spec


def family_of(law: str, keys: frozenset[str]) -> type[Family] | None:
    """The family that these keys spell as they stand, if there is one. ``law`` is empty if they name none."""
    names = keys - {"law"}
    family = _FAMILIES.get(law.casefold()) if "law" in keys else _UNNAMED.get(names)
    return family if family and _SPELLINGS.get((family, names)) in family.spellings else None


def _read_named(keys: Mapping[str, object], given: list[str], scope: Scope) -> LawSpec:
    if "law" in keys and not isinstance(keys["law"], str | list | dict | int | float | None):
        own = own_keys(keys["law"])
        if len(given) > 1:
            raise InputError("a SciPy distribution is a whole law", "leave the other keys of the law out")
        return _read_named(own, list(own), scope) if own else DistributionSpec(keys["law"])
    names = frozenset(given) - {"law"}
    family = _family_named(keys["law"], line_of(keys["law"], *given)) if "law" in keys else _UNNAMED.get(names)
    if family is None:
        raise _no_single_law(given)
    if (family, names) not in _SPELLINGS:
        needed = ", or ".join(" and ".join(spelling) for spelling in (*family.spellings, *family.translations))
        found = ", ".join(key for key in given if key != "law") or "none of them"
        raise InputError(f"the {family.names[0]} law takes {needed}, but has {found}", line=line_of(*given))
    pairs: list[tuple[str, Expression]] = []
    mistakes = Mistakes()
    for name in _SPELLINGS[family, names]:
        try:
            pairs.append((name, _read_value(name, keys[name], family.keys[name], scope)))
        except InputError as error:
            mistakes.absorb(error, line_of(*(key for key in given if key == name)))
    mistakes.raise_if_any()
    if translation := family.translations.get(_SPELLINGS[family, names]):
        pairs = [(name, _formula(text, names).with_names(dict(pairs))) for name, text in translation.items()]
    return NamedSpec(family, tuple(pairs))


@cache
def _formula(text: str, names: frozenset[str]) -> Expression:
    return parse_value(text, Scope(names))


def _family_named(name: object, line: int | None) -> type[Family]:
    family = _FAMILIES.get(re.sub(r"[\s-]+", "_", str(name).strip().casefold()))
    if family is None:
        listed = "the laws are " + ", ".join(known.names[0] for known in Family.known)
        raise InputError(f"unknown law '{name or ''}'", nearest(str(name), _FAMILIES) or listed, line)
    return family


def _no_single_law(given: list[str]) -> InputError:
    """Say what is wrong with keys that spell no law."""
    names, line = frozenset(given), line_of(*reversed(given))
    listed = " and ".join(given)
    fitting = [family.names[0] for family, spelling in _SPELLINGS if spelling == names]
    if fitting:
        return InputError(f"{listed} need the name of their law", "add law: " + " or law: ".join(fitting), line)
    if sum(frozenset({name}) in _UNNAMED or name in _WHOLE_LAW_KEYS or name == "law" for name in names) > 1:
        return InputError(f"{listed} give more than one law", "keep one of them", line)
    remedy = "'at' goes with p or q" if "at" in names else "name the law with 'law', and give all its keys"
    return InputError(f"no law is given by {listed}", remedy, line)


def _read_value(name: str, raw: object, key: Key, scope: Scope, timed: bool = False) -> Expression:
    try:
        expression = parse_value(raw, scope, key.kind, timed)
    except InputError as error:
        raise InputError(one.within(name) for one in error.mistakes) from None
    if expression.constant is not None:
        key.value(name, expression, {})
    return expression


def _read_factors(raw: object, scope: Scope) -> tuple[Expression, ...]:
    factors = raw if isinstance(raw, list | tuple) else [raw]
    return tuple(_read_value("factors", factor, FACTOR, scope) for factor in factors)


def _read_whole(key: str, raw: object, scope: Scope, depth: int) -> LawSpec:
    """A law that one key gives by itself."""
    if key in EXPRESSION_LAWS:
        with placed(line=line_of(key)):
            return ExpressionSpec(key, _read_value(key, raw, REAL._replace(kind="any"), scope, timed=True))
    if not isinstance(raw, list | tuple) or not raw:
        example = (
            "[{weight: 0.2, rate: 1e-3}, {weight: 0.8, rate: 1e-5}]" if key == "mixture" else "[{rate: 1e-3}, ...]"
        )
        raise InputError(f"{key} needs a list of laws", f"write it like {example}", line_of(raw, key))
    extra = ["weight"] if key == "mixture" else []
    specs = tuple(read_inner_law(part, scope, key, extra, depth + 1) for part in raw)
    if key == "stages":
        if not all(spec.timed for spec in specs):
            raise InputError("each of the stages needs a lifetime, not a constant probability", line=line_of(key))
        return StagesSpec(specs)
    if not all("weight" in part for part in raw):
        raise InputError("each law of a mixture needs a weight", line=line_of(key))
    return MixtureSpec(tuple(_read_value("weight", part["weight"], PROBABILITY, scope) for part in raw), specs)

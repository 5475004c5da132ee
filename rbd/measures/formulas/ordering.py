"""The order in which a textbook writes terms and factors: rising powers, slow exponentials first, the time last."""

from __future__ import annotations

import re
from functools import lru_cache

import sympy
from sympy import Add, Expr, Mul

from rbd.structure.symbolic.sheet import TIME

Name = tuple[tuple[str, int], ...]


def ordered_terms(value: Expr) -> list[Expr]:
    """The terms of a sum.

    >>> p = sympy.Symbol("p")
    >>> ordered_terms(6 * p**5 + 10 * p**3 - 15 * p**4)
    [10*p**3, -15*p**4, 6*p**5]
    """
    return sorted(Add.make_args(value), key=_term_key)


def ordered_factors(value: Expr) -> list[Expr]:
    """The factors of a product."""
    return sorted(Mul.make_args(value), key=_factor_key)


def _term_key(term: Expr) -> tuple[object, ...]:
    decay, timed, brackets, degree, names = 0.0, 0.0, 0.0, 0.0, []
    for factor in ordered_factors(term):
        base, power = _base_and_power(factor)
        if isinstance(base, sympy.exp):
            decay += _weight(base.args[0])
        elif base == TIME:
            timed += power
        elif base.is_Add and power < 0:
            decay += _weight(base)
        elif base.is_Add:
            brackets += power
        elif not base.is_Number:
            degree += power
        if not base.is_Number:
            names.append((_names(base), -power))
    return not term.is_Number, decay, timed, brackets, -degree if brackets else abs(degree), names


def _factor_key(factor: Expr) -> tuple[object, ...]:
    base, _ = _base_and_power(factor)
    if base.is_number or isinstance(base, sympy.binomial):
        rank = 0 if base.is_Number else 1
    elif _is_timed(base):
        rank = 4 if base == TIME else 5 if isinstance(base, sympy.exp) else 6
    else:
        rank = 2 if base.is_Symbol or (base.is_Add and len(_names(base)) == 1) else 3
    return rank, _names(base), len(base.args)


def _base_and_power(factor: Expr) -> tuple[Expr, float]:
    if factor.is_Pow:
        return factor.base, float(factor.exp) if factor.exp.is_Number else 1.0
    return factor, 1.0


def _weight(exponent: Expr) -> float:
    """The size of a rate, with every name taken as 1."""
    if exponent.is_Add:
        return sum(map(_weight, exponent.args))
    weight = abs(float(exponent)) if exponent.is_Number else 1.0
    for factor in exponent.args if exponent.is_Mul else ():
        weight *= _weight(factor)
    return weight


@lru_cache(maxsize=4096)
def _is_timed(value: Expr) -> bool:
    return bool(value == TIME) or any(map(_is_timed, value.args))


@lru_cache(maxsize=4096)
def _names(value: Expr) -> tuple[Name, ...]:
    """The names in an expression, as keys that put ``l2`` before ``l10``, and small letters before capitals."""
    if value.is_Symbol:
        pieces = re.findall(r"([^0-9]*)([0-9]{0,18})", value.name.swapcase())
        return (tuple((word, int(number or -1)) for word, number in pieces),)
    return tuple(sorted({name for part in value.args for name in _names(part)}))

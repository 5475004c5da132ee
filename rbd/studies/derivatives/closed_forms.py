"""The derivative of a law's reliability by any variable, where it has a closed form: the chain rule over its keys."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping

import numpy as np

from rbd.laws.factors import FactorsSpec, ShareSpec
from rbd.laws.family import NamedSpec
from rbd.laws.law import Array, Curves, LawSpec
from rbd.laws.mixture import MixtureSpec
from rbd.studies.variables import Partials, Variables

Term = tuple[Partials, Callable[[Array], Array]]
"""The derivatives of one number of a law by the variables, and that of R by this number as a function of time."""

_ByKey = Callable[[Mapping[str, float], Array, Curves], Array]


def hazard_slope(curves: Curves) -> Array:
    """dR / d ln k, if the hazard is multiplied by k: R ln R."""
    return np.where(curves.r > 0, curves.log_r(), 0.0) * curves.r


def _stretch(t: Array, curves: Curves) -> Array:
    """dR / d ln k, if the life is multiplied by k."""
    return t * np.where(t > 0, curves.f, 0.0)


def _log(t: Array) -> Array:
    return np.log(np.where(t > 0, t, 1.0))


def _weibull_shape(keys: Mapping[str, float], t: Array, curves: Curves) -> Array:
    return hazard_slope(curves) * _log(t * keys.get("rate", 1.0) / keys.get("scale", 1.0))


def _scale(key: str, sign: int = 1) -> _ByKey:
    return lambda keys, t, curves: sign * _stretch(t, curves) / keys[key]


def _through_point(keys: Mapping[str, float], t: Array, curves: Curves) -> Array:
    return t * curves.r / (keys["at"] * (keys["p"] if "p" in keys else 1 - keys["q"]))


_BY_KEY: dict[tuple[str, str], _ByKey] = {
    ("constant", "p"): lambda keys, t, curves: np.ones_like(t),
    ("constant", "q"): lambda keys, t, curves: -np.ones_like(t),
    ("exponential", "rate"): lambda keys, t, curves: -t * curves.r,
    ("exponential", "p"): _through_point,
    ("exponential", "q"): lambda keys, t, curves: -_through_point(keys, t, curves),
    **{("exponential", key): _scale(key) for key in ("mttf", "mtbf", "at")},
    **{(law, "scale"): _scale("scale") for law in ("weibull", "gamma")},
    **{(law, "rate"): _scale("rate", -1) for law in ("weibull", "gamma")},
    ("weibull", "coefficient"): lambda keys, t, curves: hazard_slope(curves) / keys["coefficient"],
    ("weibull", "shape"): _weibull_shape,
    ("rayleigh", "sigma"): _scale("sigma"),
    ("normal", "mean"): lambda keys, t, curves: curves.f,
    ("normal", "sd"): lambda keys, t, curves: curves.f * (t - keys["mean"]) / keys["sd"],
    ("lognormal", "mu"): lambda keys, t, curves: _stretch(t, curves),
    ("lognormal", "sigma"): lambda keys, t, curves: _stretch(t, curves) * (_log(t) - keys["mu"]) / keys["sigma"],
}


def closed_terms(spec: LawSpec, variables: Variables) -> list[Term] | None:
    """The terms whose sum is the derivative, or None if the law has no closed form for it."""
    if not variables.moving(spec.parameters):
        return []
    if isinstance(spec, NamedSpec):
        return _named(spec, variables)
    if isinstance(spec, MixtureSpec):
        return _mixed(spec, variables)
    if not isinstance(spec, FactorsSpec | ShareSpec) or (inner := closed_terms(spec.spec, variables)) is None:
        return None
    values = variables.values
    if isinstance(spec, FactorsSpec):
        factors = [factor.evaluate(values) for factor in spec.factors]
        others = (float(np.prod(factors[:place] + factors[place + 1 :])) for place in range(len(factors)))
        partials = [_times(variables.partials(one), rest) for one, rest in zip(spec.factors, others, strict=True)]
        return _powered(spec, inner, float(np.prod(factors)), partials, values)
    share = spec.beta.complement(values) if spec.own else spec.beta.evaluate(values)
    by_share = _times(variables.partials(spec.beta), -1 if spec.own else 1)
    if spec.timed:
        return _powered(spec, inner, share, [by_share], values)
    whole = spec.spec.bind(values)
    return [*_scaled(inner, share), (by_share, lambda t: -whole.curves(t).q)]


def _named(spec: NamedSpec, variables: Variables) -> list[Term] | None:
    law, name = spec.bind(variables.values), spec.family.names[0]
    keys = {key: expression.evaluate(variables.values) for key, expression in spec.keys}
    moving = {key: partials for key, expression in spec.keys if (partials := variables.partials(expression))}
    if not all((name, key) in _BY_KEY for key in moving):
        return None

    def by(key: str) -> Callable[[Array], Array]:
        return lambda t: _BY_KEY[name, key](keys, t, law.curves(t))

    return [(partials, by(key)) for key, partials in moving.items()]


def _mixed(spec: MixtureSpec, variables: Variables) -> list[Term] | None:
    """Weights must go on adding up to 1, which differences see to and a sum of terms would not."""
    terms: list[Term] = []
    for weight, part in zip(spec.weights, spec.specs, strict=True):
        if variables.partials(weight) or (inner := closed_terms(part, variables)) is None:
            return None
        terms += _scaled(inner, weight.evaluate(variables.values))
    return terms


def _powered(
    spec: FactorsSpec | ShareSpec, inner: list[Term], power: float, by: list[Partials], values: Mapping[str, float]
) -> list[Term]:
    """The terms of R^power, from those of R and the derivatives of the power."""
    base, law = spec.spec.bind(values), spec.bind(values)

    def by_power(t: Array) -> Array:
        r = law.curves(t).r
        return r * np.where(r > 0, base.log_reliability(t), 0.0)

    def carried(slope: Callable[[Array], Array]) -> Callable[[Array], Array]:
        def by_base(t: Array) -> Array:
            r = base.curves(t).r
            return power * np.divide(slope(t), r, out=np.zeros_like(r), where=r > 0) * law.curves(t).r

        return by_base if law.timed else lambda t: power * base.curves(t).r ** (power - 1) * slope(t)

    return [*((partials, carried(slope)) for partials, slope in inner), *((one, by_power) for one in by if one)]


def _times(partials: Partials, factor: float) -> Partials:
    return {name: factor * partial for name, partial in partials.items()}


def _scaled(terms: Iterable[Term], factor: float) -> list[Term]:
    return [(_times(partials, factor), slope) for partials, slope in terms]

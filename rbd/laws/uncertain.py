"""A parameter that is known only by a law. As an expression it is its mean, so that every other question takes that."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from rbd.errors import InputError, line_of, nearest, under
from rbd.expressions import Expression, Scope, parse_value
from rbd.expressions.calls import called
from rbd.expressions.samples import Samples
from rbd.laws.law import Array

Z_95 = 1.6448536269514727
"""The 95th percentile of the standard normal law."""

POWERS = {**dict.fromkeys(("mean", "sd", "median", "low", "mode", "high", "scale", "edges"), 1), "rate": -1}
"""The keys that have the parameter's own dimension, or its inverse. ``mu`` is its logarithm; the rest are numbers."""

_LISTS = ("edges", "weights")
_SPREAD = f"(log(error_factor) / {Z_95})"


class ParameterLaw(NamedTuple):
    """``means`` has the mean for each set of keys. ``quantile`` takes probabilities, and an array for each key."""

    means: Mapping[tuple[str, ...], str]
    quantile: Callable[..., Array]
    positive: tuple[str, ...] = ()
    bounded: bool = False


def _score(u: Array) -> Array:
    from scipy.special import ndtri

    return np.asarray(ndtri(u))


def _lognormal(u: Array, **keys: Array) -> Array:
    if "error_factor" in keys:
        sigma = np.log(keys["error_factor"]) / Z_95
    else:
        sigma = keys["sigma"] if "sigma" in keys else np.sqrt(np.log1p((keys["sd"] / keys["mean"]) ** 2))
    if "mean" in keys:
        return np.asarray(keys["mean"] * np.exp(sigma * (_score(u) - sigma / 2)))
    return np.asarray((keys["median"] if "median" in keys else np.exp(keys["mu"])) * np.exp(sigma * _score(u)))


def _gamma(u: Array, **keys: Array) -> Array:
    from scipy.special import gammaincinv

    shape = keys["shape"] if "shape" in keys else (keys["mean"] / keys["sd"]) ** 2
    scale = keys["mean"] / shape if "mean" in keys else keys["scale"] if "scale" in keys else 1 / keys["rate"]
    return np.asarray(np.maximum(gammaincinv(shape, u), 1e-200) * scale)


def _beta(u: Array, **keys: Array) -> Array:
    from scipy.special import betaincinv

    if "mean" not in keys:
        return np.asarray(betaincinv(keys["alpha"], keys["beta"], u))
    mean = keys["mean"]
    total = mean * (1 - mean) / keys["sd"] ** 2 - 1
    return np.asarray(betaincinv(mean * total, (1 - mean) * total, u))


def _weibull(u: Array, **keys: Array) -> Array:
    from scipy.special import gamma

    shape_of = np.vectorize(lambda variation: called("weibull_shape", variation))
    if "shape" not in keys:
        variations, places = np.unique(keys["sd"] / keys["mean"], return_inverse=True)
        keys["shape"] = shape_of(variations)[places]
    scale = keys["scale"] if "scale" in keys else keys["mean"] / gamma(1 + 1 / keys["shape"])
    return np.asarray(scale * (-np.log1p(-u)) ** (1 / keys["shape"]))


def _triangular(u: Array, low: Array, mode: Array, high: Array) -> Array:
    rising, falling = np.sqrt(u * (high - low) * (mode - low)), np.sqrt((1 - u) * (high - low) * (high - mode))
    return np.where(u * (high - low) < mode - low, low + rising, high - falling)


def _histogram(u: Array, edges: Array, weights: Array) -> Array:
    ends = np.cumsum(weights, axis=0)
    level, cases = np.maximum(u, 1e-300) * ends[-1], np.arange(len(u))
    bins = np.count_nonzero(ends < level, axis=0)
    left = (ends[bins, cases] - level) / weights[bins, cases]
    return np.asarray(edges[bins + 1, cases] - left * (edges[bins + 1, cases] - edges[bins, cases]))


_MOMENTS: dict[tuple[str, ...], str] = {("mean", "sd"): "mean"}
LAWS = {
    "lognormal": ParameterLaw(
        {
            ("median", "error_factor"): f"median * exp({_SPREAD} ^ 2 / 2)",
            ("mean", "error_factor"): "mean",
            ("median", "sigma"): "median * exp(sigma ^ 2 / 2)",
            ("mu", "sigma"): "exp(mu + sigma ^ 2 / 2)",
            **_MOMENTS,
        },
        _lognormal,
        ("median", "mean"),
    ),
    "normal": ParameterLaw(_MOMENTS, lambda u, mean, sd: mean + sd * _score(u)),
    "gamma": ParameterLaw(
        {("shape", "scale"): "shape * scale", ("shape", "rate"): "shape / rate", ("shape", "mean"): "mean", **_MOMENTS},
        _gamma,
        ("shape", "scale", "rate", "mean", "sd"),
    ),
    "beta": ParameterLaw(
        {("alpha", "beta"): "alpha / (alpha + beta)", **_MOMENTS}, _beta, ("alpha", "beta", "mean", "sd")
    ),
    "weibull": ParameterLaw(
        {("shape", "scale"): "scale * gamma(1 + 1 / shape)", ("shape", "mean"): "mean", **_MOMENTS},
        _weibull,
        ("shape", "scale", "mean", "sd"),
    ),
    "exponential": ParameterLaw(
        {("mean",): "mean", ("rate",): "1 / rate"},
        lambda u, mean=1.0, rate=1.0: -np.log1p(-u) * mean / rate,
        ("mean", "rate"),
    ),
    "uniform": ParameterLaw(
        {("low", "high"): "(low + high) / 2"}, lambda u, low, high: low * (1 - u) + u * high, bounded=True
    ),
    "loguniform": ParameterLaw(
        {("low", "high"): "(high - low) / log(high / low)"},
        lambda u, low, high: low ** (1 - u) * high**u,
        ("low",),
        bounded=True,
    ),
    "triangular": ParameterLaw({("low", "mode", "high"): "(low + mode + high) / 3"}, _triangular, bounded=True),
    "histogram": ParameterLaw({_LISTS: ""}, _histogram, bounded=True),
}
_SYNONYMS = {"gaussian": "normal", "exp": "exponential", "erlang": "gamma", "triangle": "triangular"}
KEYS = frozenset(key for law in LAWS.values() for keys in law.means for key in keys)


@dataclass(frozen=True, slots=True)
class Uncertain(Expression):
    """One of the LAWS with the expressions of its keys. Only those of a histogram have more than one each.

    >>> lam = read_uncertain({"law": "uniform", "low": 1, "high": 3}, Scope())
    >>> lam.evaluate({}), lam.quantiles(np.array([0.25]), Samples({}, {}, 1)).tolist()
    (2.0, [1.5])
    """

    law: str = ""
    keys: tuple[tuple[str, tuple[Expression, ...]], ...] = field(default=(), repr=False)

    @property
    def written(self) -> dict[str, object]:
        """As a file has it."""
        return {"law": self.law} | {key: list(values) if key in _LISTS else values[0] for key, values in self.keys}

    @property
    def described(self) -> str:
        """Such as ``lognormal, median 1e-4, error factor 3``."""
        words = (f"{key.replace('_', ' ')} {values[0]}" for key, values in self.keys if key not in _LISTS)
        return ", ".join([self.law, *words])

    @property
    def all_parameters(self) -> frozenset[str]:
        """Those of all its keys. Its mean may use fewer."""
        return frozenset().union(*(value.parameters for _, values in self.keys for value in values))

    def quantiles(self, u: Array, samples: Samples) -> Array:
        """In each sample, the value that the parameter stays below with this probability."""
        keys = self.numbers(samples)
        with np.errstate(over="ignore", invalid="ignore"):
            values = LAWS[self.law].quantile(u, **keys)
        if not np.isfinite(values).all():
            raise InputError(f"its {self.law} law gives values that are no finite numbers", "narrow it", self.line)
        return values

    def numbers(self, samples: Samples) -> dict[str, Array]:
        """The values of its keys in each sample, checked."""
        tables = {key: np.array([*map(samples.evaluate, values)]) for key, values in self.keys}
        keys = {key: table if key in _LISTS else table[0] for key, table in tables.items()}
        for holds, cause in _conditions(self.law, keys):
            if not np.all(holds):
                raise InputError(f"in a {self.law} law {cause}", line=self.line)
        return keys


def _conditions(law: str, keys: Mapping[str, Array]) -> Iterator[tuple[Any, str]]:
    yield from ((keys[key] > 0, f"{key} must be above zero") for key in LAWS[law].positive if key in keys)
    yield from ((keys[key] >= 0, f"{key} cannot be negative") for key in ("sd", "sigma", "weights") if key in keys)
    if "error_factor" in keys:
        yield keys["error_factor"] >= 1, "error_factor is the 95th percentile over the median, and so 1 or more"
    if "low" in keys:
        yield keys["low"] < keys["high"], "high must be above low"
    if "mode" in keys:
        yield (keys["low"] <= keys["mode"]) & (keys["mode"] <= keys["high"]), "mode must lie between low and high"
    if law == "beta" and "mean" in keys:
        yield keys["sd"] ** 2 < keys["mean"] * (1 - keys["mean"]), "sd must be below sqrt(mean * (1 - mean))"
    if law == "weibull" and "sd" in keys:
        yield np.abs(np.log10(keys["sd"] / keys["mean"])) < 4, "sd must be within a factor of 10,000 of the mean"
    if law == "histogram":
        yield np.diff(keys["edges"], axis=0) > 0, "the edges must rise"
        yield keys["weights"].sum(axis=0) > 0, "some weight must be above zero"


def read_uncertain(raw: Mapping[str, object], scope: Scope) -> Uncertain:
    """A parameter's law from its keys. If they are all constants, they are checked at once."""
    line = line_of(*raw)
    word = re.sub(r"[\s_-]+", "", str(raw.get("law") or "").casefold())
    if (name := _SYNONYMS.get(word, word)) not in LAWS:
        cause = f"a parameter cannot have the law '{raw['law']}'" if word else "its law has no name"
        example = "write for example {law: lognormal, median: 1e-4, error_factor: 3}"
        raise InputError(cause, f"{nearest(word, LAWS)} the laws are {', '.join(LAWS)}".strip() if word else example)
    given = [key for key in raw if key != "law"]
    spelling = next((keys for keys in LAWS[name].means if set(keys) == set(given)), None)
    if spelling is None:
        needed = ", or ".join(" and ".join(keys) for keys in LAWS[name].means)
        raise InputError(f"the {name} law takes {needed}, but has {', '.join(map(str, given)) or 'none'}", line=line)
    keys = {key: _read_key(key, raw[key], scope) for key in spelling}
    if name == "histogram":
        mean = _histogram_mean(keys["edges"], keys["weights"], line)
    else:
        mean = parse_value(LAWS[name].means[spelling], Scope(frozenset(spelling)))
    draft = Uncertain((), "", line, law=name, keys=tuple(keys.items()))
    if not draft.all_parameters:
        draft.numbers(Samples({}, {}, 1))
    if name != "histogram":
        mean = mean.with_names({key: values[0] for key, values in keys.items()})
    return Uncertain(mean.program, mean.text, line, mean.constant, mean.parameters, name, draft.keys)


def _read_key(key: str, raw: object, scope: Scope) -> tuple[Expression, ...]:
    if key in _LISTS and not (isinstance(raw, list | tuple) and raw):
        raise InputError(f"{key} needs a list", "write for example edges: [0, 1, 3], weights: [2, 1]", line_of(key))
    with under(key):
        values: Any = raw if key in _LISTS else [raw]
        return tuple(parse_value(one, scope, "any" if key in (*POWERS, "mu") else "number") for one in values)


def _histogram_mean(edges: tuple[Expression, ...], weights: tuple[Expression, ...], line: int | None) -> Expression:
    if len(edges) != len(weights) + 1:
        raise InputError("a histogram has one edge more than it has weights", line=line)
    bins = [(low + high) * weight for low, high, weight in zip(edges, edges[1:], weights, strict=False)]
    return sum(bins[1:], bins[0]) / (2 * sum(weights[1:], weights[0]))

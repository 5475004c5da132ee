"""Laws written as an expression in ``t``: a hazard, a density or a reliability, checked to be a lifetime law."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

import numpy as np

from rbd.errors import InputError
from rbd.expressions import Expression
from rbd.expressions.timed import TimeFunction, time_function
from rbd.laws.density import DensityLaw
from rbd.laws.exponential import Exponential
from rbd.laws.law import Array, Curves, Law, LawSpec
from rbd.laws.log_integrals import RunningIntegral
from rbd.laws.numeric import NumericLaw
from rbd.laws.survey import EARLIEST, LATEST

if TYPE_CHECKING:
    import sympy

EXPRESSION_LAWS = ("hazard", "density", "reliability")
TOTAL_TOLERANCE = 1e-8

_TOLERANCE = 1e-12
_SCAN = np.geomspace(1e-60, 1e60, 1921)
_AROUND = 1 + np.array([-1e-2, -1e-4, -1e-6, 0, 1e-6, 1e-4, 1e-2])
_HAZARDS_MARKED = np.log([1e-9, 1e-3, 1.0, 30.0])


@dataclass(frozen=True)
class _Positive:
    """A function of time that may not be negative (or with ``sign`` -1, positive), as the logarithm of its size."""

    function: TimeFunction
    sign: float = 1.0

    def __call__(self, t: Array) -> Array:
        times = np.minimum(t, LATEST)
        sign, log, _ = self.function(times)
        if (undefined := np.isnan(sign) & (times == 0)).any():  # such as t log(t): take the limit
            sign[undefined], log[undefined], _ = self.function(np.array([EARLIEST]))
        return np.where(sign * self.sign > 0, log, -np.inf)

    @cached_property
    def scan(self) -> Array:
        """Times over 120 decades, with the expression's numbers and crossings: a narrow peak lies at one of those."""
        written = [float(digits) for kind, digits in self.function.program if kind == "number"]
        numbers = np.abs([*written, *(value for _, value in self.function.values), 1.0])
        numbers = numbers[(numbers > 1e-200) & (numbers < 1e200)]
        sizes = [size.split("/") for kind, size in self.function.program if kind == "unit"]
        units = [float(over) / float(under) for over, under in sizes]
        crossings = np.outer(self.function.crossings(_SCAN), _AROUND).ravel()
        return np.unique([*_SCAN, *np.outer(numbers, [1.0, *set(units)]).ravel(), *crossings])

    def check(self, key: str, fault: str) -> None:
        sign, log, precise = self.function.roughly(self.scan)
        poles = self.scan[(log == np.inf) & (sign * self.sign > 0)][:1]
        if (self.function(poles).log == np.inf).any():
            raise _no_law(key, f"it is infinite at t = {poles[0]:.4g}")
        suspect = (sign * self.sign < 0) & (precise | ~np.isin(self.scan, _SCAN))
        for index in np.flatnonzero(np.isnan(sign) | suspect)[:50]:
            t = self.scan[index]
            confirmed = self.function(np.array([t])).sign[0] * self.sign
            if not confirmed >= 0:
                where = f"at t = {t:.4g}" if t > _SCAN[0] else "from the start"
                raise _no_law(key, f"{'it has no value' if math.isnan(confirmed) else fault} {where}")

    def edges(self) -> Array:
        """Edges for its integral, from about where that reaches a thousandth."""
        _, log, precise = self.function.roughly(self.scan)
        share = np.where(precise & ~np.isnan(log), log, -np.inf) + np.log(self.scan)
        start = self.scan[np.argmax(share >= min(math.log(1e-3), share.max() - 3))] / 4
        numbers = np.setdiff1d(self.scan, _SCAN)
        return np.unique([*start * 2.0 ** np.arange(40), *numbers[numbers > start]])


def _no_law(key: str, reason: str, remedy: str = "") -> InputError:
    remedy = remedy or "it must hold for all t from 0 on (for a life with a last moment, see the uniform law)"
    return InputError(f"{key} gives no lifetime law: {reason}", remedy)


class HazardLaw(NumericLaw):
    """R = exp(-integral of the hazard)."""

    def __init__(self, hazard: TimeFunction) -> None:
        self._log_hazard = _Positive(hazard)
        self._log_hazard.check("hazard", "it is negative")
        self._integral = RunningIntegral(self._log_hazard, self._log_hazard.edges(), _TOLERANCE)
        if self._integral.onset < 0.05:
            raise _no_law("hazard", "it is too steep at the start", "towards t = 0 it must grow slower than t^-0.95")
        sums = self._integral.up_to_edges
        self._endless = bool(sums[-1] - sums[-10] < 1e-12) if math.isfinite(sums[-1]) else sums[-1] < 0

    def log_reliability(self, t: Array) -> Array:
        with np.errstate(over="ignore"):
            return np.where((t < np.inf) | self._endless, -np.exp(self._integral.up_to(t)), -np.inf)

    def hazard(self, t: Array) -> Array:
        with np.errstate(over="ignore"):
            return np.exp(self._log_hazard(t))

    def landmarks(self) -> tuple[float, ...]:
        edges, sums = self._integral.edges, self._integral.up_to_edges
        reached = np.searchsorted(sums, np.minimum(_HAZARDS_MARKED, sums[-1] - 0.01))
        return tuple(np.unique(edges[np.minimum(reached, 39)]).tolist())


class ReliabilityLaw(NumericLaw):
    """Q is 1 - R with as many digits as it takes, and the density is the exact derivative."""

    def __init__(self, reliability: TimeFunction) -> None:
        self._log_r = _Positive(reliability)
        self._log_q = _Positive(reliability._replace(program=(("number", "1"), *reliability.program, ("-", ""))))
        self._log_f = _Positive(reliability._replace(derivative=True), -1.0)
        self._log_r.check("reliability", "it is negative")
        start, late, last = self._log_r(np.array([0.0, 1e150, LATEST]))
        if not abs(start) < TOTAL_TOLERANCE:
            remedy = "for a chance of failing at once, put a block with a constant p in series"
            raise _no_law("reliability", f"it starts at {math.exp(min(start, 700)):.10g}, not at 1", remedy)
        self._log_f.check("reliability", "it rises")
        self._log_end = float(last) if last > late - 1e-9 else -math.inf

    def curves(self, t: Array) -> Curves:
        return Curves.from_logarithms(self.log_reliability(t), self.log_density(t))

    def log_reliability(self, t: Array) -> Array:
        log_r = np.where(t < np.inf, self._log_r(t), self._log_end)
        early = log_r > -0.01
        log_r[early] = np.log1p(-np.exp(self._log_q(np.asarray(t)[early])))
        return log_r

    def log_density(self, t: Array) -> Array:
        return np.where(t < np.inf, self._log_f(t), -np.inf)

    def hazard(self, t: Array) -> Array:
        """Minus the derivative of ln R, so that the far tail is no ratio of logarithms without digits."""
        function = self._log_f.function
        with np.errstate(over="ignore"):
            hazard = np.exp(_Positive(function._replace(program=(*function.program, ("log", ""))), -1.0)(t))
        return np.where(self._log_r(t) > -np.inf, hazard, np.nan)

    def landmarks(self) -> tuple[float, ...]:
        scan = self._log_r.scan
        cumulative = np.maximum.accumulate(np.nan_to_num(-self._log_r.function.roughly(scan).log))
        levels = np.minimum(np.exp(_HAZARDS_MARKED[1:]), cumulative[-1] / 2)
        return tuple(np.unique(scan[np.searchsorted(cumulative, levels)]).tolist())


def _density_law(density: TimeFunction) -> Law:
    log_density = _Positive(density)
    log_density.check("density", "it is negative")
    law = DensityLaw(log_density, log_density.edges(), _TOLERANCE)
    if law.integral.onset <= 0 or law.total > 1e100:
        raise _no_law("density", "its integral is infinite")
    if not abs(law.total - 1) <= TOTAL_TOLERANCE:
        raise _no_law("density", f"its integral is {law.total:.10g}, not 1", "divide it by that")
    return law


@lru_cache(maxsize=256)
def _law_of(key: str, function: TimeFunction) -> Law:
    """Cached, as reading a model and each question about it bind the same law again."""
    if key == "density":
        return _density_law(function)
    return HazardLaw(function) if key == "hazard" else ReliabilityLaw(function)


@dataclass(frozen=True)
class ExpressionSpec(LawSpec):
    """``key`` is one of EXPRESSION_LAWS."""

    key: str
    expression: Expression

    @property
    def parameters(self) -> frozenset[str]:
        return self.expression.parameters

    @property
    def _steady(self) -> bool:
        return self.key == "hazard" and not self.expression.timed

    def bind(self, values: Mapping[str, float]) -> Law:
        used = {name: self.expression.value_of(name, values) for name in self.parameters}
        if self._steady and self.expression.evaluate(used) >= 0:
            return Exponential.from_keys(rate=self.expression.evaluate(used))
        if self.key == "reliability" and not self.expression.timed:
            raise _no_law(self.key, "it does not depend on t", "write a constant probability as p")
        return _law_of(self.key, time_function(self.expression.program, used))

    def reliability(self, t: sympy.Expr, symbols: Mapping[str, sympy.Expr]) -> sympy.Expr:
        import sympy

        from rbd.laws.calculus import integral_from_zero

        if self.key == "reliability":
            return self.expression.symbolic({**symbols, "t": t})
        x = sympy.Dummy(positive=True)
        integral = integral_from_zero(self.expression.symbolic({**symbols, "t": x}), x, t, symbols)
        if self.key == "density":
            return 1 - integral
        return sympy.Mul(*(sympy.exp(-term) for term in sympy.Add.make_args(sympy.expand_mul(integral, deep=False))))

    def mean(self, symbols: Mapping[str, sympy.Expr]) -> sympy.Expr:
        import sympy

        from rbd.laws.calculus import integral_to_infinity

        if self.key != "density":
            return super().mean(symbols)
        x = sympy.Dummy(positive=True)
        return integral_to_infinity(x * self.expression.symbolic({**symbols, "t": x}), x, symbols)

    def constant_rate(self, symbols: Mapping[str, sympy.Expr]) -> sympy.Expr | None:
        return self.expression.symbolic(symbols) if self._steady else None

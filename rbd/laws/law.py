"""What every lifetime law offers: a LawSpec as the user wrote it, and a Law once its parameters have values."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rbd.errors import LimitError
from rbd.numerics.arrays import Array as Array
from rbd.remedies import Command

if TYPE_CHECKING:
    import sympy


class Curves(NamedTuple):
    """Reliability, unreliability and density side by side, so that neither tail is found by subtracting from 1."""

    r: Array
    q: Array
    f: Array

    @classmethod
    def from_hazard(cls, log_r: Array, hazard: Array) -> Curves:
        """The curves of a law with this ln R and this hazard."""
        r = np.exp(log_r)
        with np.errstate(invalid="ignore"):
            return cls(r, 0.0 - np.expm1(log_r), np.where(r > 0, hazard * r, 0.0))

    @classmethod
    def from_logarithms(cls, log_r: Array, log_f: Array) -> Curves:
        """The curves of a law with this ln R and this ln f."""
        return cls(np.exp(log_r), 0.0 - np.expm1(log_r), np.exp(log_f))

    def fall_to(self, later: Curves) -> Array:
        """The chance of failing between these and later curves, from whichever of R and Q has the digits."""
        return np.where(later.q < 0.5, later.q - self.q, self.r - later.r)

    def log_r(self) -> Array:
        """ln R, from whichever of R and Q has the digits."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(self.q < 0.5, np.log1p(-self.q), np.log(self.r))


class Rhythm(NamedTuple):
    """Kinks at these ``instants`` of every ``cycle``, after each of which a law takes about ``settling`` to calm."""

    cycle: float
    instants: tuple[float, ...]
    settling: float


class Law(ABC):
    """A lifetime with numbers for its parameters. Laws are immutable, hashable and can be pickled.

    Times are arrays of any shape, from 0 up to and including infinity. A law may fail at once (``q > 0`` at time 0)
    or never (``r > 0`` at infinity); a constant probability is the law that does only these two things.
    """

    @property
    def timed(self) -> bool:
        """False for a constant probability."""
        return True

    @property
    def constant_rate(self) -> float | None:
        """The failure rate of an exponential law, else None."""
        return None

    def curves(self, t: Array) -> Curves:
        """R, Q and the density, each to full relative precision."""
        return Curves.from_hazard(self.log_reliability(t), self.hazard(t))

    @abstractmethod
    def log_reliability(self, t: Array) -> Array:
        """ln R, finite also where R underflows."""

    @abstractmethod
    def hazard(self, t: Array) -> Array:
        """f / R, right also where both underflow."""

    @abstractmethod
    def mean(self) -> float:
        """The integral of R from zero; infinity where it has no end."""

    @abstractmethod
    def variance(self) -> float:
        """The variance of the lifetime."""

    @abstractmethod
    def time_at_hazard(self, cumulative: Array) -> Array:
        """The first time at which -ln R reaches this value; infinity if it never does."""

    @abstractmethod
    def landmarks(self) -> tuple[float, ...]:
        """Positive, finite times around which the law changes: its bulk, and every kink or jump."""

    def breaks(self) -> tuple[float, ...]:
        """Those landmarks at which R has a kink or a jump."""
        return ()

    def rhythms(self) -> tuple[Rhythm, ...]:
        """Kinks that recur without end, as at proof tests. They are not among the ``breaks``."""
        return ()

    def log_density(self, t: Array) -> Array:
        """ln f, finite also where f underflows."""
        log_r = self.log_reliability(t)
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(log_r == -np.inf, -np.inf, np.log(self.hazard(t)) + log_r)

    def quantile(self, q: Array) -> Array:
        """The first time at which the unreliability reaches ``q``."""
        with np.errstate(divide="ignore"):
            return self.time_at_hazard(-np.log1p(-np.asarray(q, dtype=float)))

    def life(self, r: Array) -> Array:
        """The first time at which the reliability falls to ``r``."""
        with np.errstate(divide="ignore"):
            return self.time_at_hazard(0.0 - np.log(np.asarray(r, dtype=float)))

    def sample(self, random: np.random.Generator, size: int) -> Array:
        """Random lifetimes: 0 for one failed from the start, infinity for one that never fails."""
        return self.time_at_hazard(random.standard_exponential(size))

    def warnings(self) -> tuple[str, ...]:
        """What is allowed in this law, but probably not meant."""
        return ()


class LawSpec(ABC):
    """A law whose values are still expressions over the model's parameters."""

    @property
    @abstractmethod
    def parameters(self) -> frozenset[str]:
        """The names that its expressions use."""

    @property
    def timed(self) -> bool:
        """False for a constant probability."""
        return True

    @abstractmethod
    def bind(self, values: Mapping[str, float]) -> Law:
        """The law at these parameter values. Raises InputError if they make no lifetime law."""

    def reliability(self, t: sympy.Expr, symbols: Mapping[str, sympy.Expr]) -> sympy.Expr:
        """R(t) in SymPy, with each parameter replaced by its entry in ``symbols``. Raises LimitError if it has none."""
        raise LimitError(f"this law has no formula in time; {Command('eval')} gives its numbers")

    def mean(self, symbols: Mapping[str, sympy.Expr]) -> sympy.Expr:
        """The mean life in SymPy: the integral of R, left unevaluated where there is no closed form."""
        import sympy

        from rbd.laws.calculus import integral_to_infinity

        x = sympy.Dummy(positive=True)
        reliability = self.reliability(x, symbols)
        if not self.timed:
            return reliability if reliability == 0 else sympy.oo
        return integral_to_infinity(reliability, x, symbols)

    def constant_rate(self, symbols: Mapping[str, sympy.Expr]) -> sympy.Expr | None:
        """The failure rate in SymPy if the law is exponential, else None."""
        return None

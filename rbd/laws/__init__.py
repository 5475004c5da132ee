"""Lifetime laws, each numeric and symbolic in one place."""

from rbd.laws.bounded import Fixed, Uniform
from rbd.laws.constant import NEVER_FAILS, Constant
from rbd.laws.exponential import Exponential
from rbd.laws.gamma import Gamma
from rbd.laws.normal import Lognormal, Normal, TruncatedNormal
from rbd.laws.weibull import Weibull

__all__ = [
    "NEVER_FAILS",
    "Constant",
    "Exponential",
    "Fixed",
    "Gamma",
    "Lognormal",
    "Normal",
    "TruncatedNormal",
    "Uniform",
    "Weibull",
]

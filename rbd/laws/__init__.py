"""Lifetime laws, each numeric and symbolic in one place."""

from rbd.laws.constant import NEVER_FAILS, Constant
from rbd.laws.exponential import Exponential
from rbd.laws.weibull import Weibull

__all__ = ["NEVER_FAILS", "Constant", "Exponential", "Weibull"]

import math

import numpy as np
import pytest

from rbd.expressions import Scope, parse_value
from rbd.expressions.timed import time_function


def function(text, derivative=False):
    return time_function(parse_value(text, Scope(), "any", timed=True).program, {}, derivative)


@pytest.mark.parametrize(
    ("text", "derivative", "t", "sign", "log"),
    [
        ("1 - exp(-t)", False, 1e-200, 1, math.log(1e-200)),
        ("1 - (1 + t) * exp(-t)", False, 1e-40, 1, math.log(0.5e-80)),
        ("1 - (1 - exp(-t))^2", False, 900.0, 1, math.log(2) - 900),
        ("t^400", False, 1e10, 1, 4000 * math.log(10)),
        ("exp(t) / (3 + 2 * exp(t))", False, 1e30, 1, math.log(0.5)),
        ("log(1 + exp(t))", False, 1e30, 1, math.log(1e30)),
        ("(t - 3)^3", False, 1.0, -1, math.log(8)),
        ("sqrt((t - 3)^2) + t - 3", False, 1.1, 0, -math.inf),
        ("t^t", True, 2.0, 1, math.log(4 * (1 + math.log(2)))),
        ("sqrt(t) / (1 + t)", True, 4.0, -1, math.log(0.03)),
        ("(1 + t) * exp(-t)", True, 1e-30, -1, math.log(1e-30)),
        ("(1 + t) * exp(-t)", True, 1e18, -1, -1e18),
    ],
)
def test_neither_overflow_nor_cancellation_loses_digits(text, derivative, t, sign, log):
    value = function(text, derivative)(np.array([t]))
    assert value.sign[0] == sign
    assert value.log[0] == pytest.approx(log, rel=1e-13, abs=1e-12)


def test_crossings_are_found_wherever_they_hide():
    found = function("exp(-(t/100 - 50)^2) + log(t/7)^2").crossings(np.geomspace(1e-3, 1e9, 200))
    assert sorted(found) == pytest.approx([7, 5000], rel=1e-14)

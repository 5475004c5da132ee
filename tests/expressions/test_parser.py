import contextlib
import math
import random

import pytest
import sympy

from rbd.errors import InputError, RBDError
from rbd.expressions import MOST_NESTING, Scope, parse_value

VALUES = {"lambda": 2.0, "λ": 3.0, "gamma": 5.0, "E": 7.0, "N": 11.0, "d": 4.0, "lam-1": 13.0}
SCOPE = Scope(frozenset(VALUES))


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 + 2 * 3", 7),
        ("8 / 4 / 2", 1),
        ("1 - 2 - 3", -4),
        ("-2^2", -4),
        ("2^3^2", 512),
        ("2**-1", 0.5),
        ("exp(log(3)) + sqrt(16)", 7),
        ("2 * pi", 2 * math.pi),
        ("lambda * λ * gamma * E * N", 2310),
        ("1/d", 0.25),
        ("lam-1 - 1", 12),
        ("5%", 0.05),
    ],
)
def test_numbers_and_sympy_agree_with_arithmetic(text, value):
    expression = parse_value(text, SCOPE)
    assert expression.evaluate(VALUES) == pytest.approx(value, rel=1e-15)
    exact = expression.symbolic({name: sympy.Integer(number) for name, number in VALUES.items()})
    assert float(exact) == pytest.approx(value, rel=1e-15)


@pytest.mark.parametrize(
    ("text", "kind", "unit", "value"),
    [
        ("30 min", "time", "h", 0.5),
        ("5 y", "time", "h", 43800),
        ("1 d + 12 h", "time", "d", 1.5),
        ("2/y", "rate", "h", 2 / 8760),
        ("1 / 5 y", "rate", "h", 1 / 43800),
        ("2e-5 1/h", "rate", "d", 4.8e-4),
        ("50 FIT", "rate", "h", 5e-8),
        ("50 FIT", "rate", "y", 4.38e-4),
        ("300 km", "time", "km", 300),
    ],
)
def test_units(text, kind, unit, value):
    assert parse_value(text, Scope(time_unit=unit), kind).constant == pytest.approx(value, rel=1e-15, abs=0)


def test_a_complement_keeps_the_digits_that_were_typed():
    assert parse_value("0.999999999999", SCOPE).complement({}) == 1e-12
    assert parse_value("exp(-1e-20)", SCOPE).complement({}) == 1e-20


@pytest.mark.parametrize(
    ("text", "kind", "said"),
    [
        ("5 y", "rate", "is a time, where a rate is needed"),
        ("5 y + 2/y", "any", "adds a time and a rate"),
        ("lamda", "number", "did you mean 'lambda'"),
        ("2 lambda", "number", "write \\* for a product"),
        ("erf(1)", "number", "unknown function"),
        ("(1 + 2", "number", "close the bracket"),
        ("1/0", "number", "divides by zero"),
        ("log(-1)", "number", "has no value"),
        ("9^9^9^9", "number", "too large"),
        ("2 * t", "number", "'t' has no place"),
        ("(" * (MOST_NESTING + 1) + "1" + ")" * (MOST_NESTING + 1), "number", "may nest"),
        ("1+" * 6000 + "1", "number", "characters"),
        ("__import__('os').getcwd()", "number", "unknown function"),
    ],
    ids=lambda value: value[:20],
)
def test_mistakes_name_their_cause(text, kind, said):
    with pytest.raises(InputError, match=said):
        parse_value(text, SCOPE, kind)


def test_a_parameter_without_a_value_says_how_to_give_one():
    with pytest.raises(InputError, match=r"with_parameters\(N=VALUE\)"):
        parse_value("2 * N", SCOPE).evaluate({})


def test_damaged_text_gives_a_finite_number_or_our_own_error():
    chance = random.Random(1)
    sound = ["2*exp(-λ/5 y)^1.5", "1,5·10⁻³ per h", "(1 - 99.9%)/sqrt(N)", "50 FIT + 2e-5 1/h", "log(12 000,5 min)"]
    pieces = [*"()^*/+-.,%e⁻⁹²×t0 \t\x00٣½'\"", "**", "1e308", "1e-308", "9" * 50, "exp", "y", "10^", "d"]
    accepted = 0
    for _ in range(4000):
        text = chance.choice(sound)
        for _ in range(chance.randint(1, 3)):
            at = chance.randrange(len(text) + 1)
            text = text[:at] + chance.choice([*pieces, "", "", ""]) + text[at + chance.randint(0, 2) :]
        with contextlib.suppress(RBDError):
            assert math.isfinite(parse_value(text, SCOPE, chance.choice(["any", "rate"])).evaluate(VALUES)), text
            accepted += 1
    assert accepted > 100

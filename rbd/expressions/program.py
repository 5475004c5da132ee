"""A parsed expression is a program for a stack machine, which runs in any arithmetic."""

from __future__ import annotations

import decimal
from collections.abc import Callable, Mapping
from decimal import Decimal
from functools import cache
from typing import Any

from rbd.expressions.calls import called

TIME = "t"
FUNCTIONS = ("exp", "log", "sqrt")
RESERVED = frozenset({*FUNCTIONS, "pi", TIME})
BINARY = frozenset("+-*/^")

Instruction = tuple[str, str]
"""``("number", digits)``, ``("name", parameter)``, ``("unit", size)``, ``("call", "function/arguments")``, or an
operation and an empty string."""

Program = tuple[Instruction, ...]

Arithmetic = Mapping[str, Callable[..., Any]]
"""A function for each of ``number``, ``pi``, ``neg``, the BINARY operations and the FUNCTIONS.

One that runs programs without the time also has ``call``, which takes the name of one of the CALLS and its arguments.
"""


def run(program: Program, arithmetic: Arithmetic, value_of: Callable[[str], Any]) -> Any:
    """The value of a program, in time linear in its length."""
    stack: list[Any] = []
    for operation, operand in program:
        if operation == "name":
            stack.append(value_of(operand))
        elif operation == "number":
            stack.append(arithmetic["number"](operand))
        elif operation == "unit":
            above, below = (arithmetic["number"](part) for part in operand.split("/"))
            stack.append(arithmetic["/"](above, below))
        elif operation == "call":
            name, count = operand.split("/")
            stack[-int(count) :] = [arithmetic["call"](name, *stack[-int(count) :])]
        elif operation == "pi":
            stack.append(arithmetic["pi"]())
        elif operation in BINARY:
            right = stack.pop()
            stack[-1] = arithmetic[operation](stack[-1], right)
        else:
            stack[-1] = arithmetic[operation](stack[-1])
    return stack[0]


_PI = Decimal("3.14159265358979323846264338327950288419716939937510582097494459230781640628620899862803482534211707")


@cache
def decimal_arithmetic(digits: int, *traps: type[decimal.DecimalException]) -> Arithmetic:
    """Arithmetic with many digits, which raises only the ``traps``."""
    context = decimal.Context(prec=digits, Emax=10**15, Emin=-(10**15), traps=list(traps))
    return {
        "number": Decimal,
        "pi": lambda: _PI,
        "+": context.add,
        "-": context.subtract,
        "*": context.multiply,
        "/": context.divide,
        "^": lambda base, power: context.power(base, power) if power else Decimal(1),
        "neg": context.minus,
        "exp": context.exp,
        "log": context.ln,
        "sqrt": context.sqrt,
        "call": _call,
    }


def _call(name: str, *values: Decimal) -> Decimal:
    try:
        return Decimal(repr(called(name, *map(float, values))))
    except (ValueError, OverflowError):
        raise decimal.InvalidOperation from None

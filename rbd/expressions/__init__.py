"""Values as people type them: numbers, units and arithmetic over parameters. Text is parsed, never run."""

from rbd.expressions.expression import Expression
from rbd.expressions.numerals import decimal_mark, parse_number, with_decimal_point
from rbd.expressions.parser import LONGEST_EXPRESSION, MOST_NESTING, Scope, parse_value
from rbd.expressions.program import RESERVED
from rbd.expressions.units import HOURS_IN, Kind

__all__ = [
    "HOURS_IN",
    "LONGEST_EXPRESSION",
    "MOST_NESTING",
    "RESERVED",
    "Expression",
    "Kind",
    "Scope",
    "decimal_mark",
    "parse_number",
    "parse_value",
    "with_decimal_point",
]

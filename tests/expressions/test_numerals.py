import pytest

from rbd.errors import InputError
from rbd.expressions import decimal_mark, parse_number, with_decimal_point


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1e-4", 1e-4),
        ("0,95", 0.95),
        ("0,001", 0.001),
        ("1,5E-05", 1.5e-5),
        ("1,5Е-05", 1.5e-5),
        ("−2.5", -2.5),
        ("12 000", 12000),
        ("12\u00a0000,5", 12000.5),
        ("1'234.5", 1234.5),
        ("1,234,567", 1234567),
        ("1.234.567,5", 1234567.5),
        ("2·10^-3", 2e-3),
        ("2×10⁻³", 2e-3),
        ("10^6", 1e6),
        ("99.9%", 0.999),
        ("010", 10),
        (".5", 0.5),
    ],
)
def test_spellings(text, value):
    assert parse_number(text) == value


@pytest.mark.parametrize("text", ["", "abc", "1.2.3", "1e999", "1e-999", "nan", "inf", "0x10", "1 2", "--1"])
def test_what_is_no_number_is_refused(text):
    with pytest.raises(InputError):
        parse_number(text)


def test_one_comma_three_digits_needs_its_table():
    with pytest.raises(InputError, match="two ways; write 1000 or 1"):
        parse_number("1,000")
    assert parse_number("1,000", ",") == 1
    assert parse_number("1,000", ".") == 1000
    assert with_decimal_point("2,500 h", ".") == "2500 h"
    assert [decimal_mark(cell) for cell in ("0,5", "0.5", "1,000", "7")] == [",", ".", None, None]

"""The values of flags."""

import pytest

import rbd
from rbd.cli.values import parse_grid, parse_memory, parse_settings, parse_times


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        (["5", "1,2"], [5, 1, 2]),
        (["0:0.3:0.1"], [0, 0.1, 0.2, 0.3]),
        (["0:10:4"], [0, 4, 8]),
        (["1y", "30 min", "0:2d:1d"], [8760, 0.5, 0, 24, 48]),
    ],
)
def test_times(texts, expected):
    assert parse_times(texts, "h") == expected


@pytest.mark.parametrize("text", ["-1", "soon", "1:2", "5:1:1", "0:1:0", "1,000", ""])
def test_what_is_no_time(text):
    with pytest.raises(rbd.InputError, match="-t"):
        parse_times([text], "h")


def test_a_range_past_the_limit_is_never_made():
    with pytest.raises(rbd.LimitError, match="longer step"):
        parse_times(["0:1e18:1"], "h")


def test_settings():
    assert parse_settings(["a=1,b=2 / y", "c="]) == {"a": "1", "b": "2 / y", "c": None}
    with pytest.raises(rbd.InputError, match="NAME=VALUE"):
        parse_settings(["a"])


def test_memory():
    assert [parse_memory(text) for text in ("500MB", "2", "1.5 GiB")] == [500 * 2**20, 2**31, 3 * 2**29]
    with pytest.raises(rbd.InputError, match="8GB"):
        parse_memory("4000000000")


def test_a_setting_may_be_a_law():
    found = parse_settings(["lam={law: uniform, low: 1e-5, high: 2e-4},T=1y"])
    assert found == {"lam": {"law": "uniform", "low": "1e-5", "high": "2e-4"}, "T": "1y"}


@pytest.mark.parametrize("text", ["a=1:2:x1", "a=1:3:0", "a=3:1:1", "a=0:1:x10", "a=1,000"])
def test_what_is_no_grid(text):
    with pytest.raises(rbd.InputError, match="--vary"):
        parse_grid([text], "h")

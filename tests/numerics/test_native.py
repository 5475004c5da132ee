"""Compiled code: its numbers, and that what is kept on disk is used only for the code that it was made from."""

import importlib
import sys

import numpy as np
import pytest
from scipy import stats

from rbd.numerics.machine_code import native
from rbd.numerics.native import dtype_of
from rbd.solvers.simulation.luck import Luck

OUTER = """
from inner_piece import twice
from rbd.numerics.native import Record

class Job(Record):
    number: float

def run(job: Job) -> None:
    job.number = twice(job.number)
"""


@pytest.fixture
def result(tmp_path, monkeypatch):
    """Imports afresh a kernel whose piece lies in another file, and runs it."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(sys, "pycache_prefix", None)
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    (tmp_path / "outer_kernel.py").write_text(OUTER)

    def result(factor):
        (tmp_path / "inner_piece.py").write_text(f"BY = {factor}\ndef twice(x: float) -> float:\n    return BY * x\n")
        importlib.invalidate_caches()
        outer = importlib.import_module("outer_kernel")
        del sys.modules["outer_kernel"], sys.modules["inner_piece"]
        job = np.array([(1.5,)], dtype_of(outer.Job))
        native(outer.run)(job)
        return job["number"][0]

    return result


def test_kept_code_is_used_until_any_piece_changes_or_it_is_damaged(result, tmp_path):
    assert result(2) == 3
    (kept,) = tmp_path.rglob("*.o")
    written = kept.stat().st_mtime_ns
    assert result(2) == 3
    assert kept.stat().st_mtime_ns == written
    assert result(4) == 6
    kept.write_bytes(kept.read_bytes()[:-100])
    assert result(4) == 6


def test_code_runs_where_nothing_can_be_kept(result, tmp_path):
    (tmp_path / "__pycache__").write_text("")
    assert result(2) == 3


def test_compiled_draws_are_exponential_and_independent():
    random = Luck.of(1, 0).generator()
    first, second = random.standard_exponential(200_000), random.standard_exponential(200_000)
    assert stats.kstest(first, "expon").pvalue > 0.01
    assert first.min() > 0
    assert abs(np.corrcoef([first[1:], first[:-1], second[1:]])[0, 1:]).max() < 0.01

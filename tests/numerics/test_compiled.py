"""Numba's kernels are compiled again when anything in them changes, in whichever file."""

import importlib
import sys

KERNEL = """
from rbd.numerics.compiled import kernel
from upgraded_piece import scaled

@kernel
def run(x):
    return scaled(x)
"""
PIECE = "from rbd.numerics.compiled import inlined\n@inlined\ndef scaled(x):\n    return {} * x\n"


def test_a_kept_kernel_gives_way_when_a_piece_in_another_file_changes(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    (tmp_path / "upgraded.py").write_text(KERNEL)
    found = []
    for factor in (2, 2, 3):
        (tmp_path / "upgraded_piece.py").write_text(PIECE.format(factor))
        importlib.invalidate_caches()
        run = importlib.import_module("upgraded").run
        found.append((run(1), bool(run.stats.cache_hits)))
        del sys.modules["upgraded"], sys.modules["upgraded_piece"]
    assert found == [(2, False), (2, True), (3, False)]

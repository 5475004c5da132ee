"""From an OxiDD function to the arrays of a Bdd."""

from __future__ import annotations

import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from oxidd.bdd import BDDFunction

from rbd.structure.plan import FAILS, ROOT, WORKS, Bdd

EXPORT_BYTES = 80
"""What the export of one node takes at its peak."""


def exported(function: BDDFunction, order: Sequence[int]) -> Bdd:
    """The diagram of a function, where variable ``i`` stands for part ``order[i]``.

    It goes through a DDDMP file, which OxiDD writes and NumPy reads several times faster than Python can walk nodes.
    """
    if function.valid() or not function.satisfiable():
        children = np.array([FAILS, WORKS, WORKS if function.valid() else FAILS], np.int32)
        return Bdd((order[0],), np.array([ROOT, ROOT + 1]), children, children)
    support, terminals, rows = _dumped(function)
    rows = rows[np.argsort(rows[:, 1], kind="stable")]
    number = np.empty(len(rows) + len(terminals) + 1, np.int32)
    number[list(terminals)] = list(terminals.values())
    number[rows[:, 0]] = np.arange(ROOT, ROOT + len(rows))
    starts = ROOT + np.searchsorted(rows[:, 1], np.arange(len(support) + 1))
    ends = np.array([FAILS, WORKS], np.int32)
    high, low = (np.concatenate([ends, number[rows[:, column]]]) for column in (2, 3))
    return Bdd(tuple(order[variable] for variable in support), starts.astype(np.int64), low, high)


def _dumped(function: BDDFunction) -> tuple[list[int], dict[int, int], NDArray[np.int32]]:
    """The variables that matter, the ids of the terminals, and a row (id, level, high, low) for each inner node."""
    with tempfile.TemporaryDirectory(prefix="rbd-") as folder:
        path = Path(folder, "diagram.dddmp")
        function.manager.export_dddmp(path, [function], ascii=True)
        with path.open("rb") as file:
            header = {line.split()[0]: line.split()[1:] for line in iter(file.readline, b".nodes\n")}
            ends = [file.readline().split() for _ in (FAILS, WORKS)]
            body = file.read().removesuffix(b".end\n")
    terminals = {int(fields[0]): WORKS if fields[1] == b"T" else FAILS for fields in ends}
    return [int(field) for field in header[b".ids"]], terminals, np.fromstring(body, np.int32, sep=" ").reshape(-1, 4)

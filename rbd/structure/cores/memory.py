"""What solving a core may take. More memory than the process can get would have it killed, whatever its budget."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from rbd.errors import LimitError
from rbd.remedies import Option

PROC, CGROUPS = Path("/proc"), Path("/sys/fs/cgroup")

MARGIN = 0.8
"""The share of the free memory that a solve may take."""

RESERVED_ADDRESSES = 2**29
"""Threads and libraries claim about so much address space, though they use little of it."""


class Room(NamedTuple):
    """Bytes, and a deadline on the clock of ``time.monotonic``. A ``patient`` search tries any circuit to the end."""

    bytes: float
    deadline: float = math.inf
    patient: bool = False

    def within(self, most: float) -> Room:
        return self._replace(bytes=min(self.bytes, most))


def spare_memory(max_memory: float) -> float:
    return min(max_memory, free_memory())


def too_large(max_memory: float) -> LimitError:
    """The refusal of a structure whose diagrams do not fit."""
    if free_memory() < max_memory:
        limit, remedy = "the memory that this machine can spare", "use a larger machine"
    else:
        amount = f"{max_memory / 2**30:.3g} GB" if max_memory >= 1e9 else f"{max_memory / 2**20:.3g} MB"
        limit, remedy = f"{amount} of memory", f"allow more with {Option('max_memory')}"
    return LimitError(
        f"the exact solution of this structure does not fit in {limit}; "
        f"{remedy}, or ask for its probability alone with {Option('tolerance', '1%')}"
    )


def free_memory() -> float:
    """Bytes, within the machine's memory, a container's limit and ``ulimit -v``; infinity where Linux does not tell."""
    status = PROC / "self/status"
    machine = 1024 * _number(PROC / "meminfo", "MemAvailable:", math.inf)
    container = min(_container_limits(), default=math.inf) - 1024 * _number(status, "VmRSS:", 0)
    addresses = _number(PROC / "self/limits", "Max address space", math.inf) - 1024 * _number(status, "VmSize:", 0)
    return MARGIN * max(0.0, min(machine, container, max(addresses - RESERVED_ADDRESSES, addresses / 8)))


def _container_limits() -> Iterator[float]:
    """Those of the process's control group and of the groups around it, in either version of the interface."""
    for controller, group in re.findall(r"^\d+:(memory|):/(.*)", _text(PROC / "self/cgroup"), re.MULTILINE):
        name = "memory.limit_in_bytes" if controller else "memory.max"
        for folder in (Path(group), *Path(group).parents):
            yield _number(CGROUPS / controller / folder / name, "", math.inf)


def _number(path: Path, label: str, otherwise: float) -> float:
    found = re.search(rf"^{label}\s*(\d+)", _text(path), re.MULTILINE)
    return int(found[1]) if found else otherwise


def _text(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except OSError:
        return ""

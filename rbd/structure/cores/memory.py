"""How much memory the process can still get. Taking more would have it killed, whatever its budget."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from pathlib import Path

PROC, CGROUPS = Path("/proc"), Path("/sys/fs/cgroup")

MARGIN = 0.8
"""The share of the free memory that a solve may take."""

RESERVED_ADDRESSES = 2**29
"""Threads and libraries claim about so much address space, though they use little of it."""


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

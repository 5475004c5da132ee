"""The memory budget: shared by all cores, and never more than the machine can give."""

import math
import subprocess
import sys

import pytest

import rbd
from rbd.model.assembly import Assembly
from rbd.structure.cores import memory
from rbd.structure.planner import make_plan
from tests.structure.cores.bdd_checks import grid

MB = 2**20


@pytest.fixture
def system_files(tmp_path, monkeypatch):
    monkeypatch.setattr(memory, "PROC", tmp_path / "proc")
    monkeypatch.setattr(memory, "CGROUPS", tmp_path / "groups")

    def write(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)

    return write


MACHINE = {
    "proc/meminfo": "MemTotal: 9000000 kB\nMemAvailable:  8192000 kB\n",
    "proc/self/status": "VmSize:\t 204800 kB\nVmRSS:\t 102400 kB\n",
    "proc/self/limits": "Max address space         unlimited            unlimited            bytes\n",
}


@pytest.mark.parametrize(
    ("files", "megabytes"),
    [
        ({}, math.inf),
        (MACHINE, 8000),
        (MACHINE | {"proc/self/cgroup": "0::/\n", "groups/memory.max": "max\n"}, 8000),
        (MACHINE | {"proc/self/cgroup": "0::/jobs/one\n", "groups/jobs/memory.max": f"{1000 * MB}\n"}, 900),
        (MACHINE | {"proc/self/cgroup": "4:memory:/a\n", "groups/memory/memory.limit_in_bytes": f"{500 * MB}"}, 400),
        (MACHINE | {"proc/self/limits": f"Max address space   {2000 * MB}   unlimited   bytes\n"}, 2000 - 200 - 512),
    ],
)
def test_free_memory_is_the_least_that_any_limit_leaves(system_files, files, megabytes):
    system_files(files)
    assert memory.free_memory() == pytest.approx(memory.MARGIN * megabytes * MB)


def test_a_machine_smaller_than_the_budget_is_named_as_the_cause(system_files):
    system_files({"proc/meminfo": "MemAvailable: 2500 kB"})
    parts = grid(10, 10)
    with pytest.raises(rbd.LimitError, match="the memory that this machine can spare"):
        make_plan(Assembly(parts, len(parts) - 1))


@pytest.mark.parametrize("limit", ["8GB", -1, math.nan])
def test_a_budget_that_is_no_number_of_bytes_is_a_mistake(limit):
    with pytest.raises(rbd.InputError, match="number of bytes"):
        rbd.System(rbd.Block("a", p=0.9)).with_options(max_memory=limit)


def test_the_cores_of_a_system_share_one_budget():
    def grids_in_series(count):
        links = [
            (f"{one}_{i}_{j}", f"{one}_{i + down}_{j + 1 - down}")
            for one in range(count)
            for i in range(7)
            for j in range(7)
            for down in (0, 1)
            if max(i + down, j + 1 - down) < 7
        ]
        links += [(f"{one}_6_6", f"{one + 1}_0_0") for one in range(count)]
        text = "from,to\n" + "\n".join(map(",".join, links))
        system = rbd.loads(text, "csv", source="0_0_0", sink=f"{count}_0_0", links="p=0.9")
        return system.with_options(max_memory=MB / 2, time_limit=0.1)

    assert 0 < grids_in_series(1).reliability() < 0.9
    with pytest.raises(rbd.LimitError, match="max_memory"):
        grids_in_series(12).reliability()


@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not enforce the limit")
def test_oxidd_does_not_abort_in_a_small_address_space(request):
    script = """
import re, resource
from tests.structure.cores.bdd_checks import Gate, bdd_of, units
most = 1024 * int(re.search(r"VmSize:\\s*(\\d+)", open("/proc/self/status").read())[1]) + 800 * 2**20
resource.setrlimit(resource.RLIMIT_AS, (most, most))
print(bdd_of([*units(9), Gate(3, tuple(range(9)), (1,) * 9)]).size)
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=request.config.rootpath, capture_output=True, text=True)
    assert done.stdout.split() == [str(2 + 3 * 7)], done.stderr

"""A first answer after an install: a whole script with an empty folder for compiled kernels, and then again."""

import os
import subprocess
import sys
import tempfile
import time

from tests.benchmarks.comparison import ROOT
from tests.benchmarks.worker import cpu_seconds

SCRIPTS = {
    "a network at many times": "ours.wired(**inputs.mesh(12, 30) | {'times': list(range(1, 500))})()",
    "simulated lives": "ours.bridge_lives(**inputs.bridge_lives(2_000_000))()",
    "simulated repair": "ours.crew_queue(**inputs.crew_queue(1e7))()",
}


def first_and_second(cpu):
    clock = cpu_seconds if cpu else time.perf_counter
    for name, script in SCRIPTS.items():
        command = [sys.executable, "-c", f"from tests.benchmarks import inputs, ours; {script}"]
        with tempfile.TemporaryDirectory() as cache:
            marks = [clock()]
            for _ in range(2):
                subprocess.run(command, cwd=ROOT, env=os.environ | {"NUMBA_CACHE_DIR": cache}, check=True)
                marks.append(clock())
        yield name, marks[1] - marks[0], marks[2] - marks[1]

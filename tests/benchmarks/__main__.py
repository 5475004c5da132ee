"""Time rbd and other tools on the same work, and check that their answers agree.

    python -m venv ../peers && ../peers/bin/pip install 'repyability[fast]' graphillion fiabilipym
    python -m tests.benchmarks --peers ../peers/bin/python FOLDER

It needs Linux, and SCRAM is taken from the PATH. The exit status is 1 if answers differ or rbd gives none.
"""

import argparse
import os
import sys
from pathlib import Path

from tests.benchmarks.comparison import HEADER, Bench, compared
from tests.benchmarks.first_run import first_and_second
from tests.benchmarks.works import WORKS

FIRST_RUN = "first run"


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", nargs="?", type=Path, help="holds the real networks and the Aralia trees")
    parser.add_argument("--peers", metavar="PYTHON", help="a Python that has the other tools; without it, rbd alone")
    parser.add_argument("-k", action="append", metavar="WORD", help="only the rows with this word; repeatable")
    parser.add_argument("--runs", type=int, default=3, help="timed runs after warming up (default: 3)")
    parser.add_argument("--cpu", action="store_true", help="count processor time, for a machine that is busy")
    parser.add_argument("--each", action="store_true", help="a row for each outside file as well")
    options = parser.parse_args()
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each start would be timed compiling its modules
    bench = Bench(options.peers and os.path.abspath(options.peers), options.runs, options.cpu)

    def wanted(title):
        return any(word in title for word in options.k or [""])

    sound = True
    print(HEADER)
    for work in WORKS:
        if wanted(work.title) and (inputs := work.inputs(options.folder)):
            for row in compared(work, inputs, bench, options.each):
                print(row, flush=True)
                sound &= row.sound
    if wanted(FIRST_RUN):
        print("\nA whole script, on the first run after an install:")
        for name, first, second in first_and_second(bench.cpu):
            print(f"- {name}: {first:.1f} s, and then {second:.1f} s", flush=True)
    return 0 if sound else 1


if __name__ == "__main__":
    sys.exit(main())

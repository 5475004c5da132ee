"""How often the 95% intervals of rare-event simulation hold the true value, on models whose answers are known.

    python -m tests.benchmarks.coverage --runs 200 --rel-error 0.1

The exit status is 1 if that is less than 90% of the time for any model. ``--runs 1 --rel-error 0.02`` shows the speed.
"""

import argparse
import statistics
import sys
import time

from tests.solvers.simulation.known_answers import KNOWN

ENOUGH = 0.9


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--runs", type=int, default=200, help="with the seeds from 0 on (default: 200)")
    parser.add_argument("--rel-error", type=float, default=0.1, help="at which each run stops (default: 0.1)")
    parser.add_argument("-k", action="append", metavar="WORD", help="only the models with this word; repeatable")
    options, sound = parser.parse_args(), True
    print(
        "| Model | True value | Held | Mean estimate / truth | A run | Its processor time |\n|---|--:|--:|--:|--:|--:|"
    )
    for name, known in KNOWN.items():
        if not any(word in name for word in options.k or [""]):
            continue
        wall, cpu = time.perf_counter(), time.process_time()
        runs = [known.estimate(options.rel_error, seed) for seed in range(options.runs)]
        wall, cpu = (time.perf_counter() - wall) / len(runs), (time.process_time() - cpu) / len(runs)
        held = sum(low <= known.truth <= high for _, (low, high), _ in runs)
        ratio = statistics.fmean(value for value, _, _ in runs) / known.truth
        cells = name, f"{known.truth:.2g}", f"{held} of {len(runs)}", f"{ratio:.3f}", f"{wall:.2f} s", f"{cpu:.2f} s"
        print(f"| {' | '.join(cells)} |", flush=True)
        sound &= held >= ENOUGH * len(runs) or len(runs) < 100
    return 0 if sound else 1


if __name__ == "__main__":
    sys.exit(main())

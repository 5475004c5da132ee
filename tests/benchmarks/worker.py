"""Times one tool on one work, in a process of its own: the request on standard input, the outcome on standard output.

It runs in the peers' Python too, so it imports nothing but the tool that is asked for.
"""

import contextlib
import gc
import importlib
import json
import re
import resource
import statistics
import sys
import time
from pathlib import Path

MOST_WARMING_CALLS = 12
ENOUGH_SECONDS = 10
"""No further run of an input starts once its runs have taken this long."""


def cpu_seconds():
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def timed(call, runs, warm_up, clock):
    """The times and the answer, or the reason that the tool gives for refusing.

    ``seconds`` is the median of the first three calls, which is what a user's script sees. Slow work is called less
    often, and its last call counts as the warm one.
    """

    def calls(most, enough):
        seconds = []
        while len(seconds) < most and sum(seconds) < enough:
            if "sympy" in sys.modules:  # or a formula would be remembered from the run before
                sys.modules["sympy"].core.cache.clear_cache()
            gc.collect()
            start = clock()
            answers[:] = [call()]
            seconds.append(clock() - start)
        return seconds

    answers = []
    try:
        cold = calls(3, ENOUGH_SECONDS)
        quick = cold[-1] < warm_up
        if quick:
            calls(MOST_WARMING_CALLS, warm_up - sum(cold))
        warm = calls(runs, ENOUGH_SECONDS) if quick else cold[-1:]
    except Exception as error:
        return {"refusal": f"{type(error).__name__}: {error}"}
    times = {"first": cold[0], "seconds": statistics.median(cold), "warm": statistics.median(warm)}
    return times | {"answer": numbers(answers[0])}


def numbers(answer):
    """An answer is a number, an array, or a formula with values for its symbols."""
    if isinstance(answer, tuple):
        formula, values = answer
        answer = formula.xreplace({symbol: values[symbol.name] for symbol in formula.free_symbols})
    return [float(one) for one in getattr(answer, "flat", [answer])]


def peak_bytes():
    """Of this process or any that it has started. Its own figure in ``getrusage`` would include its parent's."""
    own = int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1])
    return 1024 * max(own, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)


def main():
    request = json.load(sys.stdin)
    resource.setrlimit(resource.RLIMIT_AS, (request["memory"], resource.RLIM_INFINITY))
    clock = cpu_seconds if request["cpu"] else time.perf_counter
    with contextlib.redirect_stdout(sys.stderr):
        prepare = getattr(importlib.import_module(request["module"]), request["kind"])
        inputs = request["inputs"]
        warm_up = request["warm_up"] / len(inputs)
        results = {name: timed(prepare(**one), request["runs"], warm_up, clock) for name, one in inputs.items()}
    json.dump({"results": results, "peak": peak_bytes()}, sys.stdout)


if __name__ == "__main__":
    main()

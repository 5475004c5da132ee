"""Run the tools on one work, and put their outcomes side by side as rows of a Markdown table."""

import json
import math
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]

HEADER = (
    "| Work | First | Fresh | Warm | Peak | Peer | First | Fresh | Warm | Peak | Ratio | Warm ratio | Answers |\n"
    "|---|--:|--:|--:|--:|---|--:|--:|--:|--:|--:|--:|---|"
)


class Bench(NamedTuple):
    peers_python: str | None
    runs: int
    cpu: bool
    warm_up: float = 1.0
    """Seconds. A tool may load its compiled kernels only after some calls."""


class Outcome(NamedTuple):
    """For each input its ``seconds`` and ``answer``, or a ``refusal``; and the peak memory in bytes."""

    results: dict[str, dict]
    peak: int | None = None

    @property
    def answered(self):
        return {name: result for name, result in self.results.items() if "answer" in result}

    def seconds(self, kind):
        return sum(result[kind] for result in self.answered.values())

    @property
    def refusal(self):
        return next((result["refusal"] for result in self.results.values() if "refusal" in result), None)

    def only(self, name):
        return Outcome({name: self.results[name]})

    def cells(self):
        if not self.answered:
            return "", "", "", ""
        times = (f"{self.seconds(kind):.3g} s" for kind in ("first", "seconds", "warm"))
        return *times, f"{self.peak / 2**20:,.0f} MB" if self.peak else ""


class Row(NamedTuple):
    title: str
    ours: Outcome
    peer: str = ""
    theirs: Outcome = Outcome({})
    tolerance: float = 0.0

    @property
    def differing(self):
        """The inputs that both tools answer, and differently."""
        ours, theirs = self.ours.answered, self.theirs.answered
        return [name for name in theirs if name in ours and not self._close(ours[name], theirs[name])]

    def _close(self, one, other):
        pairs = zip(one["answer"], other["answer"], strict=True)
        return all(math.isclose(*pair, rel_tol=self.tolerance) for pair in pairs)

    @property
    def sound(self):
        return not self.ours.refusal and not self.differing

    @property
    def verdict(self):
        if self.ours.refusal:
            return f"RBD FAILS: {self.ours.refusal[:80]}"
        if self.differing:
            return f"DIFFER {' '.join(self.differing)}"
        if not self.theirs.answered:
            return f"peer gives none ({self.theirs.refusal[:60]})" if self.peer else ""
        counts = len(self.theirs.answered), len(self.theirs.results)
        return "agree on the {} of {} that the peer answers".format(*counts) if self.theirs.refusal else "agree"

    def __str__(self):
        ours, theirs = self.ours, self.theirs
        both = ours.answered and theirs.answered
        ratios = (f"{theirs.seconds(kind) / ours.seconds(kind):,.1f}" if both else "" for kind in ("seconds", "warm"))
        cells = self.title, *ours.cells(), self.peer, *theirs.cells(), *ratios, self.verdict
        return f"| {' | '.join(cells)} |"


def compared(work, inputs, bench, each=False):
    """A row for each peer, with the totals over the inputs; with ``each``, also one for every input."""
    ours = outcome_of(sys.executable, "tests.benchmarks.ours", work, inputs, bench)
    title = work.title if len(inputs) == 1 else f"{len(inputs)} {work.title}"
    for peer in (bench.peers_python and work.peers) or [""]:
        theirs = Outcome({})
        if peer:
            theirs = outcome_of(bench.peers_python, f"tests.benchmarks.peers.{peer}", work, inputs, bench)
        yield Row(title, ours, peer, theirs, work.tolerance)
        for name in inputs if each and len(inputs) > 1 else ():
            yield Row(name, ours.only(name), peer, theirs.only(name) if peer else theirs, work.tolerance)


def outcome_of(python, module, work, inputs, bench):
    request = {"module": module, "kind": work.kind, "inputs": inputs, "memory": work.memory, **bench._asdict()}
    try:
        done = subprocess.run(
            [python, "-m", "tests.benchmarks.worker"],
            input=json.dumps(request),
            cwd=ROOT,
            capture_output=True,
            text=True,
            timeout=work.most_seconds,
        )
    except subprocess.TimeoutExpired:
        reason = f"not done in {work.most_seconds} s"
    else:
        if not done.returncode:
            return Outcome(**json.loads(done.stdout))
        reason = (done.stderr.splitlines() or [f"exit status {done.returncode}"])[-1]
    return Outcome({name: {"refusal": reason} for name in inputs})

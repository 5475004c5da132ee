"""The rows of the benchmark."""

from collections.abc import Callable
from typing import NamedTuple

from tests.benchmarks import inputs


class Work(NamedTuple):
    """``kind`` names a function that each tool has. ``inputs`` makes its arguments from the folder of outside files."""

    title: str
    kind: str
    inputs: Callable
    peers: tuple[str, ...] = ("repyability",)
    tolerance: float = 1e-9
    most_seconds: float = 900
    memory: int = 6 * 2**30
    """Bytes of address space for each tool's process."""


def _made(make, *arguments):
    return lambda folder: {"": make(*arguments)}


def _outside(read):
    return lambda folder: read(folder) if folder else {}


WORKS = (
    Work("10x10 grid", "network", _made(inputs.grid, 10), ("repyability", "graphillion")),
    Work("12x12 grid", "network", _made(inputs.grid, 12)),
    Work("13x13 grid", "network", _made(inputs.grid, 13)),
    Work("14x14 grid", "network", _made(lambda: inputs.grid(14) | {"max_memory": 8 * 2**30}), (), memory=12 * 2**30),
    Work("10x100 grid", "network", _made(inputs.grid, 10, 100)),
    Work("30x30 grid to 0.1%", "network", _made(lambda: inputs.grid(30) | {"tolerance": 1e-3}), ()),
    Work("real networks", "network", _outside(inputs.real_networks)),
    Work("real networks, ten of each in a row", "network", _outside(inputs.real_networks_in_rows), ()),
    Work("real networks, all terminals", "all_terminals", _outside(inputs.all_terminals), ("graphillion",)),
    Work("20,000 in series", "group", _made(inputs.group, 20_000, 20_000, 1e-8)),
    Work("200,000 in series", "group", _made(inputs.group, 200_000, 200_000, 1e-9)),
    Work("100,000 different Weibull blocks", "worn_pairs", _made(lambda: {"count": 50_000}), ()),
    Work("1,000,000 different Weibull blocks", "worn_pairs", _made(lambda: {"count": 500_000}), ()),
    Work("5,000 wired pairs, 1,000 times", "wired", _made(inputs.pairs, 5000, 1000)),
    Work("50,000 wired pairs, 1,000 times", "wired", _made(inputs.pairs, 50_000, 1000)),
    Work("eval of 20,000 blocks of YAML", "yaml_file", _made(lambda: {"count": 10_000}), ()),
    Work("eval of 200,000 blocks of YAML", "yaml_file", _made(lambda: {"count": 100_000}), ()),
    Work("eval of 1,000,000 blocks of YAML", "yaml_file", _made(lambda: {"count": 500_000}), ()),
    # Each tool has draws of its own, so the quantiles agree only within the errors of sampling.
    Work("1,000 draws of 10 rates", "draws", _made(inputs.uncertain_pairs, 10, 1000), tolerance=0.1),
    Work("10,000 draws of 10 rates", "draws", _made(inputs.uncertain_pairs, 10, 10_000), tolerance=0.03),
    Work("500 of 1,000", "group", _made(inputs.group, 500, 1000, 7e-4)),
    Work("12x30 one-way mesh", "wired", _made(inputs.mesh, 12, 30)),
    Work("12x300 one-way mesh", "wired", _made(inputs.mesh, 12, 300)),
    Work("16x50 one-way mesh", "wired", _made(inputs.mesh, 16, 50)),
    Work("Aralia fault trees", "fault_tree", _outside(inputs.fault_trees), ("scram",), 1e-5),  # it prints six digits
    Work("edf9204, ten times over", "fault_tree", _outside(inputs.tree_many_times), ("scram",), 1e-5),
    Work("Aralia trees with negation", "fault_tree", _outside(inputs.trees_with_negation), ("scram",), 1e-5),
    Work("capacity of 200 blocks in stages", "capacity", _made(inputs.capacity_stages, 50, 4)),
    Work("capacity of a 4x4 flow grid", "capacity", _made(inputs.flow_grid, 4), most_seconds=240),
    Work("capacity of a 5x5 flow grid", "capacity", _made(inputs.flow_grid, 5), ()),
    Work("60 blocks in 20 phases", "mission", _made(inputs.mission, 20, 3, 20)),
    Work("the same, by phases", "mission", _made(lambda: inputs.mission(20, 3, 20) | {"by_phase": True})),
    Work("formula of 5 wired pairs", "formula", _made(inputs.pairs, 5, 1), ("fiabilipym",), most_seconds=60),
    # Two simulations agree only within their errors: these tolerances are about five standard deviations.
    Work("2,000,000 simulated lives", "bridge_lives", _made(inputs.bridge_lives, 2_000_000), tolerance=4e-3),
    Work("simulated crew queue", "crew_queue", _made(inputs.crew_queue, 1e8), tolerance=3e-2),
    Work("unavailability of 1e-9, to 2%", "rare_event", _made(lambda: {"sigma": 0.8}), ()),
    Work("unavailability of 1e-9 with long-tailed repairs, to 2%", "rare_event", _made(lambda: {"sigma": 1.5}), ()),
    Work("chain of 109,601 states", "shared_crews", _made(lambda: {"count": 8, "crews": 1}), ()),
    Work("12 blocks, two crews, to 1e-6", "shared_crews", _made(lambda: {"count": 12}), ()),
    Work("60 blocks, two crews, to 1%", "shared_crews", _made(lambda: {"count": 60, "tolerance": 0.01}), ()),
    Work("60 blocks, two crews, one repair rate", "shared_crews", _made(lambda: {"count": 60, "spread": 0}), ()),
    Work("60 blocks, two crews, refused", "crews_refused", _made(lambda: {"count": 60}), ()),
    Work("PFDavg of a safety function", "pfd", _made(inputs.safety_function, False), tolerance=1e-6),
    Work("PFDavg with staggered tests and repair", "pfd", _made(inputs.safety_function, True), tolerance=1e-4),
    Work("PFDavg of 200 tested blocks", "pfd", _made(inputs.tested_pairs, 100), tolerance=1e-4),
    Work("best age of replacement", "best_age", _made(inputs.worn_belt), tolerance=1e-5),
    Work("cost of calendar replacement", "calendar_cost", _made(inputs.worn_belt), tolerance=1e-5),
    Work("plant of 200 blocks, to 1%", "plant", _made(lambda: {"stages": 40}), ()),
    Work("an edit on the page, 50 blocks", "edit", _made(lambda: {"blocks": 50}), ()),
    Work("an edit on the page, 500 blocks", "edit", _made(lambda: {"blocks": 500}), ()),
    Work("start-up", "start_up", _made(dict)),
)

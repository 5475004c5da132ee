"""How rbd does each kind of work. A function prepares the input, and returns the call that is timed."""

import itertools
import math
import random
import subprocess
import sys
import tempfile
from pathlib import Path

import networkx as nx
import numpy as np

import rbd


def network(links, source, sink, link_p, node_p, **options):
    graph = nx.MultiGraph(links)
    keys = {"source": source, "sink": sink, "links": {"p": link_p}, "nodes": node_p and {"p": node_p}}
    return lambda: rbd.from_networkx(graph, **keys).with_options(**options).reliability()


def all_terminals(links, link_p):
    graph = nx.MultiGraph(links)
    return lambda: rbd.from_networkx(graph, terminals="all", links={"p": link_p}).reliability()


def group(need, rates, times):
    blocks = [rbd.Block(name, rate=rate) for name, rate in rates.items()]
    if need == len(blocks):
        return lambda: rbd.System(rbd.series(blocks)).reliability(times)
    return lambda: rbd.System(rbd.k_of_n(need, blocks)).reliability(times)


def wired(wires, rates, times):
    graph = _graph(wires, rates)
    return lambda: rbd.from_networkx(graph).reliability(times)


def worn_pairs(count):
    chance = random.Random(0)
    laws = ({"shape": chance.uniform(1.5, 3), "scale": chance.uniform(1e4, 1e5)} for _ in range(2 * count))
    blocks = [rbd.Block(f"b{number}", law="weibull", **law) for number, law in enumerate(laws)]
    pairs = [rbd.parallel(*blocks[start : start + 2]) for start in range(0, len(blocks), 2)]
    return lambda: rbd.System(rbd.series(pairs)).reliability(1000)


def yaml_file(count):
    """The whole command on a file of pairs in series, in which each block has a rate of its own."""
    chance, folder = random.Random(0), tempfile.TemporaryDirectory()
    with Path(folder.name, "pairs.yaml").open("w") as file:
        file.write("blocks:\n")
        file.writelines(
            f"  {side}{n}: {{rate: {chance.uniform(5, 15):.4f}e-7}}\n" for n in range(count) for side in "ab"
        )
        file.write(f"graph: {' -> '.join(f'parallel(a{n}, b{n})' for n in range(count))}\n")
    command = [sys.executable, "-m", "rbd", "eval", "pairs.yaml", "-t", "1000"]
    return lambda: subprocess.run(command, cwd=folder.name, check=True, capture_output=True).returncode


def draws(medians, sigma, time, count):
    laws = {f"rate{n}": {"law": "lognormal", "median": median, "sigma": sigma} for n, median in enumerate(medians)}
    pairs = [rbd.parallel(2 * rbd.Block(f"pump{n}", rate=name)) for n, name in enumerate(laws)]

    def spread():
        found = rbd.System(rbd.series(pairs), parameters=laws).uncertainty(f"unreliability({time})", draws=count)
        return np.array([found.lower, found.median, found.upper])

    return spread


def fault_tree(path):
    return lambda: rbd.load(path).unreliability()


def formula(wires, rates, times):
    graph = _graph(wires, {name: f"rate_{name}" for name in rates})
    values = {f"rate_{name}": rate for name, rate in rates.items()} | {"t": times[-1]}
    return lambda: (rbd.from_networkx(graph).formula(), values)


def capacity(wires, capacities, p):
    graph = nx.DiGraph(wires)
    for name, keys in graph.nodes.items():
        keys.update({"p": p, "capacity": capacities[name]} if name in capacities else {"shape": "point"})
    return lambda: rbd.from_networkx(graph).capacity().expected_capacity


def mission(phases, rates, by_phase=False):
    blocks = {name: rbd.Block(name, rate=rate) for name, rate in rates.items()}

    def structure(stages):
        return rbd.series([rbd.k_of_n(need, [blocks[name] for name in names]) for need, names in stages])

    def reliability():
        listed = [rbd.Phase(str(number), hours, structure(stages)) for number, (hours, stages) in enumerate(phases)]
        system = rbd.System(listed)
        return np.array([one.failure_probability for one in system.eval().phases]) if by_phase else system.reliability()

    return reliability


def bridge_lives(rates, count):
    blocks = [rbd.Block(name, rate=rate) for name, rate in rates.items()]
    return lambda: rbd.System(rbd.bridge(blocks)).simulate(n=count, seed=1).mttf


def crew_queue(units, need, shape, scale, mu, sigma, crews, hours):
    repair = {"law": "lognormal", "mu": mu, "sigma": sigma}
    unit = rbd.Block("unit", law="weibull", shape=shape, scale=scale, repair=repair)

    def simulated(histories):
        system = rbd.System(rbd.k_of_n(need, units * unit), repair={"crews": crews})
        return system.simulate(availability=True, n=histories, seed=1)

    histories = round(hours / simulated(100).window)  # each history's warm-up comes on top of the hours
    return lambda: simulated(histories).unavailability


def rare_event(sigma):
    """Two worn units with one crew. The study of how often the intervals hold is in ``coverage``."""
    repair = {"law": "lognormal", "mu": 2, "sigma": sigma}
    unit = rbd.Block("unit", law="weibull", shape=2, scale=2.7e5 * math.exp(sigma**2), repair=repair)

    def unavailability():
        system = rbd.System(rbd.parallel(2 * unit), repair={"crews": 1})
        return system.with_options(tolerance=0.02).availability().unavailability

    return unavailability


def shared_crews(count, crews=2, spread=0.6, tolerance=None):
    """Pairs of different blocks in series. Each call differs by a hair, so that no chain is remembered."""
    chance, calls = random.Random(0), itertools.count()
    keys = [(2e-5 * (1 + block / 7), 0.4 * count * (1 + chance.uniform(-spread, spread))) for block in range(count)]

    def unavailability():
        hair = 1 + 1e-12 * next(calls)
        blocks = [rbd.Block(f"b{block}", rate=rate * hair, mttr=mttr) for block, (rate, mttr) in enumerate(keys)]
        pairs = [rbd.parallel(blocks[first : first + 2]) for first in range(0, count, 2)]
        system = rbd.System(rbd.series(pairs), repair={"crews": crews}).with_options(tolerance=tolerance)
        return system.availability().unavailability

    return unavailability


def crews_refused(count):
    unavailability = shared_crews(count)

    def names_the_way_on():
        try:
            unavailability()
        except rbd.LimitError as error:
            return float("tolerance" in str(error))
        raise AssertionError("it was answered")

    return names_the_way_on


def pfd(groups, staggered, mttr):
    calls = itertools.count()

    def mean():
        """Each call's rates differ by a hair, so that no answer is remembered."""
        hair, stages, causes = 1 + 1e-13 * next(calls), [], []
        for place, (need, period, beta, rates) in enumerate(groups):
            keys = {"test": {"every": period, "stagger": staggered}} | ({"mttr": mttr} if mttr else {})
            blocks = [rbd.Block(f"b{place}_{number}", rate=rate * hair, **keys) for number, rate in enumerate(rates)]
            stages.append(rbd.k_of_n(need, *([len(rates) * blocks[0]] if beta else blocks)))
            causes += [{"blocks": [f"b{place}_0"], "beta": beta}] * bool(beta)
        return rbd.System(rbd.series(*stages), common_cause=causes).availability().unavailability

    return mean


def best_age(shape, scale, planned, unplanned, period):
    belt = _belts(shape, scale, unplanned, {"age": "T", "cost": planned})
    return lambda: rbd.System(next(belt), parameters={"T": period}).solve("T", minimize="cost_rate").achieved


def calendar_cost(shape, scale, planned, unplanned, period):
    belt = _belts(shape, scale, unplanned, {"every": period, "cost": planned})
    return lambda: rbd.System(next(belt)).cost().cost_rate


def _belts(shape, scale, price, plan):
    """Each differs by a hair, so that no answer is remembered."""
    keys = {"law": "weibull", "shape": shape, "mttr": 1e-6, "repair_cost": price, "replace": plan}
    return (rbd.Block("belt", scale=scale + 1e-9 * call, **keys) for call in itertools.count())


def plant(stages):
    """Each stage has three worn pumps with a stock, of which two are needed, and two drives."""
    chance, groups = random.Random(0), []
    for stage in range(stages):
        pump = rbd.Block(
            f"pump{stage}",
            law="weibull",
            shape=chance.uniform(1.5, 3),
            scale=chance.uniform(1e4, 3e4),
            repair={"law": "lognormal", "mean": 24, "sd": 12},
            stock={"count": 1, "lead_time": 500},
            crew="fitters",
        )
        drive = rbd.Block(f"drive{stage}", mttf=chance.uniform(1e4, 3e4), mttr=12, crew="electricians")
        groups += [rbd.k_of_n(2, 3 * pump), rbd.parallel(2 * drive)]
    system = rbd.System(rbd.series(groups), repair={"crews": {"fitters": 2, "electricians": 1}}, tolerance="1%")
    seeds = itertools.count()
    return lambda: system.with_options(seed=next(seeds)).availability().unavailability


def edit(blocks):
    from tests.benchmarks.editing import edit_on_the_page

    return edit_on_the_page(blocks)


def start_up():
    command = [sys.executable, "-m", "rbd", "eval", Path(__file__).parents[2] / "diagrams" / "bridge.yaml"]
    return lambda: subprocess.run(command, check=True, capture_output=True).returncode


def _graph(wires, rates):
    graph = nx.DiGraph(wires)
    nx.set_node_attributes(graph, rates, "rate")
    return graph

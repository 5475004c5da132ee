"""The inputs of the benchmark as plain data, which every tool gets alike."""

import atexit
import csv
import itertools
import random
import re
import shutil
import tempfile
from pathlib import Path

TERMINALS = {
    "ieee14.csv": ("12", "8"),
    "ieee30.csv": ("26", "5"),
    "ieee57.csv": ("33", "5"),
    "ieee118.csv": ("7", "90"),
    "ieee300.csv": ("1200", "250"),
    "Abilene.graphml": ("2", "3"),
    "Cogentco.graphml": ("180", "182"),
    "Colt.graphml": ("59", "95"),
    "Geant2012.graphml": ("11", "37"),
    "GtsCe.graphml": ("143", "66"),
    "Interoute.graphml": ("60", "99"),
    "Kdl.graphml": ("686", "746"),
    "TataNld.graphml": ("116", "139"),
    "UsCarrier.graphml": ("147", "40"),
}
"""Far-apart nodes of the IEEE power test cases and of carrier networks from the Internet Topology Zoo."""

WITH_NEGATION = ("cea9601", "das9601", "das9701")
LEFT_OUT_TREES = (*WITH_NEGATION, "nus9601")
"""The last fits in the memory of neither tool."""


def grid(width, length=None):
    """A grid whose links fail, from one corner to the opposite one."""
    length = length or width
    links = [(f"{i}_{j}", f"{i}_{j + 1}") for i in range(length) for j in range(width - 1)]
    links += [(f"{i}_{j}", f"{i + 1}_{j}") for i in range(length - 1) for j in range(width)]
    return {"links": links, "source": "0_0", "sink": f"{length - 1}_{width - 1}", "link_p": 0.9, "node_p": None}


def real_networks(folder):
    found = {}
    for name, (source, sink) in TERMINALS.items():
        if path := next(folder.rglob(name), None):
            found[path.stem] = {"links": _links(path), "source": source, "sink": sink, "link_p": 0.9, "node_p": 0.99}
    return found


def real_networks_in_rows(folder, copies=10):
    """The sink of each copy is linked to the source of the next."""

    def row(links, source, sink, **chances):
        links = [(f"{tail}.{copy}", f"{head}.{copy}") for copy in range(copies) for tail, head in links]
        links += [(f"{sink}.{copy}", f"{source}.{copy + 1}") for copy in range(copies - 1)]
        return {"links": links, "source": f"{source}.0", "sink": f"{sink}.{copies - 1}", **chances}

    return {name: row(**network) for name, network in real_networks(folder).items()}


def all_terminals(folder):
    return {name: {"links": network["links"], "link_p": 0.99} for name, network in real_networks(folder).items()}


def _links(path):
    if path.suffix == ".csv":
        links = [row[:2] for row in csv.reader(path.read_text().splitlines()[1:])]
    else:
        import networkx

        links = networkx.read_graphml(path).edges()
    return [(tail, head) for tail, head in links if tail != head]


def fault_trees(folder):
    """The Open-PSA files beside ``baobab1.xml``."""
    paths = sorted(path for known in folder.rglob("baobab1.xml") for path in known.parent.glob("*.xml"))
    return {path.stem: {"path": str(path.resolve())} for path in paths if path.stem not in LEFT_OUT_TREES}


def tree_many_times(folder, name="edf9204", top="r1", copies=10):
    """A tree whose top event is that of any of its independent copies."""
    if not (source := next(folder.rglob(f"{name}.xml"), None)):
        return {}
    inside = re.search(r"<opsa-mef>(.*)</opsa-mef>", source.read_text(), re.DOTALL)[1]
    trees = "".join(re.sub(r'name="([^"]+)"', rf'name="\1-{copy}"', inside) for copy in range(copies))
    tops = "".join(f'<gate name="{top}-{copy}"/>' for copy in range(copies))
    whole = f'<define-fault-tree name="all"><define-gate name="top"><or>{tops}</or></define-gate></define-fault-tree>'
    atexit.register(shutil.rmtree, scratch := Path(tempfile.mkdtemp()))
    (path := scratch / "copies.xml").write_text(f"<opsa-mef>{whole}{trees}</opsa-mef>")
    return {"": {"path": str(path)}}


def trees_with_negation(folder):
    return {name: {"path": str(path.resolve())} for name in WITH_NEGATION for path in folder.rglob(f"{name}.xml")}


def group(need, count, rate):
    """``need`` of ``count`` blocks whose rates all differ and lie around ``rate``."""
    return {"need": need, "rates": _rates([f"b{index}" for index in range(count)], rate), "times": [1000.0]}


def pairs(count, times):
    """Stages of two blocks, each wired to both of the next."""
    stages = [["source"], *([f"a{stage}", f"b{stage}"] for stage in range(count)), ["sink"]]
    wires = [wire for one, other in itertools.pairwise(stages) for wire in itertools.product(one, other)]
    return _wired(wires, 1e-5, [1000 * (step + 1) / times for step in range(times)])


def uncertain_pairs(count, draws):
    """Pairs in series. Both blocks of a pair have one lognormal rate, known to a factor of about three."""
    return {"medians": list(_rates(range(count), 5e-5).values()), "sigma": 0.67, "time": 1000.0, "count": draws}


def mesh(width, depth):
    """Layers of blocks, each of which feeds the three nearest in the next layer, around a cylinder."""
    wires = [("source", f"m0_{row}") for row in range(width)]
    wires += [
        (f"m{layer}_{row}", f"m{layer + 1}_{(row + step) % width}")
        for layer, row, step in itertools.product(range(depth - 1), range(width), (-1, 0, 1))
    ]
    wires += [(f"m{depth - 1}_{row}", "sink") for row in range(width)]
    return _wired(wires, 5e-4, [1000.0])


def capacity_stages(count, width):
    """Stages of blocks in parallel, whose capacities differ, with a header between one and the next."""
    chance, wires, capacities = random.Random(0), [], {}
    headers = ["source", *(f"h{stage}" for stage in range(1, count)), "sink"]
    for stage, row in itertools.product(range(count), range(width)):
        wires += [(headers[stage], f"b{stage}_{row}"), (f"b{stage}_{row}", headers[stage + 1])]
        capacities[f"b{stage}_{row}"] = chance.randrange(20, 65, 5)
    return {"wires": wires, "capacities": capacities, "p": 0.99}


def flow_grid(size):
    """A square grid of links with capacities from 1 to 5, which carry the flow right and down to the far corner."""
    chance, wires, capacities = random.Random(0), [], {}
    ends = {"0_0": "source", f"{size - 1}_{size - 1}": "sink"}
    for tail, head in grid(size)["links"]:
        wires += [(ends.get(tail, tail), link := f"{tail}-{head}"), (link, ends.get(head, head))]
        capacities[link] = chance.randint(1, 5)
    return {"wires": wires, "capacities": capacities, "p": 0.9}


def mission(stages, width, phases):
    """In each phase, each stage of equal width needs some of its blocks, or none, at random."""
    chance = random.Random(0)
    names = [[f"b{stage}_{row}" for row in range(width)] for stage in range(stages)]
    needs = [[(chance.randint(0, width), stage) for stage in names] for _ in range(phases)]
    return {
        "phases": [(chance.randint(1, 20), [stage for stage in some if stage[0]]) for some in needs],
        "rates": _rates([name for stage in names for name in stage], 1e-4),
    }


def bridge_lives(count):
    return {"rates": _rates("ABCDE", 1e-3), "count": count}


def crew_queue(hours):
    """Three of five Weibull units with lognormal repairs and one crew, watched for so many hours in all."""
    return {"units": 5, "need": 3, "shape": 1.5, "scale": 200.0, "mu": 2.5, "sigma": 0.5, "crews": 1, "hours": hours}


def safety_function(staggered):
    """2oo3 sensors, a logic solver and 1oo2 valves. A group has a need, a period, a beta, and a rate a channel."""
    groups = [(2, 8760, 0.05, [5e-7] * 3), (1, 8760, 0, [2e-8]), (1, 17520, 0.1, [2e-6] * 2)]
    return {"groups": groups, "staggered": staggered, "mttr": 8 if staggered else 0}


def tested_pairs(count):
    rates = list(_rates(range(2 * count), 1e-6).values())
    groups = [(1, (2190, 4380, 8760, 17520)[pair % 4], 0, rates[2 * pair : 2 * pair + 2]) for pair in range(count)]
    return {"groups": groups, "staggered": False, "mttr": 8}


def worn_belt():
    """A Weibull life, the prices of a planned replacement and of a failure, and a period."""
    return {"shape": 2.5, "scale": 1000.0, "planned": 100.0, "unplanned": 1000.0, "period": 400.0}


def _wired(wires, rate, times):
    blocks = dict.fromkeys(head for _, head in wires if head != "sink")
    return {"wires": wires, "rates": _rates(blocks, rate), "times": times}


def _rates(names, typical):
    chance = random.Random(0)
    return {name: typical * chance.uniform(0.5, 1.5) for name in names}

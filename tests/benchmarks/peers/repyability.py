"""How RePyability does each kind of work. Making its component models is not timed."""

import itertools
import subprocess
import sys

import numpy as np
import repyability
import scipy.stats
import surpyval


def network(links, source, sink, link_p, node_p):
    link = surpyval.FixedEventProbability.from_params(1 - link_p)
    node = node_p and surpyval.FixedEventProbability.from_params(1 - node_p)
    named = {("link", number): (*ends, link) for number, ends in enumerate(links)}
    nodes = node and {end: node for ends in links for end in ends}
    return lambda: repyability.Network(named, source, sink, nodes).sf()


def group(need, rates, times):
    if need == len(rates):
        return wired(list(zip(["source", *rates], [*rates, "sink"], strict=True)), rates, times)
    wires = [wire for name in rates for wire in (("source", name), (name, "sink"))]
    return wired(wires, rates, times, {"sink": need})


def wired(wires, rates, times, voters=None):
    wires, models = list(map(tuple, wires)), _exponentials(rates)
    return lambda: repyability.NonRepairableRBD(wires, models, voters).sf(np.array(times))


def draws(medians, sigma, time, count):
    stages = [("source",), *((f"a{n}", f"b{n}") for n in range(len(medians))), ("sink",)]
    wires = [wire for one, other in itertools.pairwise(stages) for wire in itertools.product(one, other)]
    pairs = dict(zip(stages[1:-1], medians, strict=True))
    shared = {pair: surpyval.Exponential.from_params([median]) for pair, median in pairs.items()}
    models = {name: model for pair, model in shared.items() for name in pair}
    laws = {pair: {"failure_rate": scipy.stats.lognorm(sigma, scale=median)} for pair, median in pairs.items()}

    def spread():
        system = repyability.NonRepairableRBD(wires, models)
        found = system.sf_uncertainty(time, laws, n_draws=count, seed=1, sampling="sobol")
        return np.quantile(1 - np.ravel(found.samples), [0.05, 0.5, 0.95])

    return spread


def capacity(wires, capacities, p):
    wires, block = list(map(tuple, wires)), surpyval.FixedEventProbability.from_params(1 - p)
    perfect = repyability.PerfectReliability
    models = {head: block if head in capacities else perfect for _, head in wires if head != "sink"}
    return lambda: repyability.NonRepairableRBD(wires, models, capacity=capacities).capacity_distribution().mean


def mission(phases, rates, by_phase=False):
    models = _exponentials(rates)

    def diagram(stages):
        voters = ["source", *(f"vote after {names[0]}" for _, names in stages)]
        wires = [(voters[-1], "sink")]
        for before, after, (_, names) in zip(voters, voters[1:], stages, strict=False):
            wires += [wire for name in names for wire in ((before, name), (name, after))]
        nodes = {name: models[name] for _, names in stages for name in names}
        needs = {voter: need for voter, (need, _) in zip(voters[1:], stages, strict=True)}
        return repyability.NonRepairableRBD(wires, nodes | dict.fromkeys(needs, repyability.PerfectReliability), needs)

    def reliability():
        listed = [(number, hours, diagram(stages)) for number, (hours, stages) in enumerate(phases)]
        whole = repyability.PhasedMission(listed)
        return np.array(list(whole.phase_failure_probabilities().values())) if by_phase else whole.reliability()

    return reliability


def bridge_lives(rates, count):
    """Its diagrams are one-way, so the middle block stands in two places."""
    a, b, c, d, e = rates
    wires = [("source", a), ("source", b), (a, d), (b, e), (d, "sink"), (e, "sink")]
    wires += [(a, c), (c, e), (b, "again"), ("again", d)]
    models = _exponentials(rates) | {"again": c}
    return lambda: repyability.NonRepairableRBD(wires, models).random(count, seed=1).mean()


def crew_queue(units, need, shape, scale, mu, sigma, crews, hours):
    unit = {
        "reliability": surpyval.Weibull.from_params([scale, shape]),
        "repairability": surpyval.LogNormal.from_params([mu, sigma]),
    }
    wires = [wire for number in range(units) for wire in (("source", number), (number, "sink"))]
    histories = 1000

    def unavailability():
        system = repyability.RepairableRBD(wires, dict.fromkeys(range(units), unit), {"sink": need}, repair_crews=crews)
        result = system.availability(hours / histories, mc_samples=histories, seed=1, curve_points=2)
        return 1 - result.sample_mean_availability

    return unavailability


def pfd(groups, staggered, mttr):
    calls, exponential = itertools.count(), surpyval.Exponential.from_params

    def mean():
        hair, wires, blocks, voters, causes, last = 1 + 1e-13 * next(calls), [], {}, {}, [], "source"
        for place, (need, period, beta, rates) in enumerate(groups):
            names, vote = [f"b{place}_{number}" for number in range(len(rates))], f"vote{place}"
            for number, (name, rate) in enumerate(zip(names, rates, strict=True)):
                blocks[name] = {
                    "reliability": exponential([rate * hair]),
                    "repairability": exponential([1 / mttr]) if mttr else "instant",
                    "inspection": {"interval": period, "offset": staggered * number * period / len(rates)},
                }
                wires += [(last, name), (name, vote)]
            blocks[vote], voters[vote], last = repyability.PerfectReliability, need, vote
            causes += [repyability.CCFGroup(names, repyability.BetaFactor(beta))] if beta else []
        system = repyability.RepairableRBD([*wires, (last, "sink")], blocks, voters, ccf_groups=causes or None)
        return 1 - system.mean_availability()

    return mean


def best_age(shape, scale, planned, unplanned, period):
    lives, prices = _lives(shape, scale), {"planned_cost": planned, "unplanned_cost": unplanned}
    return lambda: repyability.NonRepairable(next(lives), **prices).optimal_replacement_policy().cost_rate


def calendar_cost(shape, scale, planned, unplanned, period):
    lives, wires = _lives(shape, scale), [("source", "belt"), ("belt", "sink")]
    keys = {"repairability": "instant", "repair_cost": unplanned}
    keys["preventive"] = {"interval": period, "policy": "block", "cost": planned}
    return lambda: repyability.RepairableRBD(wires, {"belt": keys | {"reliability": next(lives)}}).expected_cost_rate()


def _lives(shape, scale):
    """Each differs by a hair, so that no answer is remembered."""
    return (surpyval.Weibull.from_params([scale + 1e-9 * call, shape]) for call in itertools.count())


def start_up():
    return lambda: subprocess.run([sys.executable, "-c", "import repyability"], check=True).returncode


def _exponentials(rates):
    return {name: surpyval.Exponential.from_params([rate]) for name, rate in rates.items()}

"""The reliability of a small model, straight from the meaning of its graph."""

import math

import numpy as np

from rbd.model.meaning import holds
from rbd.model.parameters import parameter_values
from rbd.model.unfold import unfold


def reliability(model, t=0.0, **values):
    """The sum over all states of the blocks."""
    values = parameter_values(model) | values
    assembly = unfold(model, values, expand=True, cause_events=False)
    leaves = list(assembly.leaves)
    chances = [float(model.blocks[leaf.block].life.bind(values).curves(np.array([t])).r[0]) for leaf in leaves]
    total = 0.0
    for state in range(2 ** len(leaves)):
        works = {leaf: state >> place & 1 for place, leaf in enumerate(leaves)}
        if holds(assembly, works.__getitem__):
            total += math.prod(p if works[leaf] else 1 - p for leaf, p in zip(leaves, chances, strict=True))
    return total


def warnings_of(model):
    return "\n".join(map(str, model.warnings))

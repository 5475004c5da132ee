"""What people call the nodes and links of a network whose file knows them by ids."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from rbd.model.model import Model

NO_LABEL = "None"
"""What the Topology Zoo and igraph write for a node that has none."""


class Labels(dict[str, str]):
    """The label of each name. One that has none is its own."""

    def __missing__(self, name: str) -> str:
        return name

    def of(self, names: Iterable[str]) -> tuple[str, ...]:
        return tuple(self[name] for name in names)


def labels_of(model: Model) -> Labels:
    """The label of each node and link that has one. A link that is named after its ends is called after their labels.

    Where two would be called alike, each has its name added.
    """
    graph = model.graph
    labels = {
        name: " ".join(label.split()) for name, label in graph.labels.items() if label.strip() not in ("", NO_LABEL)
    }
    nodes = (
        _distinct({name: labels.get(name, name) for name in graph.nodes if name not in graph.links}) if labels else {}
    )
    links = {}
    for name, (tail, head, _) in graph.links.items() if labels else ():
        ends = next((ends for ends in ((tail, head), (head, tail)) if name.startswith("-".join(ends))), None)
        after_ends = ends and "-".join(nodes[end] for end in ends) + name.removeprefix("-".join(ends))
        links[name] = labels.get(name) or after_ends or name
    return Labels({name: label for name, label in _distinct(nodes | links).items() if label != name})


def _distinct(labels: dict[str, str]) -> dict[str, str]:
    counts = Counter(labels.values())
    return {
        name: label if counts[label] == 1 or label == name else f"{label} ({name})" for name, label in labels.items()
    }

"""How Graphillion solves a network whose links fail. It aborts when out of memory, so each call has a process."""

import multiprocessing
import signal
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from graphillion import GraphSet

MOST_SECONDS = 20


def network(links, source, sink, link_p, node_p):
    assert node_p is None
    return _apart(links, link_p, [source, sink])


def all_terminals(links, link_p):
    return _apart(links, link_p, sorted({end for link in links for end in link}))


def _apart(links, link_p, terminals):
    """It takes no parallel links, so those are merged first."""
    chances = {link: 1 - (1 - link_p) ** count for link, count in Counter(map(tuple, map(sorted, links))).items()}

    def reliability():
        with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
            return pool.submit(_reliability, chances, terminals).result()

    return reliability


def _reliability(chances, terminals):
    signal.alarm(MOST_SECONDS)
    GraphSet.set_universe(list(chances))
    return GraphSet.reliability(chances, terminals)

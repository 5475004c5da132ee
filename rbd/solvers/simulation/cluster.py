"""Batches on a Dask cluster, through the optional ``dask`` extra."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from rbd.errors import InputError
from rbd.solvers.simulation.batches import Effort

SECONDS_TO_CONNECT = 10
SECONDS_FOR_WORKERS = 10


@contextmanager
def on_cluster(effort: Effort, address: str) -> Iterator[Effort]:
    """The same effort on the scheduler at this address, which gives the batches of a lost worker to another."""
    remedy = "give the address of a running scheduler, such as tcp://HOST:8786"
    if not address.strip():
        raise InputError("the address of the cluster is empty", remedy)
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a cluster needs Dask", "install it with: pip install 'rbd-engine[dask]'") from None
    try:
        client = Client(address, timeout=SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at '{address}': {error}", remedy) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=SECONDS_FOR_WORKERS)
        except TimeoutError:
            raise InputError(
                f"the scheduler at '{address}' has no workers", f"start some: dask worker {address}"
            ) from None
        jobs = effort.jobs or sum(client.nthreads().values())
        yield replace(effort, executor=client.get_executor(pure=False), jobs=jobs)

"""Reaching a cluster."""

import logging
import signal
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import TypeAlias

from dask.system import CPU_COUNT
from distributed import Client, LocalCluster, WorkerPlugin
from distributed.deploy.cluster import Cluster

Scheduler: TypeAlias = str | Client | Cluster | None

_LOOPBACK = "127.0.0.1"


@contextmanager
def connect(scheduler: Scheduler, workers: int | None) -> Iterator[Client]:
    """Closes only what it has opened."""
    if workers is not None and (scheduler is not None or workers < 1):
        raise ValueError("workers is the size of a local cluster: at least 1, and no scheduler")
    with ExitStack() as opened:
        if scheduler is None:
            scheduler = opened.enter_context(local_cluster(workers or CPU_COUNT))
        if isinstance(scheduler, Client):
            yield scheduler
        else:
            yield opened.enter_context(Client(scheduler, set_as_default=False))


def local_cluster(workers: int) -> LocalCluster:
    """Dask runs any code that reaches its ports, so all of them are on loopback."""
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host=_LOOPBACK,
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": f"{_LOOPBACK}:0"},
        # Dask cannot spill a solver's memory, and would pause the worker for good.
        memory_limit=0,
        silence_logs=logging.CRITICAL,
        plugins=[_IgnoreCtrlC()],
    )


class _IgnoreCtrlC(WorkerPlugin):
    """The terminal sends it to local workers too, but it is for their client to act on."""

    def setup(self, worker: object) -> None:
        signal.signal(signal.SIGINT, signal.SIG_IGN)

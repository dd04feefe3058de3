"""The functions that run on the scheduler."""

import time
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from distributed import SchedulerPlugin
from distributed.core import Status
from distributed.scheduler import heartbeat_interval

# A worker counts as frozen after three missed heartbeats and this long. A false alarm only means
# that some of its work is done twice.
_SILENCE_SECONDS = 2.0


@dataclass(frozen=True)
class Census:
    """The state of the workers at one moment."""

    threads: dict[str, int]
    """By address, for each worker that takes tasks."""
    paused: set[str]
    frozen: set[str]
    stuck: set[object]
    """The keys of the tasks that wait on a paused or frozen worker, or whose result does."""


def take_census(dask_scheduler: Any) -> Census:
    workers = dask_scheduler.workers
    heard_since = time.time() - _SILENCE_SECONDS - 3 * heartbeat_interval(len(workers))
    frozen = {address for address, state in workers.items() if state.last_seen < heard_since}
    paused = {address for address, state in workers.items() if state.status == Status.paused}
    stalled = frozen | paused
    return Census(
        threads={name: state.nthreads for name, state in workers.items() if name not in stalled},
        paused=paused,
        frozen=frozen,
        stuck={task.key for address in stalled for task in workers[address].processing}
        | {task.key for address in frozen for task in workers[address].has_what},
    )


class _Lease(SchedulerPlugin):
    """Takes a job off the cluster when its client goes, however that happens."""

    def __init__(self, name: str, client: str) -> None:
        self.name, self._client = name, client

    def remove_client(self, scheduler: Any, client: str) -> None:
        if client == self._client:
            scheduler.loop.add_callback(remove_job, self.name, scheduler)


async def install_job(name: str, job: bytes, client: str, dask_scheduler: Any) -> None:
    """The lease and the job arrive in one step, so that a client cannot die between them."""
    if client in dask_scheduler.clients:
        dask_scheduler.add_plugin(_Lease(name, client), name=name)
        await dask_scheduler.register_worker_plugin(None, job, name, idempotent=False)


async def remove_job(name: str, dask_scheduler: Any) -> None:
    # It may be gone already, and so may a worker that is being told.
    with suppress(ValueError, OSError):
        dask_scheduler.remove_plugin(name)
        await dask_scheduler.unregister_worker_plugin(None, name)

"""Keeping one job's state on the workers, and getting its tasks done in spite of bad workers."""

import math
import random
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from threading import Event, Thread
from typing import Any

from distributed import Client, Future, KilledWorker, WorkerPlugin, as_completed, get_worker
from distributed.core import Status
from distributed.protocol.pickle import dumps

from .. import _native
from ._scheduler import Census, install_job, remove_job, take_census

_POLL_SECONDS = 0.002
_SECONDS_BETWEEN_CENSUSES = 0.5
# How long the end of a job waits for the workers to hear of it.
_FAREWELL_SECONDS = 1.0
# How long all workers may be paused before the job is given up.
_PAUSE_SECONDS = 60.0
# On how many workers a task that has failed is tried again.
_RETRIES = 4


class Job(WorkerPlugin):
    """What each worker keeps between tasks. The scheduler also gives it to workers that join."""

    def __init__(self) -> None:
        self.name = f"hallroot-{uuid.uuid4().hex}"
        self.version = _native.VERSION

    def setup(self, worker: Any) -> None:
        self.stop = Event()
        self._watch_memory(worker)

    def teardown(self, worker: object) -> None:
        self.stop.set()

    def free_memory(self) -> None:
        """Drops what can be made again. Dask cannot spill it, so a pause would never end."""

    def _watch_memory(self, worker: Any) -> None:
        if worker.status == Status.paused:
            self.free_memory()
        if not self.stop.is_set():
            worker.loop.call_later(_SECONDS_BETWEEN_CENSUSES, self._watch_memory, worker)


def _call(job_name: str, method: str, *arguments: object) -> object:
    job: Any = get_worker().plugins.get(job_name)
    if job is None:
        raise RuntimeError("the job has ended on this worker")
    if job.version != _native.VERSION:
        raise RuntimeError(f"a worker has hallroot {_native.VERSION}, and not {job.version}")
    return getattr(job, method)(*arguments)


@dataclass(eq=False)
class _Task:
    tag: object
    method: str
    arguments: tuple[object, ...]
    futures: list[Future[Any]] = field(default_factory=list)
    """One for each time that it is on the cluster now. The first result counts."""
    allowed: set[str] | None = None
    """The workers that the last future is restricted to."""
    retried_on: set[str] = field(default_factory=set)


class Tasks:
    """Calls of a job's methods on workers. Leaving the `with` block stops them all.

    Dask itself runs a task again if its worker dies. This does so if the worker is paused or
    frozen, or if the task raises. Nothing here waits for a worker, since it may never answer.
    """

    def __init__(
        self, client: Client, job: Job, should_stop: Callable[[], bool] = lambda: False
    ) -> None:
        self._client, self._job, self._should_stop = client, job, should_stop
        self._tasks: set[_Task] = set()
        self._by_future: dict[Future[Any], _Task] = {}
        self._ended = as_completed(loop=client.loop, with_results=True, raise_errors=False)
        self._census, self._counted = Census({}, set(), set(), set()), -math.inf
        self._last_unpaused = time.monotonic()

    def __enter__(self) -> "Tasks":
        installing = self._ask(install_job, self._job.name, dumps(self._job), self._client.id)
        try:
            while installing.is_alive() and not self._census.frozen and not self._should_stop():
                installing.join(_POLL_SECONDS)
                self._look_around()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *exception: object) -> None:
        # Cancelling does not reach a task that is running, but the job's teardown does. Neither
        # matters on a worker or a scheduler that has gone.
        with suppress(Exception):
            self._client.cancel(list(self._by_future))
        self._ask(remove_job, self._job.name).join(_FAREWELL_SECONDS)

    def __len__(self) -> int:
        return len(self._tasks)

    def threads(self) -> int:
        """How many tasks can run at once."""
        return sum(self._census.threads.values())

    def start(self, tag: object, method: Callable[..., object], *arguments: object) -> None:
        task = _Task(tag, method.__name__, arguments)
        self._tasks.add(task)
        self._submit(task, set(self._census.threads) if self._census.frozen else set())

    def collect(self) -> list[tuple[Any, Any]]:
        """The tag and the result, or the exception, of each that has ended. It waits a moment."""
        self._look_around()
        if not self._ended.has_ready():
            time.sleep(_POLL_SECONDS)
            return []
        ended = []
        for future, result in self._ended.next_batch(block=False):
            if (task := self._by_future.pop(future, None)) is None:
                continue
            task.futures.remove(future)
            if future.status == "cancelled":
                raise ConnectionError(f"the scheduler cancelled a task: {result}")
            is_error = future.status == "error"
            if is_error and not isinstance(result[1], KilledWorker) and self._retry(task):
                continue
            self._tasks.remove(task)
            for duplicate in task.futures:
                del self._by_future[duplicate]
                duplicate.cancel()
            ended.append((task.tag, result[1] if is_error else result))
        return ended

    def _submit(self, task: _Task, allowed: set[str]) -> None:
        """If `allowed` is empty, any worker may take it."""
        key = f"hallroot-{task.method}-{uuid.uuid4().hex}"
        task.allowed = allowed or None
        future = self._client.submit(
            _call, self._job.name, task.method, *task.arguments, key=key, workers=task.allowed
        )
        task.futures.append(future)
        self._by_future[future] = task
        self._ended.add(future)

    def _retry(self, task: _Task) -> bool:
        untried = [worker for worker in self._census.threads if worker not in task.retried_on]
        if not untried or len(task.retried_on) == _RETRIES:
            return False
        worker = random.choice(untried)
        task.retried_on.add(worker)
        self._submit(task, {worker})
        return True

    def _look_around(self) -> None:
        """Now and then, sends the tasks that are stuck to other workers."""
        if self._client.status not in ("running", "connecting"):
            raise ConnectionError("the connection to the scheduler was lost")
        if time.monotonic() - self._counted < _SECONDS_BETWEEN_CENSUSES:
            return
        census = self._census = self._client.run_on_scheduler(take_census)
        self._counted = time.monotonic()
        if census.threads or not census.paused:
            self._last_unpaused = self._counted
        elif self._counted - self._last_unpaused > _PAUSE_SECONDS:
            raise RuntimeError("Dask has paused every worker: they need a higher memory limit")
        for task in self._tasks if census.threads else ():
            is_stranded = task.allowed is not None and task.allowed.isdisjoint(census.threads)
            if is_stranded or all(future.key in census.stuck for future in task.futures):
                self._submit(task, set(census.threads))

    def _ask(self, function: Callable[..., object], *arguments: object) -> Thread:
        """Runs on the scheduler what may wait for a worker. Tasks show any failure of it."""

        def run() -> None:
            with suppress(Exception):
                self._client.run_on_scheduler(function, *arguments)

        thread = Thread(target=run, daemon=True)
        thread.start()
        return thread

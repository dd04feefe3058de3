import os
import shutil
import subprocess
import sys

import pytest
from distributed import Client
from support import wait_until


def needs(program):
    if shutil.which(program) is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{program} is not installed")


@pytest.fixture
def minizinc():
    needs("minizinc")


@pytest.fixture
def veripb():
    needs("veripb")


class Cluster:
    """`dask scheduler` and `dask worker`, each in a process of its own, on loopback."""

    def __init__(self, folder):
        self.folder, self.processes = folder, []
        file = folder / "scheduler.json"
        # With the timeout, nothing is left behind even if pytest is killed.
        self.start("scheduler", "--port", "0", "--scheduler-file", file, "--idle-timeout", "300")
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        self.client = Client(scheduler_file=str(file), set_as_default=False)
        self.address = self.client.scheduler.address

    def start(self, *arguments):
        loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        with open(self.folder / f"{len(self.processes)}.log", "w") as log:
            command = [sys.executable, "-m", "dask", *arguments, *loopback]
            # In a folder of its own, a worker cannot reach a test's files by relative paths.
            self.processes.append(subprocess.Popen(command, cwd=self.folder, stderr=log))

    def add_worker(self):
        flags = ["--nthreads", "1", "--no-nanny", "--local-directory", self.folder]
        self.start("worker", self.address, *flags)

    def workers(self):
        return sorted(self.client.nthreads())

    def fill(self):
        alive = [process for process in self.processes[1:] if process.poll() is None]
        for _ in range(2 - len(alive)):
            self.add_worker()
        wait_until(lambda: len(self.workers()) == 2)

    def doom(self, state, count):
        """Makes one worker kill itself when its `count`th task of ours gets into `state`."""

        def install(dask_worker):
            class Doom:
                seen = 0

                def transition(self, key, start, finish, **_):
                    self.seen += finish == state and str(key).startswith("hallroot-")
                    if self.seen == count:
                        os.kill(os.getpid(), 9)

            dask_worker.plugins["doom"] = Doom()
            return os.getpid()

        (pid,) = self.client.run(install, workers=self.workers()[:1]).values()
        return next(process for process in self.processes if process.pid == pid)

    def is_idle(self):
        def is_busy(dask_worker):
            jobs = [name for name in dask_worker.plugins if name.startswith("hallroot-")]
            return bool(jobs or dask_worker.active_threads)

        return not any(self.client.run(is_busy).values())

    def close(self):
        self.client.close()
        for process in self.processes:
            process.kill()
            process.wait()


@pytest.fixture(scope="session")
def shared_cluster(tmp_path_factory):
    cluster = Cluster(tmp_path_factory.mktemp("cluster"))
    yield cluster
    cluster.close()


@pytest.fixture
def cluster(shared_cluster):
    """A scheduler with two workers."""
    shared_cluster.fill()
    return shared_cluster

"""`hallroot compare` with its runs on workers.

The command itself plans, resumes, stores and tabulates, and on a worker it makes each row. This
only carries lines and files between the two: see `src/cli/compare/delegation.rs` of the solver.
"""

import json
import os
import sys
import tempfile
import zlib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from subprocess import PIPE, Popen, TimeoutExpired

from distributed import Client, get_worker

from ._connection import Scheduler, connect
from ._executable import executable
from ._tasks import Job, Tasks

_ANNOUNCEMENT = '{"runs":'
_POLL_SECONDS = 0.02


def compare(
    arguments: Iterable[str | os.PathLike[str]],
    *,
    scheduler: Scheduler = None,
    workers: int | None = None,
) -> int:
    """Runs `hallroot compare` with `arguments`, prints its table, and returns its exit status.

    `scheduler` is an address, or a Dask client or cluster. Without one, a local cluster of
    `workers` processes is started, by default one for each core.
    """
    if isinstance(arguments, str):
        raise TypeError("the arguments are a list, such as ['model.fzn', '--seeds', '3']")
    command = [executable(), "compare", "--delegate", *arguments]
    with Popen(command, stdin=PIPE, stdout=PIPE, encoding="utf-8") as planner:
        assert planner.stdin is not None
        assert planner.stdout is not None
        try:
            first_line = planner.stdout.readline()
            if not first_line.startswith(_ANNOUNCEMENT):
                sys.stdout.write(first_line)
            elif runs := json.loads(first_line)["runs"]:
                with connect(scheduler, workers) as client:
                    _spread(runs, client, planner)
        finally:
            with suppress(BrokenPipeError):
                planner.stdin.close()
            sys.stdout.write(planner.stdout.read())
    return planner.returncode


def _spread(runs: list[dict[str, str]], client: Client, planner: Popen[str]) -> None:
    failures: list[BaseException] = []
    with Tasks(client, _Runs()) as tasks:
        # Unlike scattered data, a task's result can be made again when its worker dies.
        contents = {
            file: client.submit(bytes, zlib.compress(Path(file).read_bytes(), 1), pure=False)
            for file in {run["file"] for run in runs}
        }
        for run in runs:
            tasks.start(None, _Runs.carry_out, run["job"], contents[run["file"]])
        while tasks and planner.poll() is None:
            for _, row in tasks.collect():
                if isinstance(row, BaseException):
                    failures.append(row)
                    continue
                # A planner that has ended has said why.
                with suppress(BrokenPipeError):
                    print(row, file=planner.stdin, flush=True)
    if failures:
        raise RuntimeError(f"{len(failures)} runs have no result: {failures[0]}") from failures[0]


class _Runs(Job):
    def carry_out(self, job: str, contents: bytes) -> str:
        """The row of one run."""
        with tempfile.TemporaryDirectory(dir=get_worker().local_directory) as folder:
            file = Path(folder, "instance")
            file.write_bytes(zlib.decompress(contents))
            # It ends with its input, and so with this worker. In a session of its own, it gets no
            # Ctrl-C that is meant for the terminal.
            with Popen(
                [executable(), "compare", "--carry-out", job, str(file)],
                stdin=PIPE,
                stdout=PIPE,
                stderr=PIPE,
                encoding="utf-8",
                start_new_session=True,
            ) as process:
                while process.poll() is None and not self.stop.is_set():
                    with suppress(TimeoutExpired):
                        process.wait(_POLL_SECONDS)
                row, complaint = process.communicate()
        if process.returncode != 0:
            raise RuntimeError(complaint.strip() or f"exit status {process.returncode}")
        return row.strip()

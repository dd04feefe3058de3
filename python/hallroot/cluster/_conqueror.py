"""A worker's part in cube and conquer."""

import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from distributed import get_worker

from .. import _native
from ._ledger import Cube, Cut
from ._tasks import Job


@dataclass(frozen=True)
class Report:
    """What one task found out."""

    outcome: dict[str, Any]
    closed: Cube | None
    """The cube, or a larger one, in which nothing better than the best solution is left."""
    splits: list[tuple[Cube, Cut]]
    seconds: float
    worker: str


class Conqueror(Job):
    """Each thread of a worker has one solver, which keeps its nogoods from cube to cube."""

    def __init__(self, build: Callable[[], _native.Model], options: Mapping[str, object]) -> None:
        super().__init__()
        self._build, self._options = build, options

    def setup(self, worker: object) -> None:
        self._solvers: dict[int, _native.Solver] = {}
        super().setup(worker)

    def teardown(self, worker: object) -> None:
        super().teardown(worker)
        self.free_memory()

    def free_memory(self) -> None:
        self._solvers = {}

    def scout(self, seconds: float) -> Report:
        """Searches the whole problem as a single solver does, which finds good solutions sooner."""
        started = time.monotonic()
        outcome = self._build().solve({**self._options, "time_limit": seconds}, None, self.stop)
        is_closed = outcome["status"] in ("optimal", "unsatisfiable") or outcome["limited_by_range"]
        return _report(outcome, () if is_closed else None, [], started)

    def conquer(self, cube: Cube, best: int | None, seconds: float, depth: int) -> Report:
        """Looks in `cube` for better than `best`, and splits it if that takes too long."""
        started, thread, solvers = time.monotonic(), threading.get_ident(), self._solvers
        # It is put back only after it has worked without an exception.
        solver = solvers.pop(thread, None) or _native.Solver(self._build(), self._options)
        limits = {"time_limit": seconds}
        outcome, length = solver.conquer(cube, best, limits, self.stop)
        is_answered = outcome["values"] is not None and outcome["objective"] is None
        splits = []
        if length is None and not is_answered:
            splits = [(tuple(c), cut) for c, cut in solver.split(cube, depth, limits, self.stop)]
        solvers[thread] = solver
        return _report(outcome, None if length is None else cube[:length], splits, started)


def _report(
    outcome: dict[str, Any], closed: Cube | None, splits: list[tuple[Cube, Cut]], started: float
) -> Report:
    return Report(outcome, closed, splits, time.monotonic() - started, get_worker().address)

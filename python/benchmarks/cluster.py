"""Measures what a cluster costs, and estimates cube and conquer on more workers.

It prints the figures of docs/cluster.md, and takes about two minutes on two idle cores.
"""

import argparse
import contextlib
import heapq
import io
import itertools
import random
import subprocess
import tempfile
import time
from collections import defaultdict, deque
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

from distributed import Client

import hallroot
import hallroot.cluster
from hallroot.cluster import Attempt
from hallroot.cluster._connection import local_cluster
from hallroot.cluster._executable import executable

T = TypeVar("T")

WORKERS = 2
ESTIMATED_WORKERS = 100
COMPARISON_RUNS = 40


def golomb(count: int) -> hallroot.Model:
    model = hallroot.Model()
    marks = model.int_vars(count, 0, count * count)
    model.add(marks[0] == 0, (a < b for a, b in itertools.pairwise(marks)))
    model.add(marks[1] - marks[0] < marks[-1] - marks[-2])
    model.all_different(b - a for a, b in itertools.combinations(marks, 2))
    model.minimize(marks[-1])
    return model


def random_3sat(count: int) -> hallroot.Model:
    """With 4.5 clauses for each variable, it is nearly always unsatisfiable."""
    model, rng = hallroot.Model(), random.Random(0)
    bools = model.bool_vars(count)
    for _ in range(count * 9 // 2):
        model.add(model.any(rng.choice([b, ~b]) for b in rng.sample(bools, 3)))
    return model


def timed(work: Callable[[], T]) -> tuple[T, float]:
    started = time.monotonic()
    return work(), time.monotonic() - started


def replay(attempts: Sequence[Attempt], workers: int, overhead: float) -> float:
    """The time for the recorded attempts, each of which can start once its parent has ended.

    The coordinator hands out one at a time, and takes `overhead` for each.
    """
    children = defaultdict(list)
    for position, attempt in enumerate(attempts):
        children[attempt.parent].append(position)
    waiting, now, coordinator_free = deque(children[None]), 0.0, 0.0
    running: list[tuple[float, int]] = []
    while waiting or running:
        while waiting and len(running) < workers:
            position = waiting.popleft()
            coordinator_free = max(coordinator_free, now) + overhead
            heapq.heappush(running, (coordinator_free + attempts[position].seconds, position))
        now, position = heapq.heappop(running)
        waiting += children[position]
    return now


def measure_cubes(name: str, model: hallroot.Model, client: Client) -> None:
    alone, alone_time = timed(model.solve)
    for first_cubes in (None, 4 * ESTIMATED_WORKERS):
        started, own_time = time.monotonic(), time.process_time()
        result = hallroot.cluster.solve(model, scheduler=client, first_cubes=first_cubes)
        wall, attempts = time.monotonic() - started, result.attempts
        assert (result.status, result.objective_bound) == (alone.status, alone.objective_bound)
        work = sum(attempt.seconds for attempt in attempts)
        # This process is both the coordinator and the scheduler.
        overhead = (time.process_time() - own_time) / len(attempts)
        cells = [name, f"{alone_time:.1f}", first_cubes or "default", len(attempts)]
        cells += [f"{work:.1f}", f"{wall:.1f}", f"{1 - work / (WORKERS * wall):.0%}"]
        cells += [f"{1000 * overhead:.1f}", f"{replay(attempts, WORKERS, overhead):.1f}"]
        cells += [f"{replay(attempts, ESTIMATED_WORKERS, overhead):.1f}" if first_cubes else ""]
        print("|", " | ".join(map(str, cells)), "|", flush=True)


def measure_comparison(client: Client) -> None:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "trivial.cnf")
        file.write_text("p cnf 1 1\n1 0\n")
        arguments = [str(file), "--config", "", "--seeds", str(COMPARISON_RUNS)]
        command = [executable(), "compare", *arguments, "--jobs", str(WORKERS)]
        _, local = timed(lambda: subprocess.check_output(command))
        with contextlib.redirect_stdout(io.StringIO()):
            status, spread = timed(lambda: hallroot.cluster.compare(arguments, scheduler=client))
        assert status == 0
    for place, seconds in (("locally", local), ("on the cluster", spread)):
        print(f"A run of no work takes {1000 * seconds * WORKERS / COMPARISON_RUNS:.0f} ms {place}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--marks", type=int, default=10)
    parser.add_argument("--variables", type=int, default=330)
    flags = parser.parse_args()

    cluster, start_up = timed(lambda: local_cluster(WORKERS))
    with cluster, Client(cluster) as client:
        print(f"A local cluster of {WORKERS} starts in {start_up:.1f} s")
        measure_comparison(client)
        print(
            "| Instance | One solver (s) | First cubes | Attempts | Work (s) | Wall (s) | Idle "
            f"| Dispatch (ms) | Replay, {WORKERS} (s) | Estimate, {ESTIMATED_WORKERS} (s) |"
        )
        print("|---" + 9 * "|--:" + "|")
        measure_cubes(f"Golomb {flags.marks}", golomb(flags.marks), client)
        measure_cubes(f"3-SAT {flags.variables}", random_3sat(flags.variables), client)


if __name__ == "__main__":
    main()

"""The replay behind the manual's estimate."""

import runpy

from support import ROOT

from hallroot.cluster import Attempt


def test_the_replay_waits_for_parents_workers_and_the_coordinator():
    replay = runpy.run_path(ROOT / "python/benchmarks/cluster.py")["replay"]
    attempts = [
        Attempt(parent=parent, seconds=seconds, depth=0, closed=False, worker="")
        for parent, seconds in [(None, 1), (0, 4), (0, 2), (0, 2), (2, 3)]
    ]
    assert [replay(attempts, workers, 0) for workers in (1, 2, 100)] == [12, 8, 6]
    assert replay(attempts, 100, 10) == 54

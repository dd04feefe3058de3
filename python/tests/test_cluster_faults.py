"""Workers that pause, freeze or fail, and clients that are killed."""

import json
import os
import shutil
import signal
from contextlib import contextmanager

import pytest
from distributed.core import Status as WorkerStatus
from support import ROOT, golomb, pigeons, pigeons_cnf, run, start, wait_until

import hallroot.cluster
from hallroot import Status
from hallroot.cluster import _tasks
from hallroot.cluster._scheduler import take_census

FIXTURES = ROOT / "tests/released"


def solve(cluster, model, **settings):
    settings = {"cube_time": 0.003, "first_cubes": 16, **settings}
    return hallroot.cluster.solve(model, scheduler=cluster.client, **settings)


@contextmanager
def on_workers(cluster, count, act):
    """Has `count` workers call `act(worker, tasks so far)` as each task of ours starts."""

    def install(dask_worker):
        class Fault:
            seen = 0

            def transition(self, key, start, finish, **_):
                if finish == "executing" and str(key).startswith("hallroot-"):
                    self.seen += 1
                    act(dask_worker, self.seen)

        dask_worker.plugins["fault"] = Fault()
        return os.getpid()

    def remove(dask_worker):
        dask_worker.plugins.pop("fault", None)
        dask_worker.memory_manager.memory_pause_fraction = 0.8
        dask_worker.status = WorkerStatus.running

    pids = list(cluster.client.run(install, workers=cluster.workers()[:count]).values())
    try:
        yield pids
    finally:
        for pid in pids:
            os.kill(pid, signal.SIGCONT)
        cluster.client.run(remove)
        wait_until(cluster.is_idle)


def pausing():
    def pause(worker, seen):
        if seen == 2:
            worker.memory_manager.memory_pause_fraction = 1e-9
            worker.loop.add_callback(setattr, worker, "status", WorkerStatus.paused)

    return pause


def failing(after):
    def fail(worker, seen):
        for name, job in worker.plugins.items():
            if name.startswith("hallroot-") and seen > after:
                job.version = "broken"

    return fail


def test_the_cubes_of_a_paused_worker_go_to_another(cluster):
    with on_workers(cluster, 1, pausing()):
        result = solve(cluster, pigeons(8))
        assert len(cluster.client.run_on_scheduler(take_census).paused) == 1
    assert (result.status, result.closed_share) == (Status.UNSATISFIABLE, 1)


def test_a_run_whose_workers_all_stay_paused_ends_with_its_best(cluster, monkeypatch):
    monkeypatch.setattr(_tasks, "_PAUSE_SECONDS", 1)
    with on_workers(cluster, 2, pausing()), pytest.warns(UserWarning, match="paused every worker"):
        result = solve(cluster, golomb(12)[0], cube_time=0.2)
    assert result.status == Status.SATISFIABLE


def test_a_frozen_worker_defeats_neither_the_time_limit_nor_the_search(cluster):
    with on_workers(cluster, 1, lambda *_: None) as (pid,):
        os.kill(pid, signal.SIGSTOP)
        assert solve(cluster, pigeons(25), time_limit=0.5).status == Status.UNKNOWN
        assert solve(cluster, golomb(7)[0]).status == Status.OPTIMAL


def test_the_cube_of_a_worker_that_freezes_goes_to_another(cluster):
    def freeze(worker, seen):
        if seen == 2:
            os.kill(os.getpid(), signal.SIGSTOP)

    with on_workers(cluster, 1, freeze):
        assert solve(cluster, pigeons(8)).status == Status.UNSATISFIABLE


def test_a_failing_worker_loses_nothing(cluster):
    with on_workers(cluster, 1, failing(after=1)):
        result = solve(cluster, golomb(8)[0])
    assert (result.status, result.objective) == (Status.OPTIMAL, 34)


def test_the_best_solution_outlives_the_failure_of_all_workers(cluster):
    with on_workers(cluster, 2, failing(after=1)), pytest.warns(UserWarning, match="not broken"):
        result = solve(cluster, golomb(12)[0], cube_time=0.2)
    assert result.status == Status.SATISFIABLE
    with on_workers(cluster, 2, failing(after=0)), pytest.raises(RuntimeError, match="not broken"):
        solve(cluster, pigeons(25))


def test_a_killed_client_leaves_nothing_behind_and_its_run_resumes(cluster, tmp_path):
    def plugins(dask_scheduler):
        names = [*dask_scheduler.plugins, *dask_scheduler.worker_plugins]
        return [name for name in names if name.startswith("hallroot-")]

    (tmp_path / "hard.cnf").write_text(pigeons_cnf(25))
    file = tmp_path / "run.json"
    arguments = ["solve", tmp_path / "hard.cnf", "--scheduler", cluster.address, "-s"]
    process = start("hallroot-cluster", *arguments, "--checkpoint", file, "--cube-time", 20)

    def open_cubes():
        return json.loads(file.read_text())["progress"]["open_cubes"] if file.exists() else []

    wait_until(lambda: len(open_cubes()) > 8)
    assert cluster.client.run_on_scheduler(plugins)
    process.kill()
    process.communicate()
    wait_until(lambda: not cluster.client.run_on_scheduler(plugins) and cluster.is_idle())

    before = open_cubes()
    assert run("hallroot-cluster", *arguments, "--checkpoint", file, "-t", 300).returncode == 0
    assert all(any(cube[: len(old)] == old for old in before) for cube in open_cubes())


def test_a_run_in_parts_reaches_the_optimum(cluster, tmp_path):
    (model, marks), file, seen = golomb(8), tmp_path / "run.json", []

    def interrupt(solution):
        if solution.objective <= 36:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solve(cluster, model, checkpoint=file, on_solution=interrupt)
    result = solve(cluster, model, checkpoint=file, on_solution=lambda s: seen.append(s.objective))
    assert (result.status, result.solution[marks[-1]], seen[0] <= 36) == (Status.OPTIMAL, 34, True)
    again = solve(cluster, model, checkpoint=file)
    assert (again.status, again.objective, again.attempts) == (Status.OPTIMAL, 34, ())


def test_a_checkpoint_of_version_1_resumes(cluster, tmp_path):
    file = shutil.copy(FIXTURES / "checkpoint-1.json", tmp_path)
    model = FIXTURES / "ruler.fzn"
    result = hallroot.cluster.solve_file(model, scheduler=cluster.client, checkpoint=file)
    assert (result.status, result.objective) == (Status.OPTIMAL, 25)
    assert min(attempt.depth for attempt in result.attempts if attempt.depth) > 1


def test_a_checkpoint_of_a_model_with_floats_resumes(cluster, tmp_path):
    file = shutil.copy(FIXTURES / "8ddc0ce/checkpoint.json", tmp_path)
    model = FIXTURES / "8ddc0ce/shop-2.6.4.fzn"
    result = hallroot.cluster.solve_file(model, scheduler=cluster.client, checkpoint=file)
    assert (result.status, float(result.objective)) == (Status.OPTIMAL, 36.65)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"version": 1', '"version": 2', "version 2 needs a later"),
        ('"model": "', '"model": "0', "another model"),
        ("true]", "false]", "damaged"),
        ("}}", "", "not a checkpoint"),
        ("hallroot-checkpoint", "notes", "not a checkpoint"),
    ],
)
def test_a_wrong_checkpoint_is_refused_and_kept(tmp_path, old, new, cause):
    text, file = (FIXTURES / "checkpoint-1.json").read_text().replace(old, new), tmp_path / "run"
    file.write_text(text)
    with pytest.raises(ValueError, match=cause):
        hallroot.cluster.solve_file(FIXTURES / "ruler.fzn", checkpoint=file)
    assert file.read_text() == text

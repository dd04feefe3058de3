"""A comparison on a cluster gives the files of `hallroot compare`, and resumes from them."""

import json
import signal

import psutil
import pytest
from support import ROOT, finish, pigeons_cnf, run, start, wait_until

import hallroot.cluster


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "money.fzn").write_text((ROOT / "examples/send_more_money.fzn").read_text())
    (tmp_path / "pigeons.cnf").write_text(pigeons_cnf(5))
    (tmp_path / "hard.cnf").write_text(pigeons_cnf(30))
    monkeypatch.chdir(tmp_path)
    return tmp_path


def rows(output):
    return [json.loads(line) for line in (output / "results.jsonl").read_text().splitlines()]


def untimed(output):
    return sorted(json.dumps({**row, "seconds": 0}) for row in rows(output))


def solvers(cluster):
    workers = [psutil.Process(each.pid) for each in cluster.processes if each.poll() is None]
    return [child for worker in workers for child in worker.children(recursive=True)]


def have_ended(processes):
    return not any(each.is_running() and each.status() != "zombie" for each in processes)


def test_a_killed_worker_changes_no_result(cluster, folder, capsys):
    arguments = ["money.fzn", "pigeons.cnf", "--seeds", "3", "--output"]
    assert run("hallroot", "compare", *arguments, "here").returncode == 0
    victim = cluster.doom("executing", 2)
    assert hallroot.cluster.compare([*arguments, "there"], scheduler=cluster.address) == 0
    assert victim.poll() == -signal.SIGKILL
    statuses = sorted(row["status"] for row in rows(folder / "there"))
    assert statuses == 6 * ["satisfiable"] + 6 * ["unsatisfiable"]
    assert untimed(folder / "there") == untimed(folder / "here")
    assert len((folder / "there/results.csv").read_text().splitlines()) == 13
    assert capsys.readouterr().out == run("hallroot", "compare", *arguments, "there").stdout


def test_it_resumes_a_local_comparison(cluster, folder):
    arguments = ["compare", "money.fzn", "--output", "out", "--config", "--hall-max-size 2"]
    run("hallroot", *arguments)
    before = rows(folder / "out")
    ended = run("hallroot-cluster", *arguments, "--seeds", 2, "--scheduler", cluster.address)
    assert (ended.returncode, ended.stderr) == (0, "")
    assert [row["seed"] for row in rows(folder / "out")] == [0, 1]
    assert rows(folder / "out")[:1] == before


def test_an_interruption_stops_the_solvers_and_stores_no_run_that_was_cut_short(cluster, folder):
    arguments = ["hard.cnf", "-t", 10**7, "--output", "out", "--scheduler", cluster.address]
    process = start("hallroot-cluster", "compare", *arguments)
    wait_until(lambda: len(solvers(cluster)) == 4)
    running = solvers(cluster)
    # The solvers of a killed worker end too.
    victim = next(each for each in cluster.processes[1:] if each.poll() is None)
    orphans = psutil.Process(victim.pid).children(recursive=True)
    victim.kill()
    victim.wait()
    wait_until(lambda: have_ended(orphans))

    process.send_signal(signal.SIGINT)
    ended = finish(process)
    assert (ended.returncode, ended.stderr) == (130, "interrupted: the same command resumes\n")
    wait_until(lambda: have_ended(running))
    assert rows(folder / "out") == []


def test_mistakes_are_reported_before_a_cluster_starts(folder):
    ended = run("hallroot-cluster", "compare", "missing.fzn")
    assert (ended.returncode, ended.stderr[:30]) == (1, "error: cannot read missing.fzn")
    assert run("hallroot-cluster", "compare", "money.fzn", "--jobs", 2).returncode == 2

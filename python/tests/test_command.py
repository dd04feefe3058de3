"""The `hallroot` command that pip installs starts itself, and not the interpreter."""

import json
import signal
import subprocess

from support import ROOT, SCRIPTS, finish, pigeons_cnf, run, start

import hallroot

MONEY = ROOT / "examples/send_more_money.fzn"
MODEL = "int: n; var 1..n: x; solve maximize x;"


def test_output_and_exit_statuses():
    assert run("hallroot", "--version").stdout == f"hallroot {hallroot.__version__}\n"
    assert "----------" in run("hallroot", MONEY).stdout
    assert run("hallroot", "missing.fzn").returncode == 1
    assert run("hallroot", "--no-such-flag").returncode == 2


def test_compare():
    compared = run("hallroot", "compare", MONEY)
    assert (compared.returncode, compared.stdout.count("| satisfiable")) == (0, 2)


def test_minizinc_calls_it_back(minizinc, tmp_path):
    (tmp_path / "model.mzn").write_text(MODEL)
    expected = "x = 7;\n----------\n==========\n"
    assert run("hallroot", "model.mzn", "-D", "n = 7", cwd=tmp_path).stdout == expected

    assert run("hallroot", "register", "--dir", tmp_path).returncode == 0
    configuration = tmp_path / "hallroot.msc"
    assert json.loads(configuration.read_text())["executable"] == str(SCRIPTS / "hallroot")
    command = ["minizinc", "--solver", configuration, tmp_path / "model.mzn", "-D", "n = 7"]
    assert subprocess.check_output(command, text=True) == expected


def test_ctrl_c_ends_the_output_without_a_traceback(tmp_path):
    (tmp_path / "hard.cnf").write_text(pigeons_cnf(30))
    process = start("hallroot", "-v", tmp_path / "hard.cnf")
    process.stderr.readline()
    process.send_signal(signal.SIGINT)
    ended = finish(process)
    assert (ended.returncode, ended.stdout) == (0, "s UNKNOWN\n")
    assert "Traceback" not in ended.stderr

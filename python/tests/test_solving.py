import copy
import json
import os
import pickle
import shutil
import signal
import subprocess
import threading

import pytest
from support import golomb, pigeons, run, solutions

import hallroot
from hallroot import Status


def test_optimisation_reports_each_better_solution_on_the_calling_thread():
    (model, marks), seen = golomb(6), []
    outcome = model.solve(
        threads=2, on_solution=lambda s: seen.append((s.objective, threading.get_ident()))
    )
    assert (outcome.status, outcome.objective_bound) == (Status.OPTIMAL, 17)
    assert outcome.solution[marks[-1]] == 17
    assert seen == sorted(set(seen), reverse=True)
    assert {thread for _, thread in seen} == {threading.get_ident()}
    assert outcome.statistics.solutions == len(seen)


def test_options_reach_the_solver():
    assert pigeons(30).solve(failure_limit=7).statistics.failures == 7
    assert pigeons(30).solve(time_limit=0.01).status is Status.UNKNOWN
    assert pigeons(5).solve().statistics.nogoods > 0
    assert pigeons(5).solve(learning=False).statistics.nogoods == 0
    assert pigeons(5).solve(eager_sat=True, time_limit=None).status is Status.UNSATISFIABLE
    assert len({pigeons(6).solve(seed=seed).statistics.nodes for seed in range(4)}) > 1
    model, _ = golomb(5)
    assert model.solve(solution_limit=1).status is Status.SATISFIABLE
    assert model.solve(audit=True).statistics.audited > 0
    assert max(row.size for row in model.solve().statistics.hall) > 2
    assert max(row.size for row in model.solve(hall_max_size=2).statistics.hall) == 2


def test_a_trace_has_the_variables_names_and_makes_a_report(tmp_path):
    model, trace = hallroot.Model(), tmp_path / "trace.jsonl"
    model.all_different(model.int_vars(5, 1, 4, name="hole")).consistency("value")
    copy.deepcopy(model).solve(trace=trace, trace_sample=2, trace_max_size=10**6)
    header = json.loads(trace.read_text().splitlines()[0])
    assert (header["sample"], header["max_size"]) == (2, 10**6)
    assert "hole[" in trace.read_text()
    assert run("hallroot", "report", trace, "-o", tmp_path / "report.html").returncode == 0
    with pytest.raises(OSError, match="missing"):
        model.solve(trace=tmp_path / "missing/trace.jsonl")


def test_veripb_accepts_a_proof_and_what_it_switches_off_is_logged(veripb, tmp_path, caplog):
    model, _ = golomb(4)
    assert model.solve(proof=tmp_path / "ruler", threads=2).objective_bound == 6
    command = ["veripb", tmp_path / "ruler.opb", tmp_path / "ruler.pbp"]
    assert "s VERIFIED BOUNDS 6 <= obj <= 6" in subprocess.check_output(command, text=True)
    assert any(each.name == "hallroot" and "thread" in each.message for each in caplog.records)


def test_the_memory_limit_is_reported():
    outcome = pigeons(30).solve(memory_limit=1)
    assert (outcome.status, outcome.reached_memory_limit) == (Status.UNKNOWN, True)


@pytest.mark.parametrize(
    "technique",
    [
        "lifting",
        "recursive_minimisation",
        "semantic_minimisation",
        "vivification",
        "restarts",
        "clause_deletion",
    ],
)
def test_an_ablation_reaches_the_solver(technique):
    model, _ = golomb(5)
    assert model.solve(**{technique: False}).objective_bound == 11
    with pytest.raises(ValueError, match="cannot be switched off"):
        model.solve(eager_sat=True, **{technique: False})


def test_hints_steer_the_first_solution():
    def first(hint):
        model = hallroot.Model()
        x, b, s = model.int_var(0, 9), model.bool_var(), model.set_var([1, 2])
        hint(model, x, b, s)
        return model.solve().solution[x, b, s]

    assert first(lambda m, x, b, s: m.branch([x, b], "first_fail", "max"))[:2] == [9, True]
    assert first(lambda m, x, b, s: m.branch([x, ~b]))[:2] == [0, True]
    assert first(lambda m, x, b, s: m.branch([s]))[2] == {1, 2}
    assert first(lambda m, x, b, s: m.branch([s], value_choice="exclude_min"))[2] == set()
    assert first(lambda m, x, b, s: m.warm_start(x, 6))[0] == 6
    assert first(lambda m, x, b, s: m.warm_start(~b, False))[1] is True
    assert first(lambda m, x, b, s: m.warm_start(s, {2}))[2] == {2}


def test_restarts_and_neighbourhoods_keep_the_search_complete():
    def restarts(hint):
        model, marks = golomb(6)
        model.branch(marks)
        hint(model, marks)
        outcome = model.solve()
        assert (outcome.status, outcome.objective_bound) == (Status.OPTIMAL, 17)
        return outcome.statistics.restarts

    assert restarts(lambda model, _: model.restarts("never")) == 0
    for policy in ("constant", "linear", "luby", "geometric"):
        assert restarts(lambda model, _, policy=policy: model.restarts(policy, 2)) > 0
    restarts(lambda model, marks: model.relax_and_reconstruct(marks, 50))


def test_projection():
    model = hallroot.Model()
    x, _, s = model.int_var(0, 2), model.int_var(0, 2), model.set_var([1])
    model.distinguish_by([x, s])
    assert len(solutions(model, [x, s])) == 6


def test_a_callback_stops_the_search_by_the_event_or_by_an_exception():
    model, stop = hallroot.Model(), threading.Event()
    model.int_vars(40, 0, 9)
    outcome = model.solve(all_solutions=True, on_solution=lambda _: stop.set(), stop=stop)
    assert (outcome.status, outcome.statistics.solutions) == (Status.SATISFIABLE, 1)
    with pytest.raises(ZeroDivisionError):
        model.solve(all_solutions=True, on_solution=lambda _: 1 / 0)


def test_a_callback_may_change_and_solve_the_model():
    model, inner = hallroot.Model(), []
    x = model.int_var(0, 2)

    def forbid(solution):
        model.add(x != solution[x])
        inner.append(model.solve().status)

    assert model.solve(all_solutions=True, on_solution=forbid).statistics.solutions == 3
    assert inner == [Status.SATISFIABLE, Status.SATISFIABLE, Status.UNSATISFIABLE]


def test_other_threads_run_during_a_search():
    stop = threading.Event()
    model = pigeons(30)
    threading.Timer(0.3, stop.set).start()
    assert model.solve(stop=stop).status is Status.UNKNOWN


@pytest.mark.parametrize("wrap", [lambda model: model, hallroot.Solver])
def test_ctrl_c_ends_a_search_and_leaves_it_usable(wrap):
    # OR-Tools, in other tests, removes Python's handler.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    solver = wrap(pigeons(30))
    threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        solver.solve()
    assert solver.solve(time_limit=0.01).status is Status.UNKNOWN


def test_assumptions_and_cores():
    model = hallroot.Model()
    x = model.int_var(0, 9)
    small, even, large = model.bool_vars(3)
    model.add(small.implies(x <= 3), even == (x % 2 == 0), large.implies(x >= 7))
    model.maximize(x)
    solver = hallroot.Solver(model)
    refuted = solver.solve([small, ~even, large])
    assert (refuted.status, refuted.solution) == (Status.UNSATISFIABLE, None)
    assert [id(each) for each in refuted.core] == [id(small), id(large)]
    assert solver.solve([even, large]).solution[x] == 8
    assert solver.solve([~even, small]).solution[x] == 3
    with pytest.raises(RuntimeError, match="already solving"):
        solver.solve(on_solution=lambda _: solver.solve())
    assert solver.solve().solution[x] == 9


def test_a_solver_keeps_what_it_learns():
    solver = hallroot.Solver(pigeons(7), failure_limit=50)
    assert solver.solve().status is Status.UNKNOWN
    assert any(solver.solve().status is Status.UNSATISFIABLE for _ in range(200))


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_a_copy_is_a_model_of_its_own(duplicate):
    model, marks = golomb(5)
    other, other_marks = duplicate((model, marks))
    other.add(other_marks[1] >= 4)
    assert other.solve().solution.objective == 12
    solution, copied_marks = duplicate((model.solve().solution, marks))
    assert solution[copied_marks[-1]] == 11


@pytest.mark.skipif(not shutil.which("veripb"), reason="VeriPB is not installed")
def test_certify_gives_the_verdict_of_veripb():
    model = hallroot.Model()
    xs = model.int_vars(4, 1, 9)
    model.all_different(xs)
    model.maximize(sum(xs))
    assert model.solve(certify=True).verified == "BOUNDS -30 <= obj <= -30"
    assert model.solve(certify=False).verified is None


def test_the_latest_warm_start_wins_until_it_is_cleared():
    model = hallroot.Model()
    x = model.int_var(0, 9)
    model.add(x != model.int_var(0, 9))
    default = model.solve().solution[x]
    for value in (7, 4):
        model.warm_start(x, value)
        assert model.solve().solution[x] == value != default
    model.clear_warm_start()
    assert model.solve().solution[x] == default

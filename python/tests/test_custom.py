"""Propagators, branchers and observers that are written in Python."""

import pickle
import runpy
from pathlib import Path

import pytest

import hallroot
from hallroot import Status, trace
from hallroot.custom import Brancher, Propagator

EXAMPLE = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "hall_propagator.py"))


class Distinct(Propagator):
    def holds(self, values):
        return len(set(values)) == len(values)

    def propagate(self, xs):
        for x in xs:
            if x.fixed is not None:
                for y in xs:
                    if y is not x and x.fixed in y:
                        yield y != x.fixed, self.reason(x)

    def reason(self, x):
        return [x == x.fixed]


def pigeons(count, holes, propagator):
    model = hallroot.Model()
    xs = model.int_vars(count, 1, holes, name="x")
    model.propagator(xs, propagator)
    return model, xs


@pytest.mark.parametrize("learning", [True, False])
def test_the_example_searches_like_the_solver(learning):
    own, built_in = (EXAMPLE["golomb"](6, it).solve(learning=learning) for it in (True, False))
    assert own.objective_bound == built_in.objective_bound == 17
    assert learning or own.statistics.failures == built_in.statistics.failures


@pytest.mark.parametrize("propagator", [Distinct(), EXAMPLE["Hall"]()])
def test_reasons_pass_the_audit(propagator):
    counters = pigeons(4, 4, propagator)[0].solve(all_solutions=True, audit=True).statistics
    assert counters.solutions == 24
    assert counters.audited > 0


def test_the_audit_names_a_wrong_reason():
    class Careless(Distinct):
        def reason(self, x):
            return list

    with pytest.raises(ValueError, match=r"the propagator `Careless` inferred x\[\d\] ≠ \d, but"):
        pigeons(3, 3, Careless())[0].solve(audit=True)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("is_lazy", [False, True])
def test_an_exception_is_raised_from_solve(threads, is_lazy, capfd):
    class Broken(Distinct):
        def reason(self, x):
            return (lambda: {}["key"]) if is_lazy else {}["key"]

    with pytest.raises(KeyError, match="key"):
        pigeons(5, 4, Broken())[0].solve(threads=threads)
    assert capfd.readouterr().err == ""


def test_a_solver_survives_an_exception():
    class Flaky(Distinct):
        calls = 0

        def reason(self, x):
            self.calls += 1
            assert self.calls != 20
            return super().reason(x)

    solver = hallroot.Solver(pigeons(5, 4, Flaky())[0])
    with pytest.raises(AssertionError):
        solver.solve()
    assert solver.solve().status is Status.UNSATISFIABLE


def test_mistakes_are_explained():
    class Untidy(Distinct):
        def reason(self, x):
            return [True]

    class Sleepy(Distinct):
        def wake(self, position):
            return "never"

    class Testing(Distinct):
        def propagate(self, xs):
            return [] if xs[0] >= 1 else None

    with pytest.raises(TypeError, match="expected an atom"):
        pigeons(3, 3, Untidy())[0].solve()
    with pytest.raises(TypeError, match="no truth value"):
        pigeons(3, 3, Testing())[0].solve()
    with pytest.raises(ValueError, match="never"):
        pigeons(3, 3, Sleepy())
    with pytest.raises(TypeError, match="expected a Propagator"):
        pigeons(3, 3, Distinct)


def test_it_takes_a_switch_and_a_pickle():
    model = hallroot.Model()
    xs, differ = model.int_vars(3, 1, 3), model.bool_var()
    model.propagator(xs, Distinct()).iff(differ)
    model.add(~differ)
    assert pickle.loads(pickle.dumps(model)).solve(all_solutions=True).statistics.solutions == 21


def test_a_brancher_decides():
    class LastToGreatest(Brancher):
        def choose(self, xs):
            x = [x for x in xs if len(x) > 1][-1]
            return x == max(x)

    model, xs = pigeons(3, 5, Distinct())
    model.brancher(xs, LastToGreatest())
    assert model.solve().solution[xs] == [3, 4, 5]


def test_an_observer_gets_every_kind_of_event():
    model = hallroot.Model()
    xs = model.int_vars(5, 1, 6, name="x")
    posted = model.all_different(xs).consistency("bounds")
    model.branch(xs, value_choice="max")
    model.minimize(sum(weight * x for weight, x in enumerate(xs, 1)))
    events = []
    outcome = model.solve(trace=events.append)
    kinds = {trace.Nogood, trace.Uses, trace.Solution, trace.Bound, trace.End}
    assert {type(event) for event in events} == kinds
    nogoods = [event for event in events if isinstance(event, trace.Nogood)]
    assert (events[-1].status, events[-1].nogoods) == (outcome.status, len(nogoods))
    assert any(posted.index in nogood.constraints and nogood.hall for nogood in nogoods)
    about_first = [atom for nogood in nogoods for atom in nogood.atoms if atom.is_about(xs[0])]
    assert about_first
    assert all(str(atom).startswith("x[0] ") and atom.values for atom in about_first)


def test_an_exception_in_an_observer_ends_the_run():
    with pytest.raises(ZeroDivisionError):
        pigeons(5, 4, Distinct())[0].solve(trace=lambda event: 1 / 0)


class Queens(Propagator):
    def holds(self, values):
        shifted = ({value + step * row for row, value in enumerate(values)} for step in (-1, 0, 1))
        return all(len(lines) == len(values) for lines in shifted)

    def propagate(self, xs):
        for row, x in enumerate(xs):
            for other_row, y in enumerate(xs):
                if x.fixed is not None and y is not x:
                    for value in self.list_attacked(x.fixed, abs(row - other_row)):
                        if value in y:
                            yield y != value, [x == x.fixed]

    def list_attacked(self, column, distance):
        return [column - distance, column, column + distance]


def test_the_audit_finds_a_wrong_pruning_among_too_many_assignments_to_enumerate():
    class Overeager(Queens):
        def list_attacked(self, column, distance):
            return super().list_attacked(column, distance) + [column + 1] * (distance == 2)

    with pytest.raises(ValueError, match="the propagator `Overeager` inferred"):
        pigeons(8, 8, Overeager())[0].solve(all_solutions=True, audit=True)
    counters = pigeons(8, 8, Queens())[0].solve(all_solutions=True, audit=True).statistics
    assert counters.solutions == 92
    assert counters.audit_skipped > counters.audited

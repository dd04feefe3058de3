"""Decimal coefficients and division agree with brute force in exact fractions."""

import itertools
import json
import math
import operator
import os
import pickle
import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from support import solutions

import hallroot

SEEDS = 100 * int(os.environ.get("HALLROOT_SEEDS", "1"))
DOMAINS = [range(-2, 4), range(1, 5), range(-3, 0)]
CONSTANTS = [0.1, 0.3, -1.75, 2, Fraction(1, 3), Decimal("0.7"), np.float32(0.2), np.float64(1.1)]
COMPARISONS = [operator.eq, operator.ne, operator.le, operator.lt, operator.ge, operator.gt]


def draw(rng, depth):
    """A function of the three variables, and of how a constant is to be read."""
    if depth == 0:
        index = rng.randrange(3)
        return lambda xs, _: xs[index]
    a, b = draw(rng, depth - 1), draw(rng, rng.randrange(depth))
    k, divisor = rng.choice(CONSTANTS), rng.choice([1, 2])
    return rng.choice(
        [
            lambda xs, read: a(xs, read) + b(xs, read),
            lambda xs, read: a(xs, read) * read(k) - b(xs, read),
            lambda xs, read: read(k) - a(xs, read) * b(xs, read),
            lambda xs, read: a(xs, read) / read(k),
            lambda xs, read: a(xs, read) / xs[divisor],
            lambda xs, read: read(k) / (xs[1] + read(0.5)) + a(xs, read),
            lambda xs, read: abs(read(k) + a(xs, read)),
            lambda xs, read: (xs[1] / xs[2]) ** -2 + a(xs, read),
            lambda xs, read: math.floor(a(xs, read) / read(k)) * read(1),
            lambda xs, read: math.ceil(a(xs, read) / xs[divisor]) * read(1),
        ]
    )


@pytest.mark.parametrize("seed", range(SEEDS))
def test_a_random_model_agrees_with_brute_force(seed):
    rng, model = random.Random(seed), hallroot.Model()
    left, right, goal, compare = draw(rng, 2), draw(rng, 1), draw(rng, 2), rng.choice(COMPARISONS)

    def exact(function, values):
        return function([*map(Fraction, values)], lambda constant: Fraction(str(constant)))

    xs = [model.int_var(domain) for domain in DOMAINS]
    sides = [function(xs, lambda constant: constant) for function in (left, right, goal)]
    model.add(compare(sides[0], sides[1]))
    expected = [
        (*values, exact(goal, values))
        for values in itertools.product(*DOMAINS)
        if compare(exact(left, values), exact(right, values))
    ]
    assert sorted(solutions(model, [*xs, sides[2]])) == expected

    (model.maximize if seed % 2 else model.minimize)(sides[2])
    best = (max if seed % 2 else min)((each[3] for each in expected), default=None)
    outcome = pickle.loads(pickle.dumps(model)).solve()
    assert (outcome.solution and outcome.solution.objective) == best
    if expected:
        assert outcome.objective_bound == best
        bound = model.solve(solution_limit=1).objective_bound
        assert bound is None or (bound >= best if seed % 2 else bound <= best)


def test_a_float_is_the_decimal_that_was_written():
    model = hallroot.Model()
    x = model.int_var(0, 9)
    model.add(0.1 * x + 0.7 <= 1.0, np.float64(0.3) <= x / 10)
    assert solutions(model, [x, 0.1 * x]) == [(3, Fraction(3, 10))]


def test_each_result_is_for_the_objective_that_was_solved():
    model = hallroot.Model()
    x = model.int_var(1, 9)
    model.minimize(1.75 * x)
    solver, seen = hallroot.Solver(model), []
    model.maximize(x)
    outcome = solver.solve(on_solution=lambda solution: seen.append(solution.objective))
    assert seen[-1] == outcome.objective_bound == Fraction(7, 4)
    objective = model.solve().solution.objective
    assert (objective, type(objective)) == (9, int)


@pytest.mark.parametrize("is_ratio", [False, True])
def test_a_trace_has_the_objective_of_the_model(is_ratio, tmp_path):
    model = hallroot.Model()
    bread, milk = model.int_vars(2, 0, 9)
    model.add(2 * bread + 3 * milk >= 13, milk / (bread + 1) <= 1.5)
    cost = 1.5 * bread + 1.75 * milk
    model.minimize(cost / (bread + 2) if is_ratio else cost)
    expected = Fraction(7, 6) if is_ratio else Fraction("8.25")

    events, reported = [], []
    outcome = model.solve(trace=events.append, on_solution=lambda s: reported.append(s.objective))
    assert outcome.solution.objective == events[-1].objective == events[-1].bound == expected
    traced = {event.objective for event in events if isinstance(event, hallroot.trace.Solution)}
    assert expected in traced <= set(reported)

    model.solve(trace=tmp_path / "trace.jsonl")
    end = json.loads((tmp_path / "trace.jsonl").read_text().splitlines()[-1])
    assert end["objective"] == end["bound"] == float(expected)

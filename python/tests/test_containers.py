"""Mappings, Series and DataFrames stand for their values."""

import pandas as pd
import pytest
from support import solutions

import hallroot

CONTAINERS = {
    "dict": lambda values: dict(zip([10, 20, 30, 40], values, strict=True)),
    "series": lambda values: pd.Series(values, index=[10, 20, 30, 40]),
    "frame": lambda values: pd.DataFrame([values[:2], values[2:]], [10, 20], [30, 40]),
}


@pytest.mark.parametrize("build", CONTAINERS.values(), ids=CONTAINERS)
def test_constraints_apply_to_the_values(build):
    model = hallroot.Model()
    xs = model.int_vars(4, 1, 5)
    model.all_different(build(xs))
    assert len(solutions(model, xs)) == 120
    model.add(build([x <= 4 for x in xs]))
    assert len(solutions(model, xs)) == 24
    model.lex_lesseq(build(xs), build([1, 2, 4, 3]))
    assert sorted(solutions(model, xs)) == [(1, 2, 3, 4), (1, 2, 4, 3)]


@pytest.mark.parametrize(
    "rows", [{7: [1, 2], 8: {5: 3, 6: 1}}, pd.DataFrame([[1, 2], [3, 1]], [7, 8], [5, 6])]
)
def test_a_table_is_read_by_rows(rows):
    model = hallroot.Model()
    xs = model.int_vars(2, 0, 9)
    model.table(xs, rows)
    assert sorted(solutions(model, xs)) == [(1, 2), (3, 1)]


def test_a_solution_has_the_shape_of_its_index():
    model = hallroot.Model()
    values = [3, 1, 4, 2]
    xs = [model.int_var(value, value) for value in values]
    solution = model.solve().solution
    assert solution[{0: xs[0], "rest": {1: xs[1:]}}] == {0: 3, "rest": {1: [1, 4, 2]}}
    for name in ("series", "frame"):
        assert solution[CONTAINERS[name](xs)].equals(CONTAINERS[name](values))

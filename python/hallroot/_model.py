"""The model: its variables, conditions, objective and search hints."""

from __future__ import annotations

import copy
from collections.abc import Iterable
from threading import Event
from typing import Any, Self, Unpack

from ._catalogue import Bools, Catalogue, Ints, Number, OptionalTask, Posted
from ._expressions import (
    BoolExpr,
    BoolLike,
    BoolVar,
    IntExpr,
    IntLike,
    IntVar,
    as_bool,
    as_int,
    junction,
)
from ._fractions import FractionExpr
from ._names import Restarts, ValueChoice, VarChoice
from ._numbers import Container, Runs, Values, entries, number, runs, truth_value
from ._options import Options
from ._results import OnSolution, Outcome, Reader
from ._sets import SetExpr, SetVar
from ._store import Store
from .custom import Brancher, Propagator, _BrancherDelegate, _PropagatorDelegate
from .trace import _native_options


class Model(Catalogue):
    """Variables, constraints, an objective and search hints.

    A mistake raises at once, and the model stays usable. A model can be pickled, together with
    those of its variables that are needed afterwards.
    """

    def __init__(self) -> None:
        self._store = Store()

    def __copy__(self) -> Self:
        return copy.deepcopy(self)

    def int_var(
        self,
        low: Number | Values | None = None,
        high: Number | None = None,
        *,
        name: str | None = None,
    ) -> IntVar:
        """A new integer variable.

        `int_var(1, 9)` includes both bounds, `int_var([2, 3, 5])` has just those values, and
        `int_var()` has no bounds.
        """
        return IntVar(self._store, _domain(low, high), name)

    def int_vars(
        self,
        count: Number,
        low: Number | Values | None = None,
        high: Number | None = None,
        *,
        name: str | None = None,
    ) -> list[IntVar]:
        """`count` new variables like `int_var`, named `name[0]` and so on."""
        domain = _domain(low, high)
        return [IntVar(self._store, domain, each) for each in _names(name, count)]

    def bool_var(self, *, name: str | None = None) -> BoolVar:
        """A new Boolean variable."""
        return BoolVar(self._store, self._store.declare("bool", name, "bool_var"), name)

    def bool_vars(self, count: Number, *, name: str | None = None) -> list[BoolVar]:
        """`count` new Boolean variables, named `name[0]` and so on."""
        return [self.bool_var(name=each) for each in _names(name, count)]

    def set_var(self, universe: Values, *, name: str | None = None) -> SetVar:
        """A new set variable: any subset of `universe`, which has at most 2^20 elements."""
        return SetVar(self._store, runs(universe), name)

    def task(
        self,
        earliest: Number,
        deadline: Number,
        duration: IntLike,
        *,
        optional: bool = False,
        name: str | None = None,
    ) -> OptionalTask:
        """A new task, which runs between `earliest` and `deadline` if it is present.

        Its start is a new variable, and so is its presence if it is `optional`. An absent task may
        start at any time in that window.
        """
        length, is_optional = as_int(self._store, duration), truth_value(optional)
        start = self.int_var(earliest, deadline, name=name and f"{name}.start")
        if not is_optional:
            self.add(start + length <= deadline)
            return OptionalTask(start, duration)
        present = self.bool_var(name=name and f"{name}.present")
        self.add(present.implies(start + length <= deadline))
        return OptionalTask(start, duration, present)

    def add(self, *conditions: BoolLike | Bools) -> None:
        """Requires each condition, or each of a collection of conditions.

        `b.implies(c)` half-reifies `c`, and `b == c` reifies it.
        """
        groups = (entries(each) if isinstance(each, Iterable) else (each,) for each in conditions)
        for condition in [as_bool(self._store, each) for group in groups for each in group]:
            condition._require()

    def any(self, conditions: Bools) -> BoolExpr:
        """The condition that at least one of `conditions` holds."""
        return junction(self._store, "clause", conditions)

    def all(self, conditions: Bools) -> BoolExpr:
        """The condition that all of `conditions` hold."""
        return junction(self._store, "conjunction", conditions)

    def propagator(self, variables: Ints, propagator: Propagator) -> Posted:
        """Adds a constraint of your own on `variables`: see `hallroot.custom`."""
        if not isinstance(propagator, Propagator):
            raise TypeError(f"expected a Propagator, not {type(propagator).__name__}")
        xs = self._ints(variables)
        wakes = [propagator.wake(position) for position in range(len(xs))]
        return self._post("propagator", xs, _PropagatorDelegate(propagator), propagator.name, wakes)

    def minimize(self, objective: IntLike | FractionExpr) -> None:
        """Asks for the least value of `objective`, in place of any earlier objective."""
        self._optimize(objective, maximize=False)

    def maximize(self, objective: IntLike | FractionExpr) -> None:
        """Asks for the greatest value of `objective`, in place of any earlier objective."""
        self._optimize(objective, maximize=True)

    def distinguish_by(self, variables: Container[IntExpr | SetExpr]) -> None:
        """When enumerating, counts solutions that agree on `variables` as one. Calls add up."""
        self._store.call("distinguish_by", *self._ints_and_sets(variables))

    def branch(
        self,
        variables: Container[IntExpr] | Container[SetExpr],
        var_choice: VarChoice = "input_order",
        value_choice: ValueChoice = "min",
    ) -> None:
        """Branches on integers and Booleans, or on sets, once those of earlier calls are fixed."""
        ints, sets = self._ints_and_sets(variables)
        if ints and sets:
            raise TypeError("sets need a call of branch to themselves")
        builder = "branch_sets" if sets else "branch"
        self._store.call(builder, ints or sets, var_choice, value_choice)

    def brancher(self, variables: Ints, brancher: Brancher) -> None:
        """Like `branch`, with a brancher of your own: see `hallroot.custom`."""
        if not isinstance(brancher, Brancher):
            raise TypeError(f"expected a Brancher, not {type(brancher).__name__}")
        self._store.call("brancher", self._ints(variables), _BrancherDelegate(brancher))

    def restarts(self, policy: Restarts, scale: Number = 100, *, base: float = 1.5) -> None:
        """Sets after how many failures the search that follows `branch` starts again.

        The runs are `scale` times the policy's sequence, which for "geometric" grows by `base`.
        """
        if number(scale) < 1 or not base >= 1:
            raise ValueError("the scale and the base of restarts are at least 1")
        self._store.call("restarts", policy, number(scale), float(base))

    def relax_and_reconstruct(self, variables: Ints, percent_kept: Number) -> None:
        """Also searches near the best solution, keeping a random part of `variables` as it is."""
        if not 0 <= number(percent_kept) <= 100:
            raise ValueError("percent_kept is from 0 to 100")
        self._store.call("relax_and_reconstruct", self._ints(variables), number(percent_kept))

    def warm_start(self, variable: IntExpr | SetExpr, value: Any) -> None:
        """Tries `value` for `variable` first, in place of any earlier value.

        It need not be feasible.
        """
        if isinstance(variable, SetExpr):
            self._store.call("warm_start_set", self._set(variable), runs(value))
        else:
            self._store.call("warm_start", self._int(variable), number(value))

    def clear_warm_start(self) -> None:
        """Removes the warm start of every variable."""
        self._store.call("clear_warm_start")

    def solve(
        self,
        *,
        on_solution: OnSolution | None = None,
        stop: Event | None = None,
        **options: Unpack[Options],
    ) -> Outcome:
        """Finds a solution, or an optimal one. Other threads run meanwhile.

        `on_solution` gets each solution, on the calling thread. Setting `stop`, from there or from
        another thread, returns the best answer so far. An exception in `on_solution`, or Ctrl-C,
        ends the search and is raised here.
        """
        reader = Reader(self._store)
        callback = reader.callback(on_solution)
        fields = self._store.native.solve(_native_options(options, self._store), callback, stop)
        return reader.outcome(fields, {})

    def _optimize(self, objective: IntLike | FractionExpr, *, maximize: bool) -> None:
        if isinstance(objective, FractionExpr):
            objective._of(self._store)
            index, fractional = objective._as_objective(maximize)
        else:
            index, fractional = self._int(objective), None
        self._store.call("maximize" if maximize else "minimize", index)
        self._store.fractional_objective = fractional

    def _ints_and_sets(
        self, variables: Container[IntExpr | SetExpr]
    ) -> tuple[list[int], list[int]]:
        listed = list(entries(variables))
        ints = self._ints(each for each in listed if not isinstance(each, SetExpr))
        return ints, [self._set(each) for each in listed if isinstance(each, SetExpr)]


def _domain(low: Any, high: Number | None) -> Runs | None:
    if high is not None:
        domain = runs(range(number(low), number(high) + 1))
    elif low is None:
        return None
    elif isinstance(low, Iterable):
        domain = runs(low)
    else:
        raise TypeError("a variable needs both bounds, a collection of values, or neither")
    if not domain:
        raise ValueError("a variable needs at least one value")
    return domain


def _names(name: str | None, count: Number) -> Iterable[str | None]:
    if number(count) < 0:
        raise ValueError(f"cannot make {count} variables")
    return (name and f"{name}[{index}]" for index in range(count))

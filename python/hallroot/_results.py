"""What a run returns."""

from __future__ import annotations

import enum
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple, Protocol, SupportsIndex, TypeAlias, TypeVar, overload

from ._expressions import BoolExpr, BoolVar, Expr, IntExpr
from ._fractions import FractionExpr
from ._numbers import is_pandas, number
from ._sets import SetExpr
from ._store import FractionalObjective, Store

# A `Fraction` for a `FractionExpr`. Programs with an integer objective need not rule that out.
ObjectiveValue: TypeAlias = int | Any
Key = TypeVar("Key")


class _PandasObject(Protocol):
    @property
    def iloc(self) -> Any: ...


class Status(enum.Enum):
    """What a run established."""

    SATISFIABLE = "satisfiable"
    """A solution was found. There may be others, or better ones."""
    ALL_SOLUTIONS = "all_solutions"
    """Every solution was found, and there is at least one."""
    OPTIMAL = "optimal"
    """The solution is optimal."""
    UNSATISFIABLE = "unsatisfiable"
    """There is no solution."""
    UNKNOWN = "unknown"
    """No solution was found, and none was ruled out."""


class Solution:
    """A value for every variable, checked against the model's constraints.

    Index it with an expression, or with a collection of them. A mapping gives a dict with its keys,
    a Series or a DataFrame gives one with its labels, and any other collection gives a list.
    """

    # Python would otherwise iterate by indexing with 0, 1, 2 ... for ever.
    __iter__ = None

    def __init__(
        self, store: Store, values: Sequence[int], objective: ObjectiveValue | None
    ) -> None:
        self._store, self._values = store, values
        self.objective = objective
        """The value of the objective, if the model has one."""

    @overload
    def __getitem__(self, key: BoolExpr) -> bool: ...
    @overload
    def __getitem__(self, key: IntExpr | SupportsIndex) -> int: ...
    @overload
    def __getitem__(self, key: FractionExpr) -> Fraction: ...
    @overload
    def __getitem__(self, key: SetExpr) -> frozenset[int]: ...
    @overload
    def __getitem__(self, key: Mapping[Key, Any]) -> dict[Key, Any]: ...  # type: ignore[overload-overlap]
    @overload
    def __getitem__(self, key: _PandasObject) -> Any: ...
    @overload
    def __getitem__(self, key: Iterable[Any]) -> list[Any]: ...
    def __getitem__(self, key: Any) -> Any:
        if not isinstance(key, Expr):
            return self._read_container(key)
        key._of(self._store)
        try:
            return key._value(self._values)
        except IndexError:
            raise ValueError("a variable is newer than this solution") from None

    def _read_container(self, key: Any) -> Any:
        if isinstance(key, Mapping):
            return {label: self[each] for label, each in key.items()}
        if is_pandas(key, "Series") or is_pandas(key, "DataFrame"):
            return key.map(self.__getitem__)
        is_collection = isinstance(key, Iterable) and not isinstance(key, str)
        return [self[each] for each in key] if is_collection else number(key)

    def __repr__(self) -> str:
        return f"<Solution objective={self.objective}>"


OnSolution: TypeAlias = Callable[[Solution], object]


class HallStatistics(NamedTuple):
    """What the Hall intervals, or Hall sets, of one size did."""

    size: int
    prunings: int
    conflict_uses: int


@dataclass(frozen=True, kw_only=True)
class Statistics:
    """The counters of a run, as in Rust's `Statistics`. Times are in seconds."""

    solutions: int
    nodes: int
    failures: int
    restarts: int
    propagations: int
    unit_propagations: int
    nogoods: int
    nogood_literals: int
    backjumps: int
    peak_depth: int
    int_variables: int
    bool_variables: int
    propagators: int
    hall: tuple[HallStatistics, ...]
    audited: int
    audit_skipped: int
    init_time: float
    solve_time: float


@dataclass(frozen=True, kw_only=True, eq=False)
class Outcome:
    """The result of a run."""

    status: Status
    solution: Solution | None
    """The last solution, which is the best one when there is an objective."""
    objective_bound: ObjectiveValue | None
    """No solution has a better objective than this. It is the optimum once that is proved."""
    core: tuple[BoolVar, ...]
    """Where a `Solver` finds no solution: assumptions that cannot all hold, in their order."""
    limited_by_range: bool
    """The search covered ±(2^62 - 1), but a value without bounds might lie beyond."""
    reached_memory_limit: bool
    statistics: Statistics
    unbounded: bool = False
    """The objective was proved to improve without end."""
    verified: str | None = None
    """With `certify`: what VeriPB has verified, such as "UNSATISFIABLE", if it is installed."""


class Reader:
    """Turns native results into those above, for the objective that the model has now."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._objective: FractionalObjective | None = store.fractional_objective

    def solution(self, values: Sequence[int], objective: int | None) -> Solution:
        value = objective if self._objective is None else self._objective.value(values)
        return Solution(self._store, values, value)

    def bound(self, native: int | None, best: Solution | None) -> ObjectiveValue | None:
        if self._objective is None:
            return native
        return self._objective.bound(native, None if best is None else best._values)

    def callback(
        self, on_solution: OnSolution | None
    ) -> Callable[[list[int], int | None], object] | None:
        if on_solution is None:
            return None
        if not callable(on_solution):
            raise TypeError(f"on_solution has to be callable, unlike {type(on_solution).__name__}")
        return lambda values, objective: on_solution(self.solution(values, objective))

    def outcome(self, fields: Mapping[str, Any], assumptions: Mapping[int, BoolVar]) -> Outcome:
        """`fields` come from `src/outcome.rs`, and `assumptions` are by their native literals."""
        values, counters = fields["values"], fields["statistics"]
        hall = tuple(HallStatistics(*row) for row in counters["hall"])
        solution = None if values is None else self.solution(values, fields["objective"])
        return Outcome(
            status=Status(fields["status"]),
            solution=solution,
            objective_bound=self.bound(fields["objective_bound"], solution),
            core=tuple(assumptions[literal] for literal in fields["core"]),
            limited_by_range=fields["limited_by_range"],
            verified=fields.get("verified"),
            unbounded=fields.get("unbounded", False),
            reached_memory_limit=fields["reached_memory_limit"],
            statistics=Statistics(**{**counters, "hall": hall}),
        )

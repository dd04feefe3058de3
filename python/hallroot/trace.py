"""What an observer gets: `model.solve(trace=observer)`.

It is called with each event on the thread that had it, and the search waits meanwhile. Times are
seconds since the trace began. Later releases may add fields, and other kinds of events.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeAlias

from ._expressions import BoolVar, IntVar
from ._results import ObjectiveValue, Status
from ._sets import SetVar
from ._store import FractionalObjective, Store

__all__ = ["Atom", "Bound", "End", "Event", "HallSet", "Nogood", "Observer", "Solution", "Uses"]


@dataclass(frozen=True)
class Atom:
    """One statement of a nogood. It prints as `x[3] ≤ 7`."""

    text: str
    _index: int | None = field(default=None, repr=False)
    relation: Literal[">=", "<=", "==", "!=", "within", "outside", "contains", "lacks"] | None = (
        None
    )
    """None if it is about a variable that the solver added. A Boolean is `==` 0 or 1."""
    values: tuple[int, ...] = ()
    """One value or element, or both ends of an interval."""

    def __str__(self) -> str:
        return self.text

    def is_about(self, variable: IntVar | BoolVar | SetVar) -> bool:
        """Whether it is a statement about `variable`, of the model that was solved."""
        if isinstance(variable, SetVar) != (self.relation in ("contains", "lacks")):
            return False
        index = variable._literal() if isinstance(variable, BoolVar) else variable._var()
        return self._index == max(index, ~index)


class HallSet(NamedTuple):
    """Values that some variables use up. They are an interval if `size` is `high - low + 1`."""

    constraint: int | None
    size: int
    low: int
    high: int


@dataclass(frozen=True, kw_only=True)
class Nogood:
    """Atoms that cannot all hold in a solution that is still wanted."""

    id: int
    time: float
    worker: int
    weight: int
    """How many nogoods it stands for under sampling."""
    atoms: tuple[Atom, ...]
    length: int
    lbd: int
    level: int
    backjump: int
    constraints: tuple[int, ...]
    """Those resolved into it, each by its `Posted.index`."""
    nogoods: tuple[int, ...]
    """The earlier ones resolved into it."""
    hall: tuple[HallSet, ...]


@dataclass(frozen=True, kw_only=True)
class Uses:
    """Nogoods were used. This comes about once a second, and at the end of a run."""

    time: float
    counts: Mapping[int, int]
    """By `Nogood.id`, where it changed: the conflicts that it has been resolved into so far."""


@dataclass(frozen=True, kw_only=True)
class Solution:
    """A solution was found. Where they come very fast some are left out, but not the last."""

    time: float
    objective: ObjectiveValue | None
    method: str
    nogoods: int


@dataclass(frozen=True, kw_only=True)
class Bound:
    """No solution is better than `bound`."""

    time: float
    bound: ObjectiveValue
    nogoods: int


@dataclass(frozen=True, kw_only=True)
class End:
    """A run ended, with an error if it has no `status`."""

    time: float
    status: Status | None
    objective: ObjectiveValue | None
    bound: ObjectiveValue | None
    solutions: int
    nogoods: int
    traced: int


Event: TypeAlias = Nogood | Uses | Solution | Bound | End
Observer: TypeAlias = Callable[[Event], object]


def _native_options(options: Mapping[str, object], store: Store) -> Mapping[str, object]:
    """`options`, with an observer in the form that `src/events.rs` calls."""
    target, objective = options.get("trace"), store.fractional_objective
    if callable(target):
        return {
            **options,
            "trace": lambda kind, fields: target(_event(kind, _unscale(fields, objective))),
        }
    if target is None or objective is None:
        return options
    fineness = None if objective.divisor is None else objective.fineness
    return {**options, "trace_objective": (objective.scale, fineness)}


def _unscale(fields: dict[str, Any], objective: FractionalObjective | None) -> dict[str, Any]:
    """`fields`, with the model's own objective and bound in place of the native ones."""
    if objective is None:
        return fields
    value, bound = fields.get("objective"), fields.get("bound")
    if value is not None:
        fields["objective"] = objective.from_native(value)
    if bound is not None:
        fields["bound"] = fields["objective"] if bound == value else objective.bound(bound, None)
    return fields


def _event(kind: str, fields: dict[str, Any]) -> Event:
    if kind == "Nogood":
        parts = {
            "atoms": (_atom(*each) for each in fields["atoms"]),
            "hall": (HallSet(*each) for each in fields["hall"]),
            "constraints": fields["constraints"],
            "nogoods": fields["nogoods"],
        }
        return Nogood(**{**fields, **{name: tuple(each) for name, each in parts.items()}})
    if kind == "Uses":
        return Uses(time=fields["time"], counts=dict(fields["counts"]))
    if kind == "End":
        return End(**{**fields, "status": fields["status"] and Status(fields["status"])})
    return Solution(**fields) if kind == "Solution" else Bound(**fields)


def _atom(text: str, fact: tuple[int, Any, list[int]] | None) -> Atom:
    return Atom(text) if fact is None else Atom(text, fact[0], fact[1], tuple(fact[2]))

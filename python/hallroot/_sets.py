"""Set expressions, and their operators."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from typing import Any, NoReturn, TypeAlias

from ._expressions import BoolExpr, Expr, IntExpr, IntLike, as_int
from ._numbers import Runs, Values, number, runs
from ._store import Store

SetLike: TypeAlias = "SetExpr | Values"


class SetExpr(Expr):
    """A set of integers that depends on variables.

    It has `| & - ^` and the comparisons of Python's sets, so `<=` means a subset. The other operand
    may be any collection of integers.
    """

    __slots__ = ("_index", "_universe")

    def __init__(self, store: Store, universe: Runs, index: int | None = None) -> None:
        self._store, self._universe, self._index = store, universe, index

    def contains(self, element: IntLike) -> BoolExpr:
        """The condition that `element` is in the set."""
        return _Membership(self, element)

    def cardinality(self) -> IntExpr:
        """The number of its elements."""
        return _Cardinality(self)

    def precedes(self, other: SetLike, *, strict: bool = True) -> BoolExpr:
        """The condition that its sorted elements come before `other`'s in dictionary order."""
        return _SetComparison(self, "<" if strict else "<=", as_set(self._store, other))

    def __or__(self, other: SetLike) -> SetExpr:
        return _SetFunction("union", self, as_set(self._store, other))

    def __ror__(self, other: SetLike) -> SetExpr:
        return self | other

    def __and__(self, other: SetLike) -> SetExpr:
        return _SetFunction("intersection", self, as_set(self._store, other))

    def __rand__(self, other: SetLike) -> SetExpr:
        return self & other

    def __xor__(self, other: SetLike) -> SetExpr:
        return _SetFunction("symmetric_difference", self, as_set(self._store, other))

    def __rxor__(self, other: SetLike) -> SetExpr:
        return self ^ other

    def __sub__(self, other: SetLike) -> SetExpr:
        return _SetFunction("difference", self, as_set(self._store, other))

    def __rsub__(self, other: SetLike) -> SetExpr:
        return as_set(self._store, other) - self

    def __eq__(self, other: SetLike) -> BoolExpr:  # type: ignore[override]
        return _SetComparison(self, "==", as_set(self._store, other))

    def __ne__(self, other: SetLike) -> BoolExpr:  # type: ignore[override]
        return _SetComparison(self, "!=", as_set(self._store, other))

    def __le__(self, other: SetLike) -> BoolExpr:
        return _SetComparison(self, "subset", as_set(self._store, other))

    def __lt__(self, other: SetLike) -> BoolExpr:
        superset = as_set(self._store, other)
        return (self <= superset) & (self != superset)

    def __ge__(self, other: SetLike) -> BoolExpr:
        return as_set(self._store, other) <= self

    def __gt__(self, other: SetLike) -> BoolExpr:
        return as_set(self._store, other) < self

    def __contains__(self, element: object) -> NoReturn:
        raise TypeError("`in` can only give True or False; write s.contains(x)")

    __hash__ = object.__hash__

    def _var(self) -> int:
        """The index of a native set variable that equals it."""
        if self._index is None:
            self._index = self._define()
        return self._index

    def _define(self) -> int:
        raise NotImplementedError


class SetVar(SetExpr):
    """A set variable, from `Model.set_var`."""

    __slots__ = ("name",)

    def __init__(self, store: Store, universe: Runs, name: str | None) -> None:
        super().__init__(store, universe, store.declare("set", name, "set_var", universe))
        self.name = name or f"set{self._index}"

    def __repr__(self) -> str:
        return self.name

    def _value(self, values: Sequence[int]) -> frozenset[int]:
        members = self._store.native.members(self._var())
        return frozenset(element for element, index in members if values[index])


def as_set(store: Store, value: SetLike) -> SetExpr:
    if isinstance(value, SetExpr):
        value._of(store)
        return value
    return _SetConstant(store, runs(value))


class _SetConstant(SetExpr):
    __slots__ = ()

    def _value(self, values: Sequence[int]) -> frozenset[int]:
        return frozenset(each for low, high in self._universe for each in range(low, high + 1))

    def _define(self) -> int:
        return self._store.call("set_constant", self._universe)


_OPERATIONS: dict[str, Callable[[Any, Any], Any]] = {
    "union": operator.or_,
    "intersection": operator.and_,
    "difference": operator.sub,
    "symmetric_difference": operator.xor,
    "==": operator.eq,
    "!=": operator.ne,
    "subset": operator.le,
    "<=": lambda a, b: sorted(a) <= sorted(b),
    "<": lambda a, b: sorted(a) < sorted(b),
}


class _SetFunction(SetExpr):
    __slots__ = ("_a", "_b", "_builder")

    def __init__(self, builder: str, a: SetExpr, b: SetExpr) -> None:
        is_within_a = builder in ("intersection", "difference")
        super().__init__(a._store, a._universe if is_within_a else [*{*a._universe, *b._universe}])
        self._builder, self._a, self._b = builder, a, b

    def _value(self, values: Sequence[int]) -> Any:
        return _OPERATIONS[self._builder](self._a._value(values), self._b._value(values))

    def _define(self) -> int:
        operands = self._a._var(), self._b._var()
        with self._store.all_or_nothing():
            result = self._store.call("set_var", self._universe)
            self._store.call(self._builder, *operands, result)
        return result


class _SetComparison(BoolExpr):
    __slots__ = ("_a", "_b", "_relation")

    def __init__(self, a: SetExpr, relation: str, b: SetExpr) -> None:
        super().__init__(a._store)
        self._a, self._relation, self._b = a, relation, b

    def _value(self, values: Sequence[int]) -> Any:
        return _OPERATIONS[self._relation](self._a._value(values), self._b._value(values))

    def _statement(self) -> tuple[Any, ...]:
        return "compare_sets", self._a._var(), self._relation, self._b._var()


class _Membership(BoolExpr):
    __slots__ = ("_element", "_set")

    def __init__(self, set_: SetExpr, element: IntLike) -> None:
        super().__init__(set_._store)
        self._set = set_
        self._element: IntExpr | int = (
            as_int(self._store, element) if isinstance(element, IntExpr) else number(element)
        )

    def _value(self, values: Sequence[int]) -> bool:
        element = self._element
        value = element if isinstance(element, int) else element._value(values)
        return value in self._set._value(values)

    def _literal(self) -> int:
        if isinstance(self._element, int):
            return self._store.call("contains", self._set._var(), self._element)
        return super()._literal()

    def _statement(self) -> tuple[Any, ...]:
        if isinstance(self._element, int):
            return super()._statement()
        return "member", self._element._var(), self._set._var()


class _Cardinality(IntExpr):
    __slots__ = ("_set",)

    def __init__(self, set_: SetExpr) -> None:
        super().__init__(set_._store, (0, sum(high - low + 1 for low, high in set_._universe)))
        self._set = set_

    def _value(self, values: Sequence[int]) -> int:
        return len(self._set._value(values))

    def _define(self) -> int:
        return self._store.call("cardinality", self._set._var())

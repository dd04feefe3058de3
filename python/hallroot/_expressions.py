"""Integer and Boolean expressions, and their operators.

Writing an expression changes no model. It gets a variable when a constraint first needs one, and
that variable is a total function of the user's, so it neither adds nor removes a solution.
"""

from __future__ import annotations

import heapq
import operator
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, NoReturn, SupportsIndex, TypeAlias, overload

from ._numbers import (
    MAX_VALUE,
    Container,
    Fractional,
    Runs,
    Values,
    entries,
    is_fractional,
    is_truth_value,
    number,
    runs,
)
from ._store import Store

if TYPE_CHECKING:
    from ._fractions import FractionExpr, FractionLike

IntLike: TypeAlias = "IntExpr | SupportsIndex"
BoolLike: TypeAlias = "BoolExpr | bool"
# None is for a variable without bounds, or a value that can leave the solver's range.
Bounds: TypeAlias = tuple[int, int] | None


class Expr:
    """What all expressions share: one model, and `==` that builds a constraint."""

    __slots__ = ("_store",)
    _store: Store
    # Makes a NumPy scalar on the left of an operator leave the operation to this class.
    __array_priority__ = 1000
    _is_fractional = False

    def __bool__(self) -> NoReturn:
        raise TypeError(
            "an expression has no truth value. Pass a constraint to Model.add, use &, | and ~ "
            "for and, or and not, and write a <= x <= b as two constraints"
        )

    def _value(self, values: Sequence[int]) -> Any:
        raise NotImplementedError

    def _of(self, store: Store) -> None:
        if self._store is not store:
            raise ValueError("a variable of another model was used")


class IntExpr(Expr):
    """An integer that depends on variables.

    It has `+ - * // % **`, `abs` and the six comparisons, all with their meaning in Python. With
    `/`, or with an operand that is not whole, it gives a `FractionExpr`.
    """

    __slots__ = ("_bounds", "_index")
    _bounds: Bounds
    _index: int | None

    def __init__(self, store: Store, bounds: Bounds, index: int | None = None) -> None:
        in_range = bounds is not None and bounds[0] >= -MAX_VALUE and bounds[1] <= MAX_VALUE
        self._store, self._bounds, self._index = store, bounds if in_range else None, index

    def in_domain(self, values: Values) -> BoolExpr:
        """The condition that it is one of the constant `values`."""
        return _InDomain(self, runs(values))

    @overload
    def __add__(self, other: IntLike) -> IntExpr: ...
    @overload
    def __add__(self, other: FractionExpr | Fractional) -> FractionExpr: ...
    def __add__(self, other: Any) -> Any:
        if _is_fractional(other):
            return self._as_fraction() + other
        return weighted_sum(self._store, ((1, self), (1, other)))

    @overload
    def __radd__(self, other: IntLike) -> IntExpr: ...
    @overload
    def __radd__(self, other: FractionExpr | Fractional) -> FractionExpr: ...
    def __radd__(self, other: Any) -> Any:
        return self.__add__(other)

    @overload
    def __sub__(self, other: IntLike) -> IntExpr: ...
    @overload
    def __sub__(self, other: FractionExpr | Fractional) -> FractionExpr: ...
    def __sub__(self, other: Any) -> Any:
        if _is_fractional(other):
            return self._as_fraction() - other
        return weighted_sum(self._store, ((1, self), (-1, other)))

    @overload
    def __rsub__(self, other: IntLike) -> IntExpr: ...
    @overload
    def __rsub__(self, other: FractionExpr | Fractional) -> FractionExpr: ...
    def __rsub__(self, other: Any) -> Any:
        if _is_fractional(other):
            return -self._as_fraction() + other
        return weighted_sum(self._store, ((-1, self), (1, other)))

    def __neg__(self) -> IntExpr:
        return self * -1

    def __pos__(self) -> IntExpr:
        return self

    @overload
    def __mul__(self, other: IntLike) -> IntExpr: ...
    @overload
    def __mul__(self, other: FractionExpr | Fractional) -> FractionExpr: ...
    def __mul__(self, other: Any) -> Any:
        if _is_fractional(other):
            return self._as_fraction() * other
        if not isinstance(other, IntExpr):
            return weighted_sum(self._store, ((number(other), self),))
        return _Function("times", _corners(operator.mul, self, other), self, other)

    @overload
    def __rmul__(self, other: IntLike) -> IntExpr: ...
    @overload
    def __rmul__(self, other: FractionExpr | Fractional) -> FractionExpr: ...
    def __rmul__(self, other: Any) -> Any:
        return self.__mul__(other)

    def __truediv__(self, other: FractionLike) -> FractionExpr:
        return self._as_fraction() / other

    def __rtruediv__(self, other: FractionLike) -> FractionExpr:
        return self._as_fraction().__rtruediv__(other)

    def __floordiv__(self, other: IntLike) -> IntExpr:
        x, y = _with_positive_divisor(self, self._operand(other))
        return _Function("div", _corners(operator.floordiv, x, y), x, y)

    def __rfloordiv__(self, other: IntLike) -> IntExpr:
        return self._operand(other) // self

    def __mod__(self, other: IntLike) -> IntExpr:
        x, y = _with_positive_divisor(self, self._operand(other))
        remainder = _Function("modulo", _remainders(y), x, y)
        return remainder if x is self else -remainder

    def __rmod__(self, other: IntLike) -> IntExpr:
        return self._operand(other) % self

    def __pow__(self, other: IntLike) -> IntExpr:
        exponent = self._operand(other)
        if exponent._bounds is None or exponent._bounds[0] < 0:
            raise ValueError("** needs an exponent that cannot be negative; Model.pow takes any")
        return _Function("pow", _powers(self._bounds, exponent._bounds[1]), self, exponent)

    def __rpow__(self, other: IntLike) -> IntExpr:
        return self._operand(other) ** self

    def __abs__(self) -> IntExpr:
        return _Function("abs", self._bounds and (0, max(map(abs, self._bounds))), self)

    def __eq__(self, other: FractionLike) -> BoolExpr:  # type: ignore[override]
        return self._compare("==", other)

    def __ne__(self, other: FractionLike) -> BoolExpr:  # type: ignore[override]
        return self._compare("!=", other)

    def __le__(self, other: FractionLike) -> BoolExpr:
        return self._compare("<=", other)

    def __lt__(self, other: FractionLike) -> BoolExpr:
        return self._compare("<", other)

    def __ge__(self, other: FractionLike) -> BoolExpr:
        return self._compare(">=", other)

    def __gt__(self, other: FractionLike) -> BoolExpr:
        return self._compare(">", other)

    __hash__ = object.__hash__

    def _compare(self, relation: str, other: Any) -> BoolExpr:
        difference: IntExpr | FractionExpr = self - other
        if not isinstance(difference, IntExpr):
            difference = difference._dividend
        return _Comparison(difference, relation)

    def _as_fraction(self) -> FractionExpr:
        # That module is built on this one.
        from ._fractions import FractionExpr

        return FractionExpr(self)

    def _operand(self, other: IntLike) -> IntExpr:
        return as_int(self._store, other)

    def _var(self) -> int:
        """The index of a native variable that equals it."""
        if self._index is None:
            self._index = self._define()
        return self._index

    def _define(self) -> int:
        raise NotImplementedError

    def _terms(self) -> tuple[list[tuple[int, IntExpr]], int]:
        """Itself as weighted parts that are not sums, and a constant."""
        return [(1, self)], 0


class BoolExpr(IntExpr):
    """A condition, which counts as 1 or 0 in arithmetic. It has `& | ^ ~` and `implies`."""

    __slots__ = ("_known_literal",)
    _known_literal: int | None

    def __init__(self, store: Store, literal: int | None = None) -> None:
        super().__init__(store, (0, 1))
        self._known_literal = literal

    def implies(self, other: BoolLike) -> BoolExpr:
        """The condition that `other` holds if this one does."""
        return _Implication(self, as_bool(self._store, other))

    def __and__(self, other: BoolLike) -> BoolExpr:
        return junction(self._store, "conjunction", (self, other))

    def __rand__(self, other: BoolLike) -> BoolExpr:
        return self & other

    def __or__(self, other: BoolLike) -> BoolExpr:
        return junction(self._store, "clause", (self, other))

    def __ror__(self, other: BoolLike) -> BoolExpr:
        return self | other

    def __xor__(self, other: BoolLike) -> BoolExpr:
        return junction(self._store, "xor", (self, other))

    def __rxor__(self, other: BoolLike) -> BoolExpr:
        return self ^ other

    def __invert__(self) -> BoolExpr:
        return _Negation(self)

    def __eq__(self, other: FractionLike) -> BoolExpr:  # type: ignore[override]
        return _Equivalence(self, other) if isinstance(other, BoolExpr) else super().__eq__(other)

    __hash__ = object.__hash__

    def _literal(self) -> int:
        """A native Boolean that is true exactly when it holds."""
        if self._known_literal is None:
            statement = self._statement()
            with self._store.all_or_nothing():
                literal = self._store.call("bool_var")
                self._store.call(*statement, (literal, True))
            self._known_literal = literal
        return self._known_literal

    def _statement(self) -> tuple[Any, ...]:
        """The native builder that states it, and the builder's arguments."""
        return "clause", [self._literal()]

    def _require(self, switch: int | None = None) -> None:
        """Makes it hold, or hold when the native Boolean `switch` does."""
        self._store.call(*self._statement(), None if switch is None else (switch, False))

    def _define(self) -> int:
        return self._store.call("as_int", self._literal())


class IntVar(IntExpr):
    """An integer variable, from `Model.int_var`."""

    __slots__ = ("name",)

    def __init__(self, store: Store, domain: Runs | None, name: str | None) -> None:
        builder = ("int_var", domain) if domain else ("unbounded_int_var",)
        index = store.declare("int", name, *builder)
        super().__init__(store, (domain[0][0], domain[-1][1]) if domain else None, index)
        self.name = name or f"int{index}"

    def __repr__(self) -> str:
        return self.name

    def _value(self, values: Sequence[int]) -> int:
        return values[self._var()]


class BoolVar(BoolExpr):
    """A Boolean variable, from `Model.bool_var`, or the negation `~b` of one."""

    __slots__ = ("_opposite", "name")

    def __init__(self, store: Store, literal: int, name: str | None) -> None:
        super().__init__(store, literal)
        self.name = name or f"bool{literal}"
        self._opposite: BoolVar | None = None

    def __repr__(self) -> str:
        return self.name

    def __invert__(self) -> BoolVar:
        if self._opposite is None:
            self._opposite = BoolVar(self._store, ~self._literal(), f"~{self.name}")
            self._opposite._opposite = self
        return self._opposite

    def _value(self, values: Sequence[int]) -> bool:
        literal = self._literal()
        return bool(values[literal]) if literal >= 0 else not values[~literal]


def _is_fractional(value: object) -> bool:
    if isinstance(value, (IntExpr, int)):
        return False
    return value._is_fractional if isinstance(value, Expr) else is_fractional(value)


def as_int(store: Store, value: IntLike) -> IntExpr:
    if isinstance(value, IntExpr):
        value._of(store)
        return value
    return weighted_sum(store, ((1, value),))


def as_bool(store: Store, value: BoolLike) -> BoolExpr:
    if isinstance(value, BoolExpr):
        value._of(store)
        return value
    if is_truth_value(value):
        return junction(store, "conjunction" if value else "clause", ())
    raise TypeError(f"expected a condition or a bool, not {type(value).__name__}")


def weighted_sum(store: Store, terms: Iterable[tuple[int, IntLike]]) -> IntExpr:
    parts, constant = [], 0
    for weight, term in terms:
        if isinstance(term, IntExpr):
            term._of(store)
            parts.append((weight, term))
        else:
            constant += weight * number(term)
    return _Sum(store, parts, constant)


def junction(store: Store, builder: str, operands: Container[BoolLike]) -> BoolExpr:
    flat: list[BoolExpr] = []
    for operand in entries(operands):
        condition = as_bool(store, operand)
        if isinstance(condition, _Junction) and condition._builder == builder:
            flat += condition._operands
        else:
            flat.append(condition)
    return _Junction(store, builder, flat)


def _new_var(store: Store, bounds: Bounds) -> int:
    return store.call("int_var", [bounds]) if bounds else store.call("unbounded_int_var")


def _corners(function: Callable[[int, int], int], x: IntExpr, y: IntExpr) -> Bounds:
    if x._bounds is None or y._bounds is None:
        return None
    results = [function(a, b) for a in x._bounds for b in y._bounds]
    return min(results), max(results)


def _powers(base: Bounds, greatest_exponent: int) -> Bounds:
    if base is None:
        return None
    # Beyond 64, the power of 2 or more is out of range anyway.
    most = max(1, *map(abs, base)) ** min(greatest_exponent, 64)
    return 0 if base[0] >= 0 else -most, most


def _remainders(divisor: IntExpr) -> Bounds:
    return divisor._bounds and (0, divisor._bounds[1] - 1)


def _with_positive_divisor(x: IntExpr, y: IntExpr) -> tuple[IntExpr, IntExpr]:
    if y._bounds == (0, 0):
        raise ZeroDivisionError("division by zero")
    if y._bounds is None or y._bounds[0] <= 0 <= y._bounds[1]:
        # A condition that is undefined for some values would have no clear negation.
        raise ValueError(
            "// and % need a divisor that is always positive or always negative; "
            "Model.div and Model.modulo take any"
        )
    return (x, y) if y._bounds[0] > 0 else (-x, -y)


class _Sum(IntExpr):
    """A tree, so that `sum` over n terms takes linear time."""

    __slots__ = ("_constant", "_height", "_parts")

    def __init__(self, store: Store, parts: list[tuple[int, IntExpr]], constant: int) -> None:
        low, high, is_bounded, height = constant, constant, True, 0
        for weight, part in parts:
            if part._bounds is None:
                is_bounded = False
            else:
                low += weight * part._bounds[weight < 0]
                high += weight * part._bounds[weight >= 0]
            if isinstance(part, _Sum):
                height = max(height, part._height + 1)
        super().__init__(store, (low, high) if is_bounded else None)
        self._parts, self._constant = parts, constant
        self._height: int = height

    def _terms(self) -> tuple[list[tuple[int, IntExpr]], int]:
        # The highest sum is opened first, so that one which occurs many times is opened once.
        weights: dict[IntExpr, int] = {self: 1}
        sums, seen, constant = [(0, 0, self)], 0, 0
        while sums:
            whole = heapq.heappop(sums)[2]
            scale = weights.pop(whole)
            constant += scale * whole._constant
            for weight, part in reversed(whole._parts):
                if isinstance(part, _Sum) and part not in weights:
                    seen += 1
                    heapq.heappush(sums, (-part._height, seen, part))
                weights[part] = weights.get(part, 0) + scale * weight
        return [(weight, part) for part, weight in reversed(weights.items()) if weight], constant

    def _value(self, values: Sequence[int]) -> int:
        terms, constant = self._terms()
        return constant + sum(weight * int(part._value(values)) for weight, part in terms)

    def _define(self) -> int:
        terms, constant = self._terms()
        if not terms:
            return self._store.call("constant", constant)
        weights, indices = [term[0] for term in terms], [term[1]._var() for term in terms]
        if weights == [1] and constant == 0:
            return indices[0]
        with self._store.all_or_nothing():
            result = _new_var(self._store, self._bounds)
            self._store.call("linear", [*weights, -1], [*indices, result], "==", -constant, None)
        return result


_FUNCTIONS: dict[str, Callable[..., int]] = {
    "times": operator.mul,
    "div": operator.floordiv,
    "modulo": operator.mod,
    "pow": operator.pow,
    "abs": operator.abs,
}


class _Function(IntExpr):
    __slots__ = ("_builder", "_operands")

    def __init__(self, builder: str, bounds: Bounds, *operands: IntExpr) -> None:
        super().__init__(operands[0]._store, bounds)
        operands[-1]._of(self._store)
        self._builder, self._operands = builder, operands

    def _value(self, values: Sequence[int]) -> int:
        return _FUNCTIONS[self._builder](*(int(each._value(values)) for each in self._operands))

    def _define(self) -> int:
        store, first = self._store, self._operands[0]
        indices = [operand._var() for operand in self._operands]
        can_be_negative = first._bounds is None or first._bounds[0] < 0
        with store.all_or_nothing():
            if self._builder in ("div", "modulo") and can_be_negative:
                return self._divide_rounding_down(*indices)
            result = _new_var(store, self._bounds)
            store.call(self._builder, *indices, result)
        return result

    def _divide_rounding_down(self, dividend: int, divisor: int) -> int:
        """The native builders round toward zero. The divisor is positive."""
        store, (x, y) = self._store, self._operands
        quotient = _new_var(store, (x // y)._bounds)
        remainder = _new_var(store, _remainders(y))
        multiple = _new_var(store, (x - x % y)._bounds)
        store.call("times", quotient, divisor, multiple)
        store.call("linear", [1, 1, -1], [multiple, remainder, dividend], "==", 0, None)
        store.call("linear", [1, -1], [remainder, divisor], "<", 0, None)
        return quotient if self._builder == "div" else remainder


_RELATIONS: dict[str, Callable[[int, int], bool]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<=": operator.le,
    "<": operator.lt,
    ">=": operator.ge,
    ">": operator.gt,
}
_OPPOSITES = {"==": "!=", "!=": "==", "<=": ">", "<": ">=", ">=": "<", ">": "<="}


class _Comparison(BoolExpr):
    """Of a difference with zero."""

    __slots__ = ("_difference", "_relation")

    def __init__(self, difference: IntExpr, relation: str) -> None:
        super().__init__(difference._store)
        self._difference, self._relation = difference, relation

    def __invert__(self) -> BoolExpr:
        return _Comparison(self._difference, _OPPOSITES[self._relation])

    def _value(self, values: Sequence[int]) -> bool:
        return _RELATIONS[self._relation](self._difference._value(values), 0)

    def _statement(self) -> tuple[Any, ...]:
        terms, constant = self._difference._terms()
        weights, indices = [term[0] for term in terms], [term[1]._var() for term in terms]
        return "linear", weights, indices, self._relation, -constant


class _InDomain(BoolExpr):
    __slots__ = ("_inner", "_runs")

    def __init__(self, operand: IntExpr, values: Runs) -> None:
        super().__init__(operand._store)
        self._inner, self._runs = operand, values

    def _value(self, values: Sequence[int]) -> bool:
        value = self._inner._value(values)
        return any(low <= value <= high for low, high in self._runs)

    def _statement(self) -> tuple[Any, ...]:
        return "in_domain", self._inner._var(), self._runs


class _Junction(BoolExpr):
    __slots__ = ("_builder", "_operands")

    def __init__(self, store: Store, builder: str, operands: list[BoolExpr]) -> None:
        super().__init__(store)
        self._builder, self._operands = builder, operands

    def _value(self, values: Sequence[int]) -> bool:
        truths = [operand._value(values) for operand in self._operands]
        if self._builder == "xor":
            return truths.count(True) % 2 == 1
        return any(truths) if self._builder == "clause" else all(truths)

    def _statement(self) -> tuple[Any, ...]:
        return self._builder, [operand._literal() for operand in self._operands]

    def _require(self, switch: int | None = None) -> None:
        if self._builder != "conjunction":
            super()._require(switch)
            return
        for operand in self._operands:
            operand._require(switch)


class _Negation(BoolExpr):
    __slots__ = ("_inner",)

    def __init__(self, inner: BoolExpr) -> None:
        super().__init__(inner._store)
        self._inner = inner

    def __invert__(self) -> BoolExpr:
        return self._inner

    def _value(self, values: Sequence[int]) -> bool:
        return not self._inner._value(values)

    def _literal(self) -> int:
        return ~self._inner._literal()


class _Implication(BoolExpr):
    __slots__ = ("_conclusion", "_premise")

    def __init__(self, premise: BoolExpr, conclusion: BoolExpr) -> None:
        super().__init__(premise._store)
        self._premise, self._conclusion = premise, conclusion

    def _value(self, values: Sequence[int]) -> bool:
        return not self._premise._value(values) or bool(self._conclusion._value(values))

    def _statement(self) -> tuple[Any, ...]:
        return "clause", [~self._premise._literal(), self._conclusion._literal()]

    def _require(self, switch: int | None = None) -> None:
        if switch is None:
            self._conclusion._require(self._premise._literal())
        else:
            super()._require(switch)


class _Equivalence(BoolExpr):
    __slots__ = ("_sides",)

    def __init__(self, left: BoolExpr, right: BoolExpr) -> None:
        super().__init__(left._store)
        right._of(self._store)
        self._sides = (right, left) if isinstance(right, BoolVar) else (left, right)

    def _value(self, values: Sequence[int]) -> bool:
        return bool(self._sides[0]._value(values) == self._sides[1]._value(values))

    def _statement(self) -> tuple[Any, ...]:
        return "xor", [self._sides[0]._literal(), ~self._sides[1]._literal()]

    def _require(self, switch: int | None = None) -> None:
        if switch is None:
            self._store.call(*self._sides[1]._statement(), (self._sides[0]._literal(), True))
        else:
            super()._require(switch)

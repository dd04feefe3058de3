"""The native model, and the calls that built it."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from typing import Any, NamedTuple

from . import _native

# The second also has a fractional objective.
_PICKLE_FORMATS = 1, 2

Call = tuple[str, tuple[object, ...]]


class FractionalObjective(NamedTuple):
    """The objective is `dividend / (scale * divisor)`, whose variables are given by index.

    The native one is `dividend * fineness // divisor`.
    """

    dividend: int
    scale: int
    divisor: int | None
    fineness: int
    maximize: bool

    def value(self, values: Sequence[int]) -> Fraction:
        divisor = 1 if self.divisor is None else values[self.divisor]
        return Fraction(values[self.dividend], self.scale * divisor)

    def from_native(self, native: int) -> Fraction:
        """The value of a solution whose native objective is `native`."""
        if self.divisor is None:
            return Fraction(native, self.scale)
        # One quotient rounds down to `native`, and no other is as near to the middle of that step.
        middle = Fraction(2 * native + 1, 2 * self.fineness)
        return middle.limit_denominator(math.isqrt(self.fineness)) / self.scale

    def bound(self, native: int | None, best: Sequence[int] | None) -> Fraction | None:
        """What the `native` bound says, where `best` are the values of the best solution."""
        if native is None:
            return None
        unit = Fraction(1, self.scale * self.fineness)
        if best is not None and self.value(best) // unit == native:
            return self.value(best)
        return unit * (native + (self.maximize and self.divisor is not None))


class Store:
    """Replaying the calls gives the same model, with the same index for each variable.

    That is how a model is pickled, and how it recovers from a call that failed half-way.
    """

    def __init__(self) -> None:
        self.native = _native.Model()
        self.calls: list[Call] = []
        self.fractional_objective: FractionalObjective | None = None

    def call(self, name: str, *arguments: object) -> int:
        """Calls a builder of `src/builders.rs`. The arguments are plain, and never change."""
        try:
            result = self.native.call(name, arguments)
            self.calls.append((name, arguments))
        except BaseException:
            self.native = replay(self.calls)
            raise
        return result

    def declare(self, kind: str, name: str | None, builder: str, *arguments: object) -> int:
        """Makes a variable of the user's, which traces call by `name`."""
        if name is not None and not isinstance(name, str):
            raise TypeError(f"a name is a string, not {type(name).__name__}")
        index = self.call(builder, *arguments)
        if name:
            self.call(f"name_{kind}", index, name)
        return index

    @contextmanager
    def all_or_nothing(self) -> Iterator[None]:
        """Takes back the calls within it on an exception.

        A variable without the constraint that defines it would multiply the solutions.
        """
        before = len(self.calls)
        try:
            yield
        except BaseException:
            del self.calls[before:]
            self.native = replay(self.calls)
            raise

    def __getstate__(self) -> tuple[Any, ...]:
        if self.fractional_objective is None:
            return 1, self.calls
        return 2, self.calls, *self.fractional_objective

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        version, calls, *objective = state
        if version not in _PICKLE_FORMATS:
            raise ValueError(f"a model pickled in format {version} needs a later hallroot")
        self.native, self.calls = replay(calls), list(calls)
        self.fractional_objective = FractionalObjective(*objective) if objective else None


def replay(calls: list[Call]) -> _native.Model:
    native = _native.Model()
    for name, arguments in calls:
        native.call(name, arguments)
    return native

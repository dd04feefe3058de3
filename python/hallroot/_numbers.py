"""Users' constants as plain Python values, which can be stored and pickled."""

import itertools
import operator
import sys
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, SupportsIndex, TypeAlias, TypeVar, cast

MAX_VALUE = 2**62 - 1
# Only a range with step 1 is stored without listing its values.
_MAX_LISTED = 2**24
# A float with more significant digits than this is presumed to be the result of rounding.
_MAX_DOUBLE_DIGITS, _MAX_SINGLE_DIGITS = 12, 6

T = TypeVar("T")
Fractional: TypeAlias = float | Fraction | Decimal
Container: TypeAlias = Mapping[Any, T] | Iterable[T]
Values = Container[SupportsIndex]
Runs = list[tuple[int, int]]


def is_truth_value(value: object) -> bool:
    """Whether it is a `bool` of Python or NumPy."""
    kind = type(value)
    return kind is bool or (kind.__module__ == "numpy" and kind.__name__ in ("bool", "bool_"))


def truth_value(value: object) -> bool:
    if not is_truth_value(value):
        raise TypeError(f"expected True or False, not {type(value).__name__}")
    return bool(value)


def number(value: SupportsIndex) -> int:
    if type(value) is int:
        return value
    return int(bool(value)) if is_truth_value(value) else operator.index(value)


def is_fractional(value: object) -> bool:
    """Whether it is a `Fraction`, a `Decimal`, or a float of Python or NumPy."""
    kind = type(value)
    is_numpy_float = kind.__module__ == "numpy" and kind.__name__.startswith("float")
    return is_numpy_float or isinstance(value, Fractional)


def fraction(value: Any) -> Fraction:
    """The number as it is written, so 0.1 is one tenth."""
    if not is_fractional(value):
        return Fraction(number(value))
    if isinstance(value, Fraction):
        return Fraction(number(value.numerator), number(value.denominator))
    written = Decimal(str(value))
    if not written.is_finite():
        raise ValueError(f"{value} is no fraction")
    if isinstance(value, Decimal):
        return Fraction(value)
    is_double = isinstance(value, float)
    if is_double and value.is_integer() and abs(value) < 2**53:
        return Fraction(value)
    digits = "".join(map(str, written.as_tuple().digits)).strip("0")
    if len(digits) > (_MAX_DOUBLE_DIGITS if is_double else _MAX_SINGLE_DIGITS):
        raise ValueError(
            f"the float {written} looks rounded, and its exact value cannot be told; "
            "write it as a Fraction or a Decimal, or round() it to the places that matter"
        )
    return Fraction(written)


def is_pandas(value: object, class_name: str) -> bool:
    """Whether it is an instance of that class of pandas, which need not be installed."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, getattr(pandas, class_name))


def iterate_rows(collection: Container[T]) -> Iterable[T]:
    """The values of a mapping, the rows of a DataFrame, and the items of anything else."""
    if isinstance(collection, Mapping):
        return collection.values()
    if is_pandas(collection, "DataFrame"):
        return cast("Iterable[T]", cast(Any, collection).itertuples(index=False, name=None))
    return collection


def entries(collection: Container[T]) -> Iterable[T]:
    """The values of `collection`. Those of a NumPy array or a DataFrame come row by row."""
    if isinstance(collection, (list, tuple)) or is_pandas(collection, "Series"):
        return collection
    if is_pandas(collection, "DataFrame"):
        return itertools.chain.from_iterable(iterate_rows(cast(Any, collection)))
    return getattr(collection, "flat", iterate_rows(collection))


def numbers(values: Values) -> list[int]:
    if isinstance(values, range) and values[_MAX_LISTED:]:
        raise ValueError(f"{values} has too many values to list")
    return [number(value) for value in entries(values)]


def runs(values: Values) -> Runs:
    """The maximal intervals of `values`, in increasing order and with both ends included."""
    if isinstance(values, range) and abs(values.step) == 1:
        return [(min(values[0], values[-1]), max(values[0], values[-1]))] if values else []
    found: Runs = []
    for value in sorted(set(numbers(values))):
        if found and found[-1][1] == value - 1:
            found[-1] = (found[-1][0], value)
        else:
            found.append((value, value))
    return found

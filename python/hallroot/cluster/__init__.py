"""Comparisons and cube and conquer on a Dask cluster. It needs the extra `hallroot[cluster]`."""

try:
    import distributed as _  # noqa: F401
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        "working on a cluster needs Dask: install hallroot with its extra, as hallroot[cluster]",
        name=error.name,
    ) from error

from ._compare import compare
from ._coordinator import Attempt, Result
from ._solve import solve, solve_file

__all__ = ["Attempt", "Result", "compare", "solve", "solve_file"]

"""The account of which parts of the search space are still open."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import TypeAlias

# (variable, value, holds): the variable is at least the value, or it is not.
Cut: TypeAlias = tuple[int, int, bool]
Cube: TypeAlias = tuple[Cut, ...]


class Ledger:
    """The open cubes, and the share of the closed ones. Together they are always the whole.

    A worker only names a cut. Both halves are made here, so none can be left out.
    """

    def __init__(self, open_cubes: Iterable[Cube] = ((),)) -> None:
        self._open = set(open_cubes)
        self.closed_share = Fraction(1) - sum(Fraction(1, 2 ** len(cube)) for cube in self._open)

    def __iter__(self) -> Iterator[Cube]:
        """The open cubes, largest first."""
        return iter(sorted(self._open, key=lambda cube: (len(cube), cube)))

    def __contains__(self, cube: Cube) -> bool:
        return cube in self._open

    def split(self, cube: Cube, cut: Cut) -> tuple[Cube, Cube]:
        variable, value, _ = cut
        halves = (*cube, (variable, value, False)), (*cube, (variable, value, True))
        self._open.remove(cube)
        self._open.update(halves)
        return halves

    def close(self, cube: Cube) -> None:
        """Closes all that is open within `cube`."""
        is_leaf = cube in self._open
        for part in [cube] if is_leaf else [c for c in self._open if c[: len(cube)] == cube]:
            self._open.remove(part)
            self.closed_share += Fraction(1, 2 ** len(part))

    def is_complete(self) -> bool:
        if bool(self._open) == (self.closed_share == 1):
            raise RuntimeError("internal error, please report it: the cubes do not add up")
        return not self._open

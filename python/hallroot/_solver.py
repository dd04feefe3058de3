"""Solving one model many times under assumptions."""

from threading import Event
from typing import Unpack

from . import _native
from ._expressions import BoolVar
from ._model import Model
from ._numbers import Container, entries
from ._options import Options
from ._results import OnSolution, Outcome, Reader
from .trace import _native_options


class Solver:
    """Solves a model again and again under different assumptions, and keeps what it learns.

    It takes the model as it is now. It uses one thread, needs learning, and does not enumerate.
    The limits in `options` apply to each call afresh.
    """

    def __init__(self, model: Model, **options: Unpack[Options]) -> None:
        if not isinstance(model, Model):
            raise TypeError(f"expected a Model, not {type(model).__name__}")
        self._store, self._reader = model._store, Reader(model._store)
        self._native = _native.Solver(self._store.native, _native_options(options, self._store))

    def solve(
        self,
        assumptions: Container[BoolVar] = (),
        *,
        on_solution: OnSolution | None = None,
        stop: Event | None = None,
        time_limit: float | None = None,
    ) -> Outcome:
        """Like `Model.solve`, with all of `assumptions` true.

        If that is unsatisfiable, the outcome's `core` says which of them are to blame. Its counters
        cover all calls so far.
        """
        by_literal = {}
        for assumption in entries(assumptions):
            if not isinstance(assumption, BoolVar):
                raise TypeError(
                    "an assumption is a Boolean variable or its negation; "
                    "for a condition c, add b.implies(c) to the model and assume b"
                )
            assumption._of(self._store)
            by_literal[assumption._literal()] = assumption
        callback = self._reader.callback(on_solution)
        fields = self._native.solve([*by_literal], {"time_limit": time_limit}, callback, stop)
        return self._reader.outcome(fields, by_literal)

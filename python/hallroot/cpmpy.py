"""Hallroot as a solver for CPMpy. It needs the extra `hallroot[cpmpy]`."""

from __future__ import annotations

import copy
import operator
import os
import time
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, Self

from cpmpy.exceptions import NotSupportedError
from cpmpy.expressions.core import BoolVal, Expression
from cpmpy.expressions.globalconstraints import DirectConstraint, GlobalConstraint
from cpmpy.expressions.globalfunctions import FloatSum, GlobalFunction
from cpmpy.expressions.variables import NegBoolView, _NumVarImpl
from cpmpy.solvers.solver_interface import ExitStatus, SolverInterface, SolverStatus
from cpmpy.solvers.utils import SolverLookup
from cpmpy.tools.verify import verify_prooflog
from cpmpy.transformations.comparison import only_numexpr_equality
from cpmpy.transformations.decompose_global import decompose_in_tree, decompose_objective
from cpmpy.transformations.flatten_model import flatten_constraint, flatten_objective
from cpmpy.transformations.get_variables import get_variables
from cpmpy.transformations.negation import push_down_negation, push_down_negation_objective
from cpmpy.transformations.normalize import toplevel_list
from cpmpy.transformations.reification import reify_rewrite
from cpmpy.transformations.safening import no_partial_functions, safen_objective

from . import IntExpr, Model, Outcome, Posted, Solution, Solver, Status, __version__
from ._cpmpy_globals import GLOBALS, Part, reified

__all__ = ["CPM_hallroot", "register"]

_LINEAR = frozenset({"sum", "wsum", "sub"})

# Each of these tables is by CPMpy's name. An entry takes the model, and the translated arguments.
_OPERATORS: dict[str, Any] = {
    "==": lambda _, a, b: a == b,
    "!=": lambda _, a, b: a != b,
    "<=": lambda _, a, b: a <= b,
    "<": lambda _, a, b: a < b,
    ">=": lambda _, a, b: a >= b,
    ">": lambda _, a, b: a > b,
    "sum": lambda _, *xs: sum(xs),
    "wsum": lambda _, weights, xs: sum(map(operator.mul, weights, xs)),
    "sub": lambda _, a, b: a - b,
    "-": lambda _, a: -a,
    "and": lambda model, *bools: model.all(bools),
    "or": lambda model, *bools: model.any(bools),
    "not": lambda model, b: ~model.all([b]),
    "->": lambda model, a, b: (model.all([a]) if isinstance(a, bool) else a).implies(b),
}
# The result comes before the arguments.
_FUNCTIONS: dict[str, Any] = {
    "min": lambda model, result, *xs: model.minimum(xs, result),
    "max": lambda model, result, *xs: model.maximum(xs, result),
    "abs": lambda model, result, x: model.add(abs(x) == result),
    "mul": lambda model, result, x, y: model.add(x * y == result),
    "div": lambda model, result, x, y: model.div(x, y, result),
    "mod": lambda model, result, x, y: model.modulo(x, y, result),
    "pow": lambda model, result, x, y: model.pow(x, y, result),
    "element": lambda model, result, array, index: _element(model, array, index, result),
    "count": lambda model, result, xs, value: model.count(xs, value, "==", result),
    "among": lambda model, result, xs, values: model.among(xs, values, result),
    "nvalue": lambda model, result, *xs: model.nvalue(xs, result),
}
_EXIT_STATUSES = {
    Status.SATISFIABLE: ExitStatus.FEASIBLE,
    Status.ALL_SOLUTIONS: ExitStatus.OPTIMAL,
    Status.OPTIMAL: ExitStatus.OPTIMAL,
    Status.UNSATISFIABLE: ExitStatus.UNSATISFIABLE,
    Status.UNKNOWN: ExitStatus.UNKNOWN,
}


def register() -> None:
    """Makes CPMpy know the solver by the name "hallroot". Its default solver stays."""
    known = SolverLookup.base_solvers()
    if all(name != "hallroot" for name, _ in known):
        known = [*known, ("hallroot", CPM_hallroot)]
        setattr(SolverLookup, "base_solvers", classmethod(lambda _: list(known)))  # noqa: B010


class CPM_hallroot(SolverInterface):  # type: ignore[misc]
    """CPMpy's interface to Hallroot. Keyword arguments of solving are `hallroot.Options`."""

    supported_global_constraints = frozenset({*_FUNCTIONS, *GLOBALS})
    supported_reified_global_constraints = frozenset(GLOBALS)

    @staticmethod
    def supported() -> bool:
        return True

    @classmethod
    def version(cls) -> str:
        return __version__

    def __init__(
        self,
        cpm_model: Any = None,
        subsolver: None = None,
        proof: str | os.PathLike[str] | None = None,
    ) -> None:
        """With `proof`, each call writes one for VeriPB: see `get_proof_files`."""
        if subsolver is not None:
            raise ValueError("hallroot has no subsolvers")
        self._model = Model()
        self._has_objective = False
        self._proof = proof
        self._written_proof: str | None = None
        self._hints: list[tuple[Any, int]] = []
        self._incremental: tuple[Solver, object] | None = None
        self._core: list[Any] | None = None
        self.outcome: Outcome | None = None
        """Hallroot's own result of the latest call, with its statistics."""
        super().__init__(name="hallroot", cpm_model=cpm_model)

    @property
    def native_model(self) -> Model:
        return self._model

    def solver_var(self, cpm_var: Any) -> Any:
        if isinstance(cpm_var, NegBoolView):
            return ~self.solver_var(cpm_var._bv)
        if not isinstance(cpm_var, _NumVarImpl):
            return cpm_var.value() if isinstance(cpm_var, BoolVal) else cpm_var
        if (name := cpm_var.name) not in self._varmap:
            self._varmap[name] = (
                self._model.bool_var(name=name)
                if cpm_var.is_bool()
                else self._model.int_var(cpm_var.lb, cpm_var.ub, name=name)
            )
        return self._varmap[name]

    def transform(self, cpm_expr: Any) -> list[Expression]:
        shared = self._csemap
        flat = push_down_negation(no_partial_functions(toplevel_list(cpm_expr)))
        whole = self.supported_global_constraints
        switched = self.supported_reified_global_constraints
        flat = decompose_in_tree(flat, supported=whole, supported_reified=switched, csemap=shared)
        flat = flatten_constraint(flat, csemap=shared)
        flat = reify_rewrite(flat, _LINEAR | switched, csemap=shared)
        return list(only_numexpr_equality(flat, _LINEAR, csemap=shared))

    def add(self, cpm_expr: Any) -> Self:
        get_variables(cpm_expr, collect=self.user_vars)
        self._post(cpm_expr)
        return self

    def objective(self, expr: Any, minimize: bool = True) -> None:
        goal = self._float_sum(expr) if isinstance(expr, FloatSum) else self._integer_goal(expr)
        (self._model.minimize if minimize else self._model.maximize)(goal)
        self._has_objective = True

    def _float_sum(self, expr: Any) -> Any:
        weights, variables, constant = expr.components(allow_negbool=True)
        get_variables(list(variables), collect=self.user_vars)
        return sum(map(operator.mul, self._translate(variables), weights)) + constant

    def _integer_goal(self, expr: Any) -> Any:
        get_variables(expr, collect=self.user_vars)
        expr, safety = safen_objective(expr)
        expr, decompositions = decompose_objective(
            push_down_negation_objective(expr),
            supported=self.supported_global_constraints,
            supported_reified=self.supported_reified_global_constraints,
            csemap=self._csemap,
        )
        expr, definitions = flatten_objective(expr, csemap=self._csemap)
        self._post([safety, decompositions, definitions])
        return self._translate(expr)

    def has_objective(self) -> bool:
        return self._has_objective

    def solution_hint(self, cpm_vars: Any, vals: Any) -> None:
        """Values to try first, in place of any earlier ones. Assumptions do without them."""
        self._hints = list(zip(self._translate(_flat(cpm_vars)), _flat(vals), strict=True))

    def solve(
        self,
        time_limit: float | None = None,
        assumptions: Iterable[Any] | None = None,
        display: Any = None,
        **options: Any,
    ) -> bool:
        """Whether there is a solution, whose values the variables then have.

        `display` is shown, or called, at each solution on the way.
        """
        literals, options = self._literals(assumptions), self._with_proof(options)
        model, natives = self._model, self._translate(self.user_vars)
        # The incremental solver writes no proofs.
        is_incremental = assumptions is not None and not any(map(options.get, ("proof", "certify")))
        if is_incremental:
            run = partial(self._solver_with(options).solve, list(literals))
        else:
            if self._hints or literals:
                model, natives = self._copy(natives, literals)
            run = partial(model.solve, **options)
        outcome = self._run(run, natives, time_limit, display)
        if assumptions is not None and outcome.status is Status.UNSATISFIABLE:
            self._core = [literals[each] for each in (outcome.core if is_incremental else literals)]
        return outcome.solution is not None

    def solveAll(
        self,
        display: Any = None,
        time_limit: float | None = None,
        solution_limit: int | None = None,
        call_from_model: bool = False,
        assumptions: Iterable[Any] | None = None,
        **options: Any,
    ) -> int:
        """The number of solutions in which `assumptions` hold. The solver stays usable."""
        if self._has_objective:
            raise NotSupportedError("hallroot does not enumerate optimal solutions")
        literals, options = self._literals(assumptions), self._with_proof(options)
        model, natives = self._copy(self._translate(self.user_vars), literals)
        model.distinguish_by(natives)
        run = partial(model.solve, all_solutions=True, solution_limit=solution_limit, **options)
        outcome = self._run(run, natives, time_limit, display)
        if assumptions is not None and outcome.status is Status.UNSATISFIABLE:
            self._core = list(literals.values())
        return outcome.statistics.solutions

    def get_core(self) -> list[Any]:
        """Assumptions of the latest call that cannot all hold."""
        if self._core is None:
            raise RuntimeError("get_core needs an unsatisfiable solve(assumptions=...) before it")
        return list(self._core)

    def get_proof_files(self) -> tuple[str, str]:
        """The formula and the proof of the latest call, as the arguments of `veripb`."""
        if self._written_proof is None:
            raise ValueError("no proof was written; pass proof=<name> and solve first")
        return f"{self._written_proof}.opb", f"{self._written_proof}.pbp"

    def verify(
        self,
        verifier: str = "veripb",
        verifier_args: Iterable[str] = (),
        time_limit: float | None = None,
        display_output: bool = False,
    ) -> bool:
        """Whether `verifier` accepts the latest proof. `verify_status` then has the details."""
        self.verify_status: dict[str, Any] = verify_prooflog(
            verifier, self.get_proof_files(), time_limit, display_output, list(verifier_args)
        )
        return bool(self.verify_status["result"])

    def _with_proof(self, options: dict[str, Any]) -> dict[str, Any]:
        stem = options.get("proof") or self._proof
        self._written_proof = None if stem is None else os.fspath(stem)
        return {**options, "proof": stem}

    def _literals(self, assumptions: Iterable[Any] | None) -> dict[Any, Any]:
        """Each of `assumptions`, by its native Boolean."""
        assumed = _flat([] if assumptions is None else assumptions)
        get_variables(assumed, collect=self.user_vars)
        return {self.solver_var(each): each for each in assumed}

    def _post(self, cpm_expr: Any) -> None:
        model = self._model
        for constraint in self.transform(cpm_expr):
            name, args = constraint.name, constraint.args if _is_compound(constraint) else []
            if _is_global(constraint):
                model.add(part for part in self._parts(constraint) if not isinstance(part, Posted))
            elif name == "->" and _is_global(args[1]):
                premise = model.all([self._translate(args[0])])
                for part in self._parts(args[1]):
                    if isinstance(part, Posted):
                        part.when(premise)
                    else:
                        model.add(premise.implies(part))
            elif name == "==" and isinstance(args[0], GlobalFunction):
                _FUNCTIONS[args[0].name](model, *self._translate([args[1], *args[0].args]))
            else:
                model.add(self._translate(constraint))

    def _parts(self, constraint: Any) -> list[Part]:
        """Adds the native constraints of a global or direct one, and lists all that it takes."""
        if isinstance(constraint, DirectConstraint):
            added = constraint.callSolver(self, self._model)
            return [] if added is None else [added]
        return GLOBALS[constraint.name](self._model, constraint, *self._translate(constraint.args))

    def _translate(self, expr: Any) -> Any:
        if not _is_compound(expr):
            return [*map(self._translate, expr)] if _is_list(expr) else self.solver_var(expr)
        if _is_global(expr):
            return self._model.all([reified(self._model, part) for part in self._parts(expr)])
        if expr.name not in _OPERATORS:
            raise NotSupportedError(f"hallroot has no constraint for {expr}")
        return _OPERATORS[expr.name](self._model, *self._translate(expr.args))

    def _copy(self, natives: list[Any], assumed: Iterable[Any]) -> tuple[Model, list[Any]]:
        """It has the hints and requires what is `assumed`, which a model could not take back."""
        originals = self._model, natives, self._hints, list(assumed)
        model, natives, hints, required = copy.deepcopy(originals)
        model.add(required)
        for native, value in hints:
            model.warm_start(native, value)
        return model, natives

    def _solver_with(self, options: dict[str, Any]) -> Solver:
        """It keeps what it learns for as long as the model and the options stay the same."""
        state = len(self._model._store.calls), options
        if self._incremental is None or self._incremental[1] != state:
            self._incremental = Solver(self._model, **options), state
        return self._incremental[0]

    def _run(
        self,
        run: Callable[..., Outcome],
        natives: list[Any],
        time_limit: float | None,
        display: Any,
    ) -> Outcome:
        """`natives` stand for the user's variables, in their order."""
        if time_limit is not None and time_limit <= 0:
            raise ValueError("time_limit must be positive")
        pairs = list(zip(self.user_vars, natives, strict=True))

        def take(solution: Solution | None) -> None:
            for cpm_var, native in pairs:
                cpm_var._value = None if solution is None else solution[native]
            objective = None if solution is None else solution.objective
            # CPMpy's users read a float objective from their `FloatSum`.
            self.objective_value_ = objective if isinstance(objective, int) else None

        def show(solution: Solution) -> None:
            take(solution)
            self.print_display(display)

        started, self._core = time.monotonic(), None
        self.outcome = run(on_solution=None if display is None else show, time_limit=time_limit)
        take(self.outcome.solution)
        self.cpm_status = SolverStatus(self.name)
        self.cpm_status.exitstatus = _EXIT_STATUSES[self.outcome.status]
        self.cpm_status.solve_time = time.monotonic() - started
        return self.outcome


def _is_compound(expr: Any) -> bool:
    return isinstance(expr, Expression) and not isinstance(expr, _NumVarImpl | BoolVal)


def _is_global(expr: Any) -> bool:
    return isinstance(expr, GlobalConstraint | DirectConstraint)


def _is_list(expr: Any) -> bool:
    return isinstance(expr, Iterable) and not isinstance(expr, Expression | str)


def _flat(nested: Any) -> list[Any]:
    return [leaf for each in nested for leaf in _flat(each)] if _is_list(nested) else [nested]


def _element(model: Model, array: list[Any], index: Any, result: Any) -> None:
    is_constant = not any(isinstance(entry, IntExpr) for entry in array)
    (model.lookup if is_constant else model.element)(array, index, result)

% If the assumptions leave no solution, the solver prints a core of them.
predicate fzn_assume(array [int] of var bool: b :: promise_ctx_monotone);

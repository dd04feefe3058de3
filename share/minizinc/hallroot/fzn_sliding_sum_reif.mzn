% MiniZinc's own leaves its prefix sums unconstrained, and so admits wrong solutions.
predicate fzn_sliding_sum_reif(
  int: low, int: up, int: window_size, array [int] of var int: xs, var bool: b
) = let { array [int] of var int: flat = array1d(xs) } in
  b <-> forall (from in 1..length(xs) - window_size + 1) (
    sum (i in from..from + window_size - 1) (flat[i]) in low..up
  );

% The first entry that is false, or else the first of all.
predicate fzn_minimum_arg_bool(array [int] of var bool: xs, var int: idx) =
  let { int: first = min(index_set(xs)) } in
  idx in index_set(xs) /\ (not xs[first] -> idx <= first) /\
  forall (j in index_set(xs) where j > first) (
    (not xs[j] -> idx <= j) /\ (idx = j -> not xs[j]) /\ (not xs[j] -> not xs[first] \/ idx > first)
  );

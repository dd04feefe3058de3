% The first entry that is true, or else the first of all.
predicate fzn_maximum_arg_bool(array [int] of var bool: xs, var int: idx) =
  let { int: first = min(index_set(xs)) } in
  idx in index_set(xs) /\ (xs[first] -> idx <= first) /\
  forall (j in index_set(xs) where j > first) (
    (xs[j] -> idx <= j) /\ (idx = j -> xs[j]) /\ (xs[j] -> xs[first] \/ idx > first)
  );

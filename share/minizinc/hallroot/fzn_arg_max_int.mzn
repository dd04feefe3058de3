% The first entry that is the maximum.
predicate fzn_maximum_arg_int(array [int] of var int: xs, var int: idx) =
  let { var int: best = max(xs) } in
  xs[idx] = best /\ forall (j in index_set(xs)) (idx > j -> xs[j] < best);

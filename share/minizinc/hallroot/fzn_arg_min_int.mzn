% The first entry that is the minimum.
predicate fzn_minimum_arg_int(array [int] of var int: xs, var int: idx) =
  let { var int: best = min(xs) } in
  xs[idx] = best /\ forall (j in index_set(xs)) (idx > j -> xs[j] > best);

% `targets` has a row for each state from 1 on, and a column for each value of the alphabet.
predicate hallroot_regular(
  array [int] of var int: xs,
  set of int: alphabet,
  array [int] of int: targets,
  int: start,
  set of int: accepting
);

% `reached[i, q]` says that the first i entries lead to the state q.
predicate hallroot_regular_reif(
  array [int] of var int: xs,
  set of int: alphabet,
  array [int] of int: targets,
  int: start,
  set of int: accepting,
  var bool: holds
) = let {
    int: width = card(alphabet);
    set of int: states = 1..length(targets) div width;
    array [int] of int: symbols = [symbol | symbol in alphabet];
    array [0..length(xs), states] of var bool: reached;
  } in
  forall (q in states) (reached[0, q] <-> q = start) /\
  forall (i in 1..length(xs), q in states) (
    reached[i, q] <-> exists (p in states) (
      reached[i - 1, p] /\ xs[i] in {symbols[c] | c in 1..width where targets[(p - 1) * width + c] = q}
    )
  ) /\
  (holds <-> exists (q in accepting) (reached[length(xs), q]));

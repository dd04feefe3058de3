include "hallroot_regular.mzn";

predicate fzn_regular_set_reif(
  array [int] of var int: xs,
  int: Q,
  set of int: S,
  array [int, int] of int: d,
  int: q0,
  set of int: F,
  var bool: b
) =
  hallroot_regular_reif(array1d(xs), S, array1d(d), q0, F, b);

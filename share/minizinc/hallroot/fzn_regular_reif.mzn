% MiniZinc's own is missing in old versions, and in new ones forbids values outside the alphabet.
include "hallroot_regular.mzn";

predicate fzn_regular_reif(
  array [int] of var int: xs,
  int: Q,
  int: S,
  array [int, int] of int: d,
  int: q0,
  set of int: F,
  var bool: b
) =
  hallroot_regular_reif(array1d(xs), 1..S, array1d(d), q0, F, b);

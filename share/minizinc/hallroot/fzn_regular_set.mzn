include "hallroot_regular.mzn";

predicate fzn_regular_set(
  array [int] of var int: xs,
  int: Q,
  set of int: S,
  array [int, int] of int: d,
  int: q0,
  set of int: F
) =
  hallroot_regular(array1d(xs), S, array1d(d), q0, F);

% MiniZinc declares this former name for any library that has this file, and needs it defined.
predicate fzn_regular(
  array [int] of var int: xs,
  int: Q,
  set of int: S,
  array [int, int] of int: d,
  int: q0,
  set of int: F
) =
  fzn_regular_set(xs, Q, S, d, q0, F);

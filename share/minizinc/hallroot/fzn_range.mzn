include "hallroot_first_index.mzn";

predicate hallroot_range(
  array [int] of var int: xs, int: first, var set of int: s, var set of int: t
);
predicate hallroot_range_reif(
  array [int] of var int: xs, int: first, var set of int: s, var set of int: t, var bool: holds
);
predicate hallroot_range_imp(
  array [int] of var int: xs, int: first, var set of int: s, var set of int: t, var bool: holds
);

predicate fzn_range(array [int] of var int: xs, var set of int: domain, var set of int: image) =
  hallroot_range(array1d(xs), hallroot_first_index(xs), domain, image);

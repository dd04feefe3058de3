include "hallroot_first_index.mzn";

predicate hallroot_roots(
  array [int] of var int: xs, int: first, var set of int: s, var set of int: t
);
predicate hallroot_roots_reif(
  array [int] of var int: xs, int: first, var set of int: s, var set of int: t, var bool: holds
);
predicate hallroot_roots_imp(
  array [int] of var int: xs, int: first, var set of int: s, var set of int: t, var bool: holds
);

predicate fzn_roots(array [int] of var int: xs, var set of int: preimage, var set of int: image) =
  hallroot_roots(array1d(xs), hallroot_first_index(xs), preimage, image);

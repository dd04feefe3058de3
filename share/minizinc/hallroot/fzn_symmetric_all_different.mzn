include "hallroot_first_index.mzn";

predicate hallroot_symmetric_all_different(array [int] of var int: xs, int: first);
predicate hallroot_symmetric_all_different_reif(
  array [int] of var int: xs, int: first, var bool: holds
);
predicate hallroot_symmetric_all_different_imp(
  array [int] of var int: xs, int: first, var bool: holds
);

predicate fzn_symmetric_all_different(array [int] of var int: xs) =
  hallroot_symmetric_all_different(array1d(xs), hallroot_first_index(xs));

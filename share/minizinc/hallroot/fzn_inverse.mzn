include "hallroot_first_index.mzn";

predicate hallroot_inverse(
  array [int] of var int: f, int: f_first, array [int] of var int: g, int: g_first
);
predicate hallroot_inverse_reif(
  array [int] of var int: f, int: f_first, array [int] of var int: g, int: g_first, var bool: holds
);
predicate hallroot_inverse_imp(
  array [int] of var int: f, int: f_first, array [int] of var int: g, int: g_first, var bool: holds
);

predicate fzn_inverse(array [int] of var int: f, array [int] of var int: invf) =
  hallroot_inverse(array1d(f), hallroot_first_index(f), array1d(invf), hallroot_first_index(invf));

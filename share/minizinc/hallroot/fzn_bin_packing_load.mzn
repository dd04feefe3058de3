include "hallroot_first_index.mzn";

predicate hallroot_bin_packing_load(
  array [int] of var int: loads,
  int: first,
  array [int] of var int: bins,
  array [int] of int: weights
);
predicate hallroot_bin_packing_load_reif(
  array [int] of var int: loads,
  int: first,
  array [int] of var int: bins,
  array [int] of int: weights,
  var bool: holds
);
predicate hallroot_bin_packing_load_imp(
  array [int] of var int: loads,
  int: first,
  array [int] of var int: bins,
  array [int] of int: weights,
  var bool: holds
);

predicate fzn_bin_packing_load(
  array [int] of var int: load, array [int] of var int: bin, array [int] of int: weight
) =
  hallroot_bin_packing_load(
    array1d(load), hallroot_first_index(load), array1d(bin), array1d(weight)
  );

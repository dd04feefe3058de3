predicate hallroot_bin_packing(
  array [int] of int: capacities,
  int: first,
  array [int] of var int: bins,
  array [int] of int: weights
);
predicate hallroot_bin_packing_reif(
  array [int] of int: capacities,
  int: first,
  array [int] of var int: bins,
  array [int] of int: weights,
  var bool: holds
);
predicate hallroot_bin_packing_imp(
  array [int] of int: capacities,
  int: first,
  array [int] of var int: bins,
  array [int] of int: weights,
  var bool: holds
);

include "hallroot_first_index.mzn";
include "hallroot_bin_packing.mzn";

predicate fzn_bin_packing_capa(
  array [int] of int: capacity, array [int] of var int: bin, array [int] of int: weight
) =
  hallroot_bin_packing(
    array1d(capacity), hallroot_first_index(capacity), array1d(bin), array1d(weight)
  );

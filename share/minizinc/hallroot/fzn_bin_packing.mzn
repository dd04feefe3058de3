include "hallroot_bin_packing.mzn";

predicate fzn_bin_packing(int: capacity, array [int] of var int: bin, array [int] of int: weight) =
  if length(bin) = 0 then true else
    let { set of int: bins = lb_array(bin)..ub_array(bin) } in
    hallroot_bin_packing([capacity | b in bins], min(bins), array1d(bin), array1d(weight))
  endif;

include "hallroot_float_sets.mzn";
include "hallroot_int2float.mzn";

predicate float_in(var float: x, float: l, float: u) = hallroot_within_ranges(x, [l, u]);
predicate float_dom(var float: x, array [int] of float: as) =
  hallroot_declare_constants([as[i] | i in index_set(as) where i mod 2 = 0 /\ as[i] = as[max(i - 1, 1)]]) /\
  hallroot_within_ranges(x, as);

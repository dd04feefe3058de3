include "hallroot_float_sets.mzn";

predicate float_set_in(var float: x, set of float: s) = hallroot_within_ranges(x, set_to_ranges(s));

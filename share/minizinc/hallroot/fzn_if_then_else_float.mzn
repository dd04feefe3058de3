include "hallroot_float_sets.mzn";

predicate fzn_if_then_else_float(
  array [int] of var bool: c, array [int] of float: x, var float: y
) = hallroot_select_first(c, x, y);

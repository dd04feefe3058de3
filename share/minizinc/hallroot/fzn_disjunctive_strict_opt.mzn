include "hallroot_optional.mzn";
include "hallroot_optional_disjunctive.mzn";

predicate fzn_disjunctive_strict_opt(
  array [int] of var opt int: start, array [int] of var int: duration
) = hallroot_optional_disjunctive(
  hallroot_deopt(start), array1d(duration), hallroot_occurs_each(start), true
);

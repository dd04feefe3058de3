include "fzn_cumulative_reif.mzn";
include "hallroot_deopt.mzn";

% An absent task takes no time.
predicate fzn_cumulative_opt_reif(
  array [int] of var opt int: start,
  array [int] of var int: duration,
  array [int] of var int: resource,
  var int: capacity,
  var bool: bb
) = fzn_cumulative_reif(
  hallroot_deopt(start),
  [occurs(start[task]) * duration[task] | task in index_set(start)],
  array1d(resource),
  capacity,
  bb
);

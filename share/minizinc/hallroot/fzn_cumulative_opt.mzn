include "hallroot_optional.mzn";

predicate hallroot_optional_cumulative(
  array [int] of var int: starts,
  array [int] of var int: durations,
  array [int] of var bool: presences,
  array [int] of var int: heights,
  var int: capacity
);
predicate hallroot_optional_cumulative_reif(
  array [int] of var int: starts,
  array [int] of var int: durations,
  array [int] of var bool: presences,
  array [int] of var int: heights,
  var int: capacity,
  var bool: holds
);
predicate hallroot_optional_cumulative_imp(
  array [int] of var int: starts,
  array [int] of var int: durations,
  array [int] of var bool: presences,
  array [int] of var int: heights,
  var int: capacity,
  var bool: holds
);

predicate fzn_cumulative_opt(
  array [int] of var opt int: start,
  array [int] of var int: duration,
  array [int] of var int: resource,
  var int: capacity
) = hallroot_optional_cumulative(
  hallroot_deopt(start), array1d(duration), hallroot_occurs_each(start), array1d(resource), capacity
);

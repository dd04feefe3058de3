% `targets` and `costs` have a row for each state from 1 on, and a column for each letter from 1 on.
predicate hallroot_cost_regular(
  array [int] of var int: xs,
  int: letters,
  array [int] of int: targets,
  int: start,
  set of int: accepting,
  array [int] of int: costs,
  var int: total
);
predicate hallroot_cost_regular_reif(
  array [int] of var int: xs,
  int: letters,
  array [int] of int: targets,
  int: start,
  set of int: accepting,
  array [int] of int: costs,
  var int: total,
  var bool: holds
);
predicate hallroot_cost_regular_imp(
  array [int] of var int: xs,
  int: letters,
  array [int] of int: targets,
  int: start,
  set of int: accepting,
  array [int] of int: costs,
  var int: total,
  var bool: holds
);

predicate fzn_cost_regular(
  array [int] of var int: xs, int: Q, int: S, array [int, int] of int: d, int: q0, set of int: F,
  array [int, int] of int: cost, var int: total_cost
) =
  hallroot_cost_regular(array1d(xs), S, array1d(d), q0, F, array1d(cost), total_cost);

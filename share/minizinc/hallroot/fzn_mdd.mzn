predicate hallroot_mdd(
  array [int] of var int: xs,
  array [int] of int: from,
  array [int] of set of int: labels,
  array [int] of int: to
);
predicate hallroot_mdd_reif(
  array [int] of var int: xs,
  array [int] of int: from,
  array [int] of set of int: labels,
  array [int] of int: to,
  var bool: holds
);
predicate hallroot_mdd_imp(
  array [int] of var int: xs,
  array [int] of int: from,
  array [int] of set of int: labels,
  array [int] of int: to,
  var bool: holds
);

predicate fzn_mdd(
  array [int] of var int: xs,
  int: N,
  array [int] of int: level,
  int: E,
  array [int] of int: from,
  array [int] of set of int: label,
  array [int] of int: to
) =
  hallroot_mdd(array1d(xs), from, label, to);

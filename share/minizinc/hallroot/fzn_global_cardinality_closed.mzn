predicate fzn_global_cardinality_closed(
  array [int] of var int: xs, array [int] of int: cover, array [int] of var int: count
);
predicate fzn_global_cardinality_closed_reif(
  array [int] of var int: xs, array [int] of int: cover, array [int] of var int: count, var bool: b
);
predicate fzn_global_cardinality_closed_imp(
  array [int] of var int: xs,
  array [int] of int: cover,
  array [int] of var int: count,
  var bool: holds
);

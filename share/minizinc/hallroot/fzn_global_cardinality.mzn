predicate fzn_global_cardinality(
  array [int] of var int: xs, array [int] of int: cover, array [int] of var int: count
);
predicate fzn_global_cardinality_reif(
  array [int] of var int: xs, array [int] of int: cover, array [int] of var int: count, var bool: b
);
predicate fzn_global_cardinality_imp(
  array [int] of var int: xs,
  array [int] of int: cover,
  array [int] of var int: count,
  var bool: holds
);

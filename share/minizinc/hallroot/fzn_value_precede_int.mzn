predicate fzn_value_precede_int(int: before, int: after, array [int] of var int: xs);
predicate fzn_value_precede_int_reif(
  int: before, int: after, array [int] of var int: xs, var bool: b
);
predicate fzn_value_precede_int_imp(
  int: before, int: after, array [int] of var int: xs, var bool: holds
);

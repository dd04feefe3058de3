predicate fzn_value_precede_chain_int(array [int] of int: order, array [int] of var int: xs);
predicate fzn_value_precede_chain_int_reif(
  array [int] of int: order, array [int] of var int: xs, var bool: b
);
predicate fzn_value_precede_chain_int_imp(
  array [int] of int: order, array [int] of var int: xs, var bool: holds
);

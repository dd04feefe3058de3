predicate fzn_alldifferent_except(array [int] of var int: xs, set of int: except);
predicate fzn_alldifferent_except_reif(array [int] of var int: xs, set of int: except, var bool: b);
predicate fzn_alldifferent_except_imp(
  array [int] of var int: xs, set of int: except, var bool: holds
);

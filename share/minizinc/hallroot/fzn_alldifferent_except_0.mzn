predicate fzn_alldifferent_except_0(array [int] of var int: vs);
predicate fzn_alldifferent_except_0_reif(array [int] of var int: vs, var bool: b);
predicate fzn_alldifferent_except_0_imp(array [int] of var int: vs, var bool: holds);

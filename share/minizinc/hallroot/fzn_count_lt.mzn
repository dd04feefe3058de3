predicate fzn_count_lt(array [int] of var int: xs, var int: value, var int: n);
predicate fzn_count_lt_reif(array [int] of var int: xs, var int: value, var int: n, var bool: b);
predicate fzn_count_lt_imp(array [int] of var int: xs, var int: value, var int: n, var bool: holds);

predicate fzn_at_least_int(int: n, array [int] of var int: xs, int: value);
predicate fzn_at_least_int_reif(int: n, array [int] of var int: xs, int: value, var bool: b);
predicate fzn_at_least_int_imp(int: n, array [int] of var int: xs, int: value, var bool: holds);

predicate fzn_lex_less_bool(array [int] of var bool: xs, array [int] of var bool: ys);
predicate fzn_lex_less_bool_reif(
  array [int] of var bool: xs, array [int] of var bool: ys, var bool: c
);
predicate fzn_lex_less_bool_imp(
  array [int] of var bool: xs, array [int] of var bool: ys, var bool: holds
);

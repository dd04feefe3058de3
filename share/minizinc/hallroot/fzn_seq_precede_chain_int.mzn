predicate fzn_seq_precede_chain_int(array [int] of var int: xs);
predicate fzn_seq_precede_chain_int_reif(array [int] of var int: xs, var bool: b);
predicate fzn_seq_precede_chain_int_imp(array [int] of var int: xs, var bool: holds);

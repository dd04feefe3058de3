predicate hallroot_table_int(array [int] of var int: xs, array [int] of int: rows);
predicate hallroot_table_int_reif(
  array [int] of var int: xs, array [int] of int: rows, var bool: holds
);
predicate hallroot_table_int_imp(
  array [int] of var int: xs, array [int] of int: rows, var bool: holds
);

predicate fzn_table_int(array [int] of var int: xs, array [int, int] of int: tuples) =
  if length(xs) = 0 then card(index_set_1of2(tuples)) > 0
  else hallroot_table_int(array1d(xs), array1d(tuples)) endif;

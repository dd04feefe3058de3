% MiniZinc's own loses solutions unless xs is numbered from 1, and takes at most five variables.
predicate fzn_table_int_reif(
  array [int] of var int: xs, array [int, int] of int: tuples, var bool: b
) = b <-> exists (r in index_set_1of2(tuples)) (
    forall (i in 1..length(xs)) (array1d(xs)[i] = tuples[r, min(index_set_2of2(tuples)) + i - 1])
  );

% All ways to place n queens, with all-different at bounds consistency.
include "all_different.mzn";
int: n = 12;
array[1..n] of var 1..n: row;
constraint all_different(row) :: bounds;
constraint all_different([row[i] + i | i in 1..n]) :: bounds;
constraint all_different([row[i] - i | i in 1..n]) :: bounds;
solve :: int_search(row, first_fail, indomain_min) satisfy;

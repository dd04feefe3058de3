% All Costas arrays of order n, with everything at bounds consistency.
include "all_different.mzn";
int: n = 10;
array[1..n] of var 1..n: row;
constraint all_different(row) :: bounds;
constraint forall(gap in 1..n - 2)(
  let { array[1..n - gap] of var -n..n: step } in
  forall(i in 1..n - gap)((step[i] = row[i + gap] - row[i]) :: bounds) /\
  all_different(step) :: bounds);
solve :: int_search(row, input_order, indomain_min) satisfy;

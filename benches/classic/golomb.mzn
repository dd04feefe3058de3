% The shortest Golomb ruler with n marks, with everything at bounds consistency.
include "all_different.mzn";
int: n = 10;
array[1..n] of var 0..n * n: mark;
array[1..n, 1..n] of var 0..n * n: distance;
constraint mark[1] = 0;
constraint forall(i, j in 1..n)(
  if i < j then (distance[i, j] = mark[j] - mark[i]) :: bounds /\ distance[i, j] > 0
  else distance[i, j] = 0 endif);
constraint all_different([distance[i, j] | i, j in 1..n where i < j]) :: bounds;
constraint distance[1, 2] < distance[n - 1, n];
solve :: int_search(mark, input_order, indomain_min) minimize mark[n];

% The shortest Golomb ruler with n marks (CSPLib 6).
include "all_different.mzn";
int: n;
array[1..n] of var 0..n * n: mark;
array[int] of var 1..n * n: distance = [mark[j] - mark[i] | i, j in 1..n where i < j];
constraint mark[1] = 0;
constraint all_different(distance);
constraint mark[2] - mark[1] < mark[n] - mark[n - 1];
solve :: int_search(mark, input_order, indomain_min) minimize mark[n];

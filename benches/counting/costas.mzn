% A Costas array of order n (CSPLib 76).
include "all_different.mzn";
int: n;
array[1..n] of var 1..n: height;
constraint all_different(height);
constraint forall(gap in 1..n - 2)(all_different([height[i + gap] - height[i] | i in 1..n - gap]));
constraint height[1] < height[n];
solve :: int_search(height, input_order, indomain_min) satisfy;

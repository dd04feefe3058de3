% Random tables of five columns.
include "globals.mzn";
include "../bounds/data/draw.mzn";
int: n = 15; int: rows = 9000;
array[1..n] of var 0..9: x;
constraint forall(c in 1..15)(let { array[int] of int: by = arg_sort([draw(c, k, 1000) | k in 1..n]) } in
  table([x[by[k]] | k in 1..5], array2d(1..rows, 1..5, [draw(r, 5 * c + k, 10) | r in 1..rows, k in 1..5])));
solve satisfy;

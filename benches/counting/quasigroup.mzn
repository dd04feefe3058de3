% Quasigroup with holes (CSPLib 67): complete a Latin square of order n. The clues come from a
% scrambled cyclic square, so there is a solution.
include "all_different.mzn";
int: n;
int: holes_per_cent;
function int: scramble(int: k) = ((k * k mod 8191) * (k + 77) + 13 * k) mod 8191;
array[1..n] of int: row = arg_sort([scramble(i) | i in 1..n]);
array[1..n] of int: column = arg_sort([scramble(n + j) | j in 1..n]);
array[1..n] of int: symbol = arg_sort([scramble(2 * n + v) | v in 1..n]);

array[1..n, 1..n] of var 1..n: cell;
constraint forall(i, j in 1..n where scramble(i * n + j) mod 100 >= holes_per_cent)(
  cell[i, j] = symbol[(row[i] + column[j]) mod n + 1]);
constraint forall(i in 1..n)(all_different(cell[i, ..]) /\ all_different(cell[.., i]));
solve :: int_search(cell, first_fail, indomain_min) satisfy;

% Weighted completion time on one machine, with some release times.
include "data/draw.mzn";
include "disjunctive.mzn";
int: n = 18;
array[1..n] of var 0..400: start;
constraint disjunctive(start, [1 + draw(j, 1, 20) | j in 1..n]);
constraint forall(j in 1..n)(start[j] >= draw(j, 2, 20));
solve minimize sum(j in 1..n)((1 + draw(j, 3, 9)) * start[j]);

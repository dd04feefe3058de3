% A knapsack with five dimensions.
include "data/draw.mzn";
int: items = 50;
array[1..items] of var 0..1: take;
constraint forall(d in 1..5)(sum(i in 1..items)((1 + draw(i, d, 100)) * take[i]) <= 25 * items);
solve maximize sum(i in 1..items)((draw(i, 0, 100) + sum(d in 1..5)(draw(i, d, 100)) div 5) * take[i]);

% Lot sizing with set-up costs and a shared capacity.
include "data/draw.mzn";
int: items = 4; int: periods = 12;
array[1..items, 1..periods] of var 0..300: make;
array[1..items, 0..periods] of var 0..600: stock;
array[1..items, 1..periods] of var bool: runs;
constraint forall(i in 1..items)(stock[i, 0] = 0);
constraint forall(i in 1..items, t in 1..periods)(
  stock[i, t - 1] + make[i, t] = 10 + draw(i, t, 60) + stock[i, t] /\ make[i, t] <= 300 * runs[i, t]);
constraint forall(t in 1..periods)(sum(i in 1..items)(make[i, t]) <= 300);
solve minimize sum(i in 1..items, t in 1..periods)(stock[i, t] + (100 + 30 * i) * runs[i, t]);

% Items that fill their bins almost exactly.
include "globals.mzn";
include "../bounds/data/draw.mzn";
int: n = 33; int: m = 10;
array[1..n] of int: weight = [150 + draw(a, 0, 350) | a in 1..n];
array[1..n] of var 1..m: bin;
array[1..m] of var 0..sum(weight) div m + 40: load;
constraint bin_packing_load(load, bin, weight);
solve minimize max(load);

% Vehicle routing with capacities, as one tour through copies of the depot.
include "globals.mzn";
include "data/draw.mzn";
int: n = 26; int: vehicles = 4; int: capacity = 75;
array[1..n] of int: x = [if a <= vehicles then 50 else draw(a, 1, 100) endif | a in 1..n];
array[1..n] of int: y = [if a <= vehicles then 50 else draw(a, 2, 100) endif | a in 1..n];
array[1..n] of var 1..n: next;
array[1..n] of var 0..capacity: load;
constraint circuit(next) /\ forall(a in 1..vehicles)(load[a] = 0);
constraint forall(a in 1..n, b in vehicles + 1..n where a != b)(next[a] = b -> load[b] >= load[a] + 1 + draw(b, 3, 20));
solve minimize sum(a in 1..n)([round(sqrt(pow(x[a] - x[b], 2) + pow(y[a] - y[b], 2))) | b in 1..n][next[a]]);

% A flow shop with several machines at each stage.
include "globals.mzn";
include "../bounds/data/draw.mzn";
int: n = 12; int: stages = 3; int: m = 3;
array[1..n, 1..stages] of int: time = array2d(1..n, 1..stages, [3 + draw(j, s, 20) | j in 1..n, s in 1..stages]);
array[1..n, 1..stages] of var 0..sum(time): start;
array[1..n, 1..stages, 1..m] of var opt 0..sum(time): option;
constraint forall(j in 1..n, s in 1..stages)(alternative(start[j, s], time[j, s], option[j, s, ..], [time[j, s] | k in 1..m]));
constraint forall(s in 1..stages, k in 1..m)(disjunctive(option[.., s, k], time[.., s]));
constraint forall(j in 1..n, s in 1..stages - 1)(start[j, s] + time[j, s] <= start[j, s + 1]);
solve minimize max(j in 1..n)(start[j, stages] + time[j, stages]);

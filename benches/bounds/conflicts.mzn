% The heaviest set of intervals with a few other conflicts, stated in pairs.
include "data/draw.mzn";
int: n = 200;
array[1..n] of int: from = [draw(a, 1, 500) | a in 1..n];
array[1..n] of var bool: take;
constraint forall(a, b in 1..n where a < b /\ (abs(from[a] - from[b]) < 9 \/ draw(a, b, 60) = 0))(not (take[a] /\ take[b]));
solve maximize sum(a in 1..n)((10 + draw(a, 0, 30)) * take[a]);

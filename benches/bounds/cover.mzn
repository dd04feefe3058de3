% Weighted set covering.
include "data/draw.mzn";
int: sets = 600; int: elements = 150;
array[1..sets] of var bool: take;
constraint forall(e in 1..elements)(exists(s in 1..sets where draw(s, e, 30) = 0)(take[s]));
solve minimize sum(s in 1..sets)((10 + draw(s, 0, 30)) * take[s]);

% The heaviest independent set of a sparse graph.
include "data/draw.mzn";
int: nodes = 200;
array[1..nodes] of var bool: take;
constraint forall(a, b in 1..nodes where a < b /\ draw(a, b, 35) = 0)(not (take[a] /\ take[b]));
solve maximize sum(a in 1..nodes)((10 + draw(a, 0, 30)) * take[a]);

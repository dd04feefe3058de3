% A Steiner tree in a grid.
include "data/draw.mzn";
include "steiner.mzn";
int: side = 9; int: nodes = side * side;
array[int] of int: from = [a | a in 1..nodes where a mod side != 0] ++ [a | a in 1..nodes - side];
array[int] of int: to = [a + 1 | a in 1..nodes where a mod side != 0] ++ [a + side | a in 1..nodes - side];
array[1..nodes] of var bool: node;
array[index_set(from)] of var bool: edge;
var int: weight;
constraint steiner(nodes, length(from), from, to, [1 + draw(e, 0, 30) | e in index_set(from)], node, edge, weight);
constraint forall(a in 1..nodes where draw(a, 1, 6) = 0)(node[a]);
solve minimize weight;

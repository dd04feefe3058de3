% A travelling salesman.
include "data/draw.mzn";
include "circuit.mzn";
int: n = 70;
array[1..n] of var 1..n: next;
constraint circuit(next);
solve minimize sum(a in 1..n)([abs(draw(a, 1, 999) - draw(b, 1, 999)) + abs(draw(a, 2, 999) - draw(b, 2, 999)) | b in 1..n][next[a]]);

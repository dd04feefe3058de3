% Jobs on identical machines as a 0/1 matrix, where some pairs may not share one.
include "globals.mzn";
include "../bounds/data/draw.mzn";
int: n = 26; int: m = 7;
array[1..n, 1..m] of var 0..1: on;
constraint forall(a in 1..n)(sum(on[a, ..]) = 1);
constraint forall(a, b in 1..n, k in 1..m where a < b /\ draw(a, b, 5) = 0)(on[a, k] + on[b, k] <= 1);
solve minimize max(k in 1..m)(sum(a in 1..n)((200 + draw(a, 0, 700)) * on[a, k]));

% Generalised assignment: each job goes to a machine with room for it.
include "data/draw.mzn";
int: jobs = 60; int: machines = 8;
function int: size(int: j, int: m) = 5 + draw(j, m, 21);
array[1..jobs] of var 1..machines: on;
constraint forall(m in 1..machines)(
  sum(j in 1..jobs)(size(j, m) * (on[j] = m)) <= 8 * sum(j in 1..jobs)(size(j, m)) div (10 * machines));
solve minimize sum(j in 1..jobs)([10 + draw(j, 50 + m, 41) | m in 1..machines][on[j]]);

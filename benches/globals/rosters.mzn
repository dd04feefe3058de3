% Rosters whose costs an automaton gives, and that cover each shift.
include "globals.mzn";
include "../bounds/data/draw.mzn";
int: people = 5; int: days = 10; int: states = 12; int: shifts = 4;
array[1..people, 1..days] of var 1..shifts: x;
array[1..people] of var 0..20 * days: cost;
function array[int, int] of int: drawn(int: salt, int: below) =
  array2d(1..states, 1..shifts, [1 + draw(q, a + salt, below) | q in 1..states, a in 1..shifts]);
constraint forall(p in 1..people)(cost_regular(x[p, ..], states, shifts, drawn(0, states), p, 1..states, drawn(9 * p, 20), cost[p]));
constraint forall(d in 1..days, s in 1..shifts)(member(x[.., d], s));
solve minimize sum(cost);

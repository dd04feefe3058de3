% Rows and columns that a random automaton accepts.
include "globals.mzn";
include "../bounds/data/draw.mzn";
int: n = 24; int: states = 3000; int: letters = 6;
array[1..n, 1..n] of var 1..letters: x;
array[1..states, 1..letters] of int: next = array2d(1..states, 1..letters,
  [if draw(q, a, 10) < 3 then 0 else 1 + draw(q, a + 9, states) endif | q in 1..states, a in 1..letters]);
constraint forall(i in 1..n)(regular(x[i, ..], states, letters, next, i, 1..states) /\ regular(x[.., i], states, letters, next, n + i, 1..states));
solve satisfy;

% Sports league scheduling (CSPLib 26): n teams meet once each, every team plays once a week, and
% no team plays more than twice in the same period.
include "all_different.mzn";
include "global_cardinality.mzn";
int: n;
set of int: Team = 1..n;
set of int: Week = 1..n - 1;
set of int: Period = 1..n div 2;

array[Week, Period, 1..2] of var Team: team;
array[Week, Period] of var {n * a + b | a, b in Team where a < b}: game;
constraint forall(w in Week, p in Period)(game[w, p] = n * team[w, p, 1] + team[w, p, 2]);
constraint all_different(array1d(game));
constraint forall(w in Week)(all_different([team[w, p, s] | p in Period, s in 1..2]));
constraint forall(p in Period)(global_cardinality(
  [team[w, p, s] | w in Week, s in 1..2], [t | t in Team], [1 | t in Team], [2 | t in Team]));
constraint forall(p in Period)(team[1, p, 1] = 2 * p - 1 /\ team[1, p, 2] = 2 * p);
solve :: int_search(game, first_fail, indomain_min) satisfy;

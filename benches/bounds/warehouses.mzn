% Warehouse location, with one row for each warehouse.
include "data/draw.mzn";
int: sites = 20; int: stores = 50;
array[1..sites] of var 0..1: open;
array[1..sites, 1..stores] of var 0..1: serves;
constraint forall(c in 1..stores)(sum(s in 1..sites)(serves[s, c]) = 1);
constraint forall(s in 1..sites)(sum(c in 1..stores)((5 + draw(c, 0, 30)) * serves[s, c]) <= 400 * open[s]);
solve minimize sum(s in 1..sites)((200 + draw(s, 99, 200)) * open[s] + sum(c in 1..stores)(
  (abs(draw(s, 1, 80) - draw(c, 2, 80)) + abs(draw(s, 3, 80) - draw(c, 4, 80))) * serves[s, c]));

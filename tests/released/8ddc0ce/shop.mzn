include "all_different.mzn";

array [1..7] of float: price = [1.5, 1.75, 0.35, 2.1, 0.8, 1.15, 0.6];
array [1..7] of var 0..9: amount;
var float: cost = sum (i in 1..7) (price[i] * amount[i]);

constraint all_different(amount);
constraint sum (i in 1..7) ((i mod 3 + 2) * amount[i]) = 113;
constraint amount[3] / (amount[1] + 1) <= 1.5;
constraint 0.1 * amount[7] + 0.3 * amount[5] <= 2.2;
solve minimize cost;

% Transport with a fixed charge on each link that is used.
include "data/draw.mzn";
int: sources = 8; int: sinks = 9;
array[1..sources, 1..sinks] of var 0..60: flow;
constraint forall(s in 1..sources)(sum(t in 1..sinks)(flow[s, t]) <= 30 + draw(s, 0, 30));
constraint forall(t in 1..sinks)(sum(s in 1..sources)(flow[s, t]) = 20 + draw(0, t, 25));
solve minimize sum(s in 1..sources, t in 1..sinks)((1 + draw(s, t, 9)) * flow[s, t] + (50 + draw(t, 20 + s, 100)) * (flow[s, t] > 0));

% On a long horizon, MiniZinc's own charges a task that takes no time. The use of the resource only
% rises where a task starts, but looking at every time propagates more, while the times are few.
predicate fzn_cumulative_reif(
  array [int] of var int: start,
  array [int] of var int: duration,
  array [int] of var int: resource,
  var int: capacity,
  var bool: bb
) = let {
  bool: are_bounded = length(start) > 0 /\ forall (x in start) (has_bounds(x));
  array [int] of var int: moments =
    if not are_bounded then array1d(start)
    elseif ub_array(start) - lb_array(start) > 5000 then array1d(start)
    else [time | time in lb_array(start)..ub_array(start)] endif
} in bb <-> forall (moment in moments) (
  sum (task in index_set(start)) (
    resource[task] * (start[task] <= moment /\ moment < start[task] + duration[task])
  ) <= capacity
);

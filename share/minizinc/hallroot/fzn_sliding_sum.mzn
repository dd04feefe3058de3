% Short windows are summed outright. Long ones go through prefix sums, which stay linear in size.
predicate fzn_sliding_sum(int: low, int: up, int: window_size, array [int] of var int: xs) =
  let { array [int] of var int: flat = array1d(xs); int: n = length(xs) } in
  if window_size <= 16 then
    forall (from in 1..n - window_size + 1) (
      let { var int: total = sum (i in from..from + window_size - 1) (flat[i]) } in
      low <= total /\ total <= up
    )
  else
    let { array [0..n] of var int: prefix } in
    prefix[0] = 0 /\ forall (i in 1..n) (prefix[i] = prefix[i - 1] + flat[i]) /\
    forall (i in window_size..n) (
      prefix[i] - prefix[i - window_size] >= low /\ prefix[i] - prefix[i - window_size] <= up
    )
  endif;

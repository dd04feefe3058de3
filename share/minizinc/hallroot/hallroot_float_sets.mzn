% The ends of sets of floats.
%
% MiniZinc stores an open end, as of `0.0..<1.0` or of a domain after `x != 1.0`, as the adjacent
% double. Before version 2.11 that is lost in the 16 digits that it prints. So the solver gets each
% such end exactly, as `mantissa * 2^exponent`, and decides whether it is open.

% `direction` is 1 for an upper end, and -1 for a lower one.
predicate hallroot_float_end(
  var float: x, int: direction, float: printed, int: mantissa, int: exponent
);
predicate hallroot_float_end_reif(
  var float: x, int: direction, float: printed, int: mantissa, int: exponent, var bool: b
);

% A value that a float can take. An end that equals it is a rounded constant, and so is closed.
predicate hallroot_float_constant(int: mantissa, int: exponent);
predicate hallroot_float_constant_reif(int: mantissa, int: exponent, var bool: b) =
  hallroot_float_constant(mantissa, exponent) /\ b;

% Whether `end` has more than 12 significant digits, and is within the solver's range.
test hallroot_is_long(float: end) =
  if abs(end) < 1e-20 \/ abs(end) >= 1e15 then false
  elseif abs(end) >= 1e11 then end != round(end)
  else
    let { float: scale = pow(10.0, 11 - floor(log10(abs(end)))) } in
    round(end * scale) / scale != end
  endif;

function int: hallroot_exponent(float: end) = floor(log2(abs(end))) - 54;
function int: hallroot_mantissa(float: end) = round(end * pow(2.0, -hallroot_exponent(end)));

predicate hallroot_within_long_end(var float: x, int: direction, float: end) =
  hallroot_float_end(x, direction, end, hallroot_mantissa(end), hallroot_exponent(end));

predicate hallroot_declare_constants(array [int] of var float: xs) :: promise_total =
  forall (x in xs where if is_fixed(x) then hallroot_is_long(fix(x)) else false endif) (
    hallroot_float_constant(hallroot_mantissa(fix(x)), hallroot_exponent(fix(x)))
  );

% `y` is the entry of `xs` at the first of `conditions` that holds.
predicate hallroot_select_first(
  array [int] of var bool: conditions, array [int] of var float: xs, var float: y
) = hallroot_declare_constants(xs) /\
  forall (i in index_set(conditions)) (
    clause([conditions[j] | j in min(index_set(conditions))..i - 1] ++ [y = xs[i]], [conditions[i]])
  );

test hallroot_excludes_zero(int: direction, float: end) = end * direction < 0.0 /\ abs(end) < 1e-300;

predicate hallroot_within_end(var float: x, int: direction, float: end) =
  if abs(end) >= 1e300 then end * direction > 0.0
  elseif hallroot_is_long(end) then hallroot_within_long_end(x, direction, end)
  elseif hallroot_excludes_zero(direction, end) then
    if direction > 0 then float_lt(x, 0.0) else float_lt(0.0, x) endif
  elseif direction > 0 then float_le(x, end)
  else float_le(end, x) endif;

test hallroot_are_adjacent(float: below, float: above) =
  above - below <= 1e-15 * abs(below) + 1e-300;

% `ends` has both ends of each range. Single values become equations, which define a float.
predicate hallroot_within_ranges(var float: x, array [int] of float: ends) =
  let { int: n = length(ends) div 2 } in
  if forall (i in 1..n) (ends[2 * i - 1] = ends[2 * i]) then
    exists (i in 1..n) (x = ends[2 * i])
  else
    hallroot_within_end(x, -1, ends[1]) /\ hallroot_within_end(x, 1, ends[2 * n]) /\
    forall (i in 1..n - 1) (
      let { float: below = ends[2 * i]; float: above = ends[2 * i + 1] } in
      if hallroot_are_adjacent(below, above) then float_ne(x, (below + above) / 2)
      else hallroot_within_end(x, 1, below) \/ hallroot_within_end(x, -1, above) endif
    )
  endif;

% MiniZinc calls this for each float variable, once its domain is final.
predicate mzn_reverse_map_var(var float: x) =
  if has_bounds(x) then
    forall (direction in [-1, 1]) (
      let { float: end = if direction > 0 then ub(x) else lb(x) endif } in
      if hallroot_is_long(end) /\ lb(x) < ub(x) then hallroot_within_long_end(x, direction, end)
      else true endif
    )
  else true endif;

% That call is too late for a domain with an infinite end, which MiniZinc replaces by `float_le`.
predicate float_le(var float: x, float: y) = hallroot_bound(x, 1, y);
predicate float_le(float: x, var float: y) = hallroot_bound(y, -1, x);

predicate hallroot_bound(var float: x, int: direction, float: end) =
  if hallroot_is_long(end) \/ hallroot_excludes_zero(direction, end) then
    hallroot_within_end(x, direction, end)
  else float_lin_le([1.0 * direction], [x], direction * end) endif;
% In any other context the constant is the model's own, and is included.
predicate hallroot_bound_reif(var float: x, int: direction, float: end, var bool: b) =
  float_lin_le_reif([1.0 * direction], [x], direction * end, b);

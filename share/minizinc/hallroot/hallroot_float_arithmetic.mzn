% Float arithmetic that the compiler cannot evaluate.
%
% MiniZinc merges coefficients and infers bounds in doubles, and decides comparisons by the rounded
% results. So each operator here returns a new variable, which a constraint defines. Its bounds
% enclose the exact value with a margin, so whatever MiniZinc concludes from them is true.

predicate hallroot_int_to_float(var int: x, var float: result);
predicate hallroot_float_linear(
  array [int] of float: weights, array [int] of var float: xs, var float: result
);

% Bounds that can be added and multiplied without overflow.
function float: hallroot_lb(var float: x) = if has_bounds(x) then max(lb(x), -1e30) else -1e30 endif;
function float: hallroot_ub(var float: x) = if has_bounds(x) then min(ub(x), 1e30) else 1e30 endif;

% A short decimal above `bound`, which is a sum of terms whose absolute values total `magnitude`.
% The solver reads 1e300 as no bound. With an infinite one, MiniZinc would erase the domain before
% `mzn_reverse_map_var` sees its other end.
function float: hallroot_round_up(float: bound, float: magnitude) =
  if magnitude = 0.0 then 0.0
  elseif magnitude >= 1e15 then 1e300
  else
    let { int: digits = 4 - floor(log10(max(magnitude, 1e-12))) } in
    if digits < 0 then (ceil(bound / pow(10.0, -digits)) + 1) * pow(10.0, -digits)
    else (ceil(bound * pow(10.0, digits)) + 1) / pow(10.0, digits) endif
  endif;

% Two ends around the sum of the intervals from `lows` to `highs`.
function array [int] of float: hallroot_enclose(
  array [int] of float: lows, array [int] of float: highs
) = [
  -hallroot_round_up(-sum(lows), sum (low in lows) (abs(low))),
  hallroot_round_up(sum(highs), sum (high in highs) (abs(high)))
];

function array [int] of float: hallroot_enclose(array [int] of float: values) =
  hallroot_enclose([min(values)], [max(values)]);

function array [int] of float: hallroot_enclose_quotient(var float: x, var float: y) =
  if hallroot_lb(y) <= 1e-15 /\ hallroot_ub(y) >= -1e-15 then [-1e300, 1e300]
  else
    hallroot_enclose(
      [a / b | a in [hallroot_lb(x), hallroot_ub(x)], b in [hallroot_lb(y), hallroot_ub(y)]]
    )
  endif;

% Each result is twice a variable. MiniZinc would move a comparison of a plain variable with a
% constant into its domain, where `!= c` and a rounded `<= c` look alike.
function var float: hallroot_twice(var float: half) :: promise_total = lin_exp([2.0], [half], 0.0);

function var float: hallroot_weighted_sum(array [int] of float: weights, array [int] of var float: xs)
  :: promise_total =
  let {
    array [int] of float: at_lb = [weights[i] * hallroot_lb(xs[i]) | i in index_set(xs)];
    array [int] of float: at_ub = [weights[i] * hallroot_ub(xs[i]) | i in index_set(xs)];
    array [int] of float: ends = hallroot_enclose(
      [min(at_lb[i], at_ub[i]) | i in index_set(xs)], [max(at_lb[i], at_ub[i]) | i in index_set(xs)]
    );
    var ends[1] / 2..ends[2] / 2: half :: is_defined_var;
    constraint hallroot_float_linear(weights, xs, hallroot_twice(half));
  } in hallroot_twice(half);

function var float: '+'(var float: x, var float: y) :: promise_total =
  hallroot_weighted_sum([1.0, 1.0], [x, y]);
function var float: '-'(var float: x, var float: y) :: promise_total =
  hallroot_weighted_sum([1.0, -1.0], [x, y]);
function var float: '-'(var float: x) :: promise_total = hallroot_weighted_sum([-1.0], [x]);
function var float: sum(array [$T] of var float: x) :: promise_total =
  hallroot_weighted_sum([1.0 | i in 1..length(x)], array1d(x));

function var float: '*'(var float: x, var float: y) :: promise_total =
  if is_fixed(x) then hallroot_weighted_sum([fix(x)], [y])
  elseif is_fixed(y) then hallroot_weighted_sum([fix(y)], [x])
  else
    let {
      array [int] of float: ends = hallroot_enclose(
        [a * b | a in [hallroot_lb(x), hallroot_ub(x)], b in [hallroot_lb(y), hallroot_ub(y)]]
      );
      var ends[1] / 2..ends[2] / 2: half :: is_defined_var;
      constraint float_times(x, y, hallroot_twice(half));
    } in hallroot_twice(half)
  endif;

function var float: hallroot_divide(var float: x, float: y) :: promise_total =
  let {
    array [int] of float: ends = hallroot_enclose_quotient(x, y);
    var ends[1] / 2..ends[2] / 2: half :: is_defined_var;
    constraint float_div(x, y, hallroot_twice(half));
  } in hallroot_twice(half);

% The standard one multiplies by a rounded reciprocal.
function var float: '/'(var float: x, float: y) =
  let { constraint y != 0.0 } in hallroot_divide(x, if y = 0.0 then 1.0 else y endif);

% The standard `/` of two variables takes its bounds from this. Older versions keep their builtin.
function set of float: compute_float_div_bounds(var float: x, var float: y) =
  let { array [int] of float: ends = hallroot_enclose_quotient(x, y) } in ends[1]..ends[2];

function var float: hallroot_convert(var int: x) :: promise_total =
  let {
    array [int] of float: ends =
      if has_bounds(x) then hallroot_enclose([lb(x), ub(x)]) else [-1e300, 1e300] endif;
    var ends[1]..ends[2]: result :: is_defined_var;
    constraint hallroot_int_to_float(x, result) :: defines_var(result);
  } in result;

% The conversion of an integer variable stays a variable, even if MiniZinc has fixed the integer.
%
% MiniZinc resolves each call again with the flattened arguments. After `x = 3` it would choose the
% overload for constants, and decide `0.1 * x <= 0.3` in doubles. From 2.9.3, the annotation
% `mzn_internal_representation` prevents that. The rest of this file is for earlier versions.
%
% Since the first overload is polymorphic, MiniZinc copies both for the calls that were written with
% a variable, and type-checks the copies last. Calls that were written with a constant keep the
% original, which is evaluated as the builtin.

include "hallroot_float_arithmetic.mzn";

function var float: int2float(var $$E: x) :: promise_total = hallroot_convert(x);
function float: int2float(int: x) :: promise_total :: mzn_internal_representation =
  let { var int: copy = x } in hallroot_dispatch(x, hallroot_marker(), [copy]);

% Its type becomes `int` once it is type-checked, which is after the original and before the copy.
function var int: hallroot_marker() = 0;

% Selected by the original.
function float: hallroot_dispatch(int: x, var int: marker, array [int] of var int: copies) =
  int2float(x);
% Selected by the output model, in which nothing is a variable.
function float: hallroot_dispatch(int: x, int: marker, array [int] of int: copies) = int2float(x);
% Selected by the copy. A user's function with constant arguments evaluates it without flattening.
function var float: hallroot_dispatch(int: x, int: marker, array [int] of var int: copies)
  :: promise_total =
  if hallroot_is_flattening(copies[1]) then hallroot_convert(x) else int2float(x) endif;

% Only flattening resolves a call again, and so reaches the second.
predicate hallroot_is_flattening(var int: fixed) = false;
test hallroot_is_flattening(int: fixed) = true;

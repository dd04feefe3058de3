% Element constraints get the first index of their array, which saves a shifted index variable.
% Constant arrays take a predicate of their own, so that all their uses share one table.

include "hallroot_first_index.mzn";
include "hallroot_float_sets.mzn";

predicate hallroot_int_lookup(
  var int: index, array [int] of int: table, var int: result, int: first
);
predicate hallroot_int_element(
  var int: index, array [int] of var int: entries, var int: result, int: first
);
predicate array_var_int_element_nonshifted(
  var int: idx, array [int] of var int: xs, var int: y
) = let { int: first = hallroot_first_index(xs) } in
  if is_fixed(xs) then hallroot_int_lookup(idx, array1d(fix(xs)), y, first)
  else hallroot_int_element(idx, array1d(xs), y, first) endif;

predicate hallroot_bool_lookup(
  var int: index, array [int] of bool: table, var bool: result, int: first
);
predicate hallroot_bool_element(
  var int: index, array [int] of var bool: entries, var bool: result, int: first
);
predicate array_var_bool_element_nonshifted(
  var int: idx, array [int] of var bool: xs, var bool: y
) = let { int: first = hallroot_first_index(xs) } in
  if is_fixed(xs) then hallroot_bool_lookup(idx, array1d(fix(xs)), y, first)
  else hallroot_bool_element(idx, array1d(xs), y, first) endif;

predicate hallroot_set_element(
  var int: index, array [int] of var set of int: entries, var set of int: result, int: first
);
predicate array_var_set_element_nonshifted(
  var int: idx, array [int] of var set of int: xs, var set of int: y
) = hallroot_set_element(idx, array1d(xs), y, hallroot_first_index(xs));

predicate array_var_float_element_nonshifted(
  var int: idx, array [int] of var float: xs, var float: y
) = hallroot_declare_constants(array1d(xs)) /\
  array_var_float_element(idx - hallroot_first_index(xs) + 1, array1d(xs), y);

% This file replaces MiniZinc's own, so it has to provide the rest of that too.
predicate symmetry_breaking_constraint(var bool: b) = b;
predicate redundant_constraint(var bool: b) = b;

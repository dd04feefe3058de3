% Builtins that Hallroot takes whole, where MiniZinc would decompose them.

include "hallroot_float_sets.mzn";

predicate array_int_maximum(var int: m, array [int] of var int: xs);
predicate array_int_minimum(var int: m, array [int] of var int: xs);
predicate bool_clause_reif(
  array [int] of var bool: xs, array [int] of var bool: ys, var bool: b
);

predicate hallroot_float_maximum(var float: m, array [int] of var float: xs);
predicate hallroot_float_minimum(var float: m, array [int] of var float: xs);
predicate array_float_maximum(var float: m, array [int] of var float: xs) =
  hallroot_declare_constants(xs) /\ hallroot_float_maximum(m, xs);
predicate array_float_minimum(var float: m, array [int] of var float: xs) =
  hallroot_declare_constants(xs) /\ hallroot_float_minimum(m, xs);
predicate float_max(var float: x, var float: y, var float: z) = array_float_maximum(z, [x, y]);
predicate float_min(var float: x, var float: y, var float: z) = array_float_minimum(z, [x, y]);

% MiniZinc includes this file in every model that it compiles for Hallroot.

% Range consistency: every value has a support within the bounds of the other variables.
annotation range_propagation;
% How to solve a counting constraint, such as "clique" or "intervals".
annotation hallroot_treatment(string: name);

% Half-reified constraints, which hold if `b` does. MiniZinc uses those that are declared.
predicate int_eq_imp(var int: x, var int: y, var bool: b);
predicate int_ne_imp(var int: x, var int: y, var bool: b);
predicate int_le_imp(var int: x, var int: y, var bool: b);
predicate int_lt_imp(var int: x, var int: y, var bool: b);
predicate int_lin_eq_imp(array [int] of int: as, array [int] of var int: xs, int: y, var bool: b);
predicate int_lin_ne_imp(array [int] of int: as, array [int] of var int: xs, int: y, var bool: b);
predicate int_lin_le_imp(array [int] of int: as, array [int] of var int: xs, int: y, var bool: b);

predicate bool_eq_imp(var bool: x, var bool: y, var bool: b);
predicate bool_le_imp(var bool: x, var bool: y, var bool: b);
predicate bool_lt_imp(var bool: x, var bool: y, var bool: b);
predicate bool_and_imp(var bool: x, var bool: y, var bool: b);
predicate bool_or_imp(var bool: x, var bool: y, var bool: b);
predicate bool_xor_imp(var bool: x, var bool: y, var bool: b);
predicate array_bool_and_imp(array [int] of var bool: xs, var bool: b);
predicate array_bool_or_imp(array [int] of var bool: xs, var bool: b);
predicate bool_clause_imp(array [int] of var bool: xs, array [int] of var bool: ys, var bool: b);

predicate set_in_imp(var int: x, set of int: s, var bool: b);
predicate set_in_imp(var int: x, var set of int: s, var bool: b);
predicate set_eq_imp(var set of int: s, var set of int: t, var bool: b);
predicate set_ne_imp(var set of int: s, var set of int: t, var bool: b);
predicate set_le_imp(var set of int: s, var set of int: t, var bool: b);
predicate set_lt_imp(var set of int: s, var set of int: t, var bool: b);
predicate set_subset_imp(var set of int: s, var set of int: t, var bool: b);
predicate set_superset_imp(var set of int: s, var set of int: t, var bool: b);

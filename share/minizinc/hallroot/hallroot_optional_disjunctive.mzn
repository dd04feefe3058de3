predicate hallroot_optional_disjunctive(
  array [int] of var int: starts,
  array [int] of var int: durations,
  array [int] of var bool: presences,
  bool: strict
);
predicate hallroot_optional_disjunctive_reif(
  array [int] of var int: starts,
  array [int] of var int: durations,
  array [int] of var bool: presences,
  bool: strict,
  var bool: holds
);
predicate hallroot_optional_disjunctive_imp(
  array [int] of var int: starts,
  array [int] of var int: durations,
  array [int] of var bool: presences,
  bool: strict,
  var bool: holds
);

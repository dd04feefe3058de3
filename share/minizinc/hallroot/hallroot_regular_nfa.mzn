% `targets` has a row for each state from 1 on, and a column for each value of the alphabet.
predicate hallroot_regular_nfa(
  array [int] of var int: xs,
  set of int: alphabet,
  array [int] of set of int: targets,
  int: start,
  set of int: accepting
);
predicate hallroot_regular_nfa_reif(
  array [int] of var int: xs,
  set of int: alphabet,
  array [int] of set of int: targets,
  int: start,
  set of int: accepting,
  var bool: holds
);
predicate hallroot_regular_nfa_imp(
  array [int] of var int: xs,
  set of int: alphabet,
  array [int] of set of int: targets,
  int: start,
  set of int: accepting,
  var bool: holds
);

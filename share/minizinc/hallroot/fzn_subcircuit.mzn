include "hallroot_first_index.mzn";

predicate hallroot_subcircuit(array [int] of var int: successors, int: first);
predicate hallroot_subcircuit_reif(array [int] of var int: successors, int: first, var bool: holds);
predicate hallroot_subcircuit_imp(array [int] of var int: successors, int: first, var bool: holds);

predicate fzn_subcircuit(array [int] of var int: xs) =
  hallroot_subcircuit(array1d(xs), hallroot_first_index(xs));

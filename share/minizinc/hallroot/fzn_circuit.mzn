include "hallroot_first_index.mzn";

predicate hallroot_circuit(array [int] of var int: successors, int: first);
predicate hallroot_circuit_reif(array [int] of var int: successors, int: first, var bool: holds);
predicate hallroot_circuit_imp(array [int] of var int: successors, int: first, var bool: holds);

predicate fzn_circuit(array [int] of var int: xs) =
  hallroot_circuit(array1d(xs), hallroot_first_index(xs));

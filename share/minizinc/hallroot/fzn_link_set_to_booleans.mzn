include "hallroot_first_index.mzn";

predicate hallroot_link_set_to_booleans(var set of int: s, array [int] of var bool: bs, int: first);
predicate hallroot_link_set_to_booleans_reif(
  var set of int: s, array [int] of var bool: bs, int: first, var bool: holds
);
predicate hallroot_link_set_to_booleans_imp(
  var set of int: s, array [int] of var bool: bs, int: first, var bool: holds
);

predicate fzn_link_set_to_booleans(var set of int: s, array [int] of var bool: bs) =
  hallroot_link_set_to_booleans(s, array1d(bs), hallroot_first_index(bs));

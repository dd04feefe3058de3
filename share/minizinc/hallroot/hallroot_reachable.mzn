include "hallroot_first_index.mzn";

predicate hallroot_reachable(
  array [int] of int: tails,
  array [int] of int: heads,
  var int: root,
  int: first,
  array [int] of var bool: nodes,
  array [int] of var bool: arcs
);
predicate hallroot_reachable_reif(
  array [int] of int: tails,
  array [int] of int: heads,
  var int: root,
  int: first,
  array [int] of var bool: nodes,
  array [int] of var bool: arcs,
  var bool: holds
);
predicate hallroot_reachable_imp(
  array [int] of int: tails,
  array [int] of int: heads,
  var int: root,
  int: first,
  array [int] of var bool: nodes,
  array [int] of var bool: arcs,
  var bool: holds
);

predicate hallroot_rooted(
  array [int] of int: from,
  array [int] of int: to,
  var int: root,
  array [int] of var bool: ns,
  array [int] of var bool: es
) = hallroot_reachable(
  array1d(from), array1d(to), root, hallroot_first_index(ns), array1d(ns), array1d(es)
);

% In a directed tree, each node but the root has one arc into it.
predicate hallroot_arborescence(
  array [int] of int: from,
  array [int] of int: to,
  var int: root,
  array [int] of var bool: ns,
  array [int] of var bool: es
) = hallroot_rooted(from, to, root, ns, es) /\ forall (n in index_set(ns)) (
  bool2int(root = n) + sum (e in index_set(es) where to[e] = n) (bool2int(es[e])) = bool2int(ns[n])
);

% An edge is one of two arcs, which point away from the root. That gives the stronger relaxation.
predicate hallroot_oriented_tree(
  array [int] of int: from,
  array [int] of int: to,
  var int: root,
  array [int] of var bool: ns,
  array [int] of var bool: es
) = let {
  int: count = length(es);
  array [1..2 * count] of var bool: arcs;
} in hallroot_arborescence(from ++ to, to ++ from, root, ns, arcs) /\ forall (e in 1..count) (
  bool2int(array1d(es)[e]) = bool2int(arcs[e]) + bool2int(arcs[count + e])
);

% The same without new variables, so that it can be denied.
predicate hallroot_plain_tree(
  array [int] of int: from,
  array [int] of int: to,
  var int: root,
  array [int] of var bool: ns,
  array [int] of var bool: es
) = hallroot_rooted(from ++ to, to ++ from, root, ns, es ++ es) /\ sum(es) = sum(ns) - 1;

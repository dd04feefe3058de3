% FlatZinc renumbers every array from 1. A constraint whose values are indices needs the original.
function int: hallroot_first_index(array [int] of var $T: entries) =
  if length(entries) = 0 then 1 else min(index_set(entries)) endif;

% The value of each entry, and any value for an absent one. `deopt` alone will not do: on an entry
% that is absent at compile time it is undefined, which makes the whole constraint false.
function array [int] of var int: hallroot_deopt(array [int] of var opt int: entries) =
  [if ub(occurs(entry)) > 0 then deopt(entry) else 0 endif | entry in entries];

function array [int] of var bool: hallroot_occurs_each(array [int] of var opt int: entries) =
  [occurs(entry) | entry in entries];

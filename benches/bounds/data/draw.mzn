% A number from 0 to `below` - 1 that looks random, and is the same on every machine.
function int: draw(int: i, int: j, int: below) =
  let { int: mixed = (i * 7919 + j * 104729 + 13) mod 1000003; int: square = mixed * mixed mod 999983 }
  in (square * square mod 1000033) mod below;

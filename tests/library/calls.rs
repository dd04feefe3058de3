//! A call for each override, with the letters of `shapes.rs` for its arguments.

/// One call a line. `2.10: ` marks one that older versions lack. Where the standard decomposition
/// departs from the documented meaning, ` === ` gives a reference that has that meaning.
pub const CALLS: &str = "\
all_different($X)
all_different($O)
alldifferent_except($X, {0, 2})
alldifferent_except_0($X)
symmetric_all_different($X)
among($n, $X, {0, 2})
maximum_arg($X, $x)
minimum_arg($X, $x)
maximum_arg($B, $x)
minimum_arg($B, $x)
at_least($k, $X, 1)
at_most($k, $X, 1)
exactly($k, $X, 1)
count_eq($X, $y, $n)
count_neq($X, $y, $n)
count_geq($X, $y, $n)
count_gt($X, $y, $n)
count_leq($X, $y, $n)
count_lt($X, $y, $n)
2.10: count_eq($O, $y, $n)
global_cardinality($X, [2, 0], [$n, 1])
global_cardinality_closed($X, [2, 0, 1], [$n, 1, d])
global_cardinality($X, [2, 0], [$k, 0], [2, 1])
global_cardinality_closed($X, [2, 0, 1], [$k, 0, -1], [2, 1, 3])
2.10: global_cardinality($O, [2, 0], [$n, 1])
nvalue($n, $X)
2.10: nvalue($n, $O)
range($T, $s, $t)
roots($T, $s, $t)
link_set_to_booleans($s, $B)
bin_packing(2, $X, $K)
bin_packing_capa(array1d($f..$f + 1, [3, $k]), $X, $K)
bin_packing_load(array1d($f..$f + 1, [$n, d]), $X, $K)
2.10: bin_packing(2, $O, $K)
circuit($X)
subcircuit($X) === if $l > 0 then subcircuit($X) else true endif
2.10: circuit($O)
dreachable(3, 4, [1, 2, 3, 3], [2, 1, 2, 3], $x, [p, q, r], [q, c, $b, true])
dtree(3, 4, [1, 2, 3, 1], [2, 1, 2, 3], $x, [p, q, true], [q, c, $b, r])
tree(3, 4, [1, 2, 3, 1], [2, 1, 2, 3], $x, [p, q, true], [q, c, $b, r])
dreachable([1, 2, 3, 3], [2, 1, 2, 3], $x, [p, q, r], [q, c, $b, true])
dtree([0, 1, 2, 0], [1, 0, 1, 2], $x, array1d(0..2, [p, q, true]), [q, c, $b, r])
tree([0, 1, 2, 0], [1, 0, 1, 2], $x, array1d(0..2, [p, q, true]), [q, c, $b, r])
inverse($X, $Y)
2.10: inverse($O, $O)
cumulative($T, $D, $K, $n)
cumulative($T, $K, $D, $k)
cumulative($P, $D, $K, $k + 1) === cumulative([v default 0 | v in $P], [occurs($P[h]) * $D[h] | h in index_set($D)], array1d($K), $k + 1)
disjunctive($T, $D)
disjunctive_strict($T, $D)
disjunctive($P, $D)
disjunctive_strict($P, $D)
alternative(u, $n, $P, $D)
span(u, $n, $P, $K)
alternative(i, $n, $O, $K)
diffn($T, $U, $D, $K)
diffn_nonstrict($T, $U, $D, $K)
lex_less($X, $Y)
lex_lesseq($X, [y, 1])
lex_less($B, [q, c])
lex_lesseq($B, $A)
value_precede(2, $k, $X)
value_precede_chain([2, 0, $k], $X)
2.10: value_precede_chain([2, 0], $O)
seq_precede_chain($X) === plain_seq_precede_chain($X)
table($X, array2d(0..3, $f..$f + $l - 1, [[2, 3, 1, 0, 2, 0, 1, 2, 3, 1, 1, 1][h] | h in 1..4 * $l])) === if $l = 0 then true else table($X, array2d(0..3, $f..$f + $l - 1, [[2, 3, 1, 0, 2, 0, 1, 2, 3, 1, 1, 1][h] | h in 1..4 * $l])) endif
table($B, array2d(1..2, $f..$f + $l - 1, [h mod 4 != 1 | h in 1..2 * $l])) === if $l = 0 then true else table($B, array2d(1..2, $f..$f + $l - 1, [h mod 4 != 1 | h in 1..2 * $l])) endif
regular($X, 2, 3, [| 1, 2, 0 | 2, 1, 2 |], 1, {2})
regular($X, 2, $f..$f + 2, array2d(1..2, $f..$f + 2, [1, 2, 0, 2, 1, 2]), 2, {1})
cost_regular($X, 2, 3, [| 1, 2, 0 | 2, 1, 2 |], 1, {2}, [| 1, 0, 5 | -1, 2, 0 |], $n) === if $l = 0 then false else cost_regular($X, 2, 3, [| 1, 2, 0 | 2, 1, 2 |], 1, {2}, [| 1, 0, 5 | -1, 2, 0 |], $n) endif
regular_nfa($X, 2, 3, [| {1, 2}, {2}, {} | {}, {1}, {2} |], 1, {2})
regular_nfa($X, 2, 0..1, array2d(1..2, 0..1, [{1, 2}, {2}, {}, {1}]), 1, {2})
mdd($X, 4, [1, 2, 2, 3], 5, [1, 1, 2, 3, 4], [{0, 2}, {1}, {2, 3}, {-1, 1}, {0, 1}], [2, 3, 4, 4, 0]) === mdd(array1d($X), 4, [1, 2, 2, 3], 5, [1, 1, 2, 3, 4], [{0, 2}, {1}, {2, 3}, {-1, 1}, {0, 1}], [2, 3, 4, 4, 0])
sliding_sum(1, 3, 2, $X) === forall (h in 1..$l - 1) (array1d($X)[h] + array1d($X)[h + 1] in 1..3)
sliding_sum(15, 17 + $k, 17, array1d($X) ++ [1 | h in 1..16])
occurs($X, $s)
permutation($X, $f..$f + $l - 1)
uses($X, [$x, y])
same($X, $U)
common($n, d, $T, [i, $y])
assign_and_nvalues($T, $U, $n)
domain_channel($x, $B)
contiguity($B)
soft_all_different($X, $n)
$X[$x] = $y === assert($l > 0, \"no entries\", $X[$x] = $y)
$K[$x] = $y === assert($l > 0, \"no entries\", $K[$x] = $y)
$B[$x] = $b
$S[$x] = $t === assert($l > 0, \"no entries\", $S[$x] = $t)
array2d($f..$f + 1, 0..1, [x, 2, $y, 0])[$x, $n] = z
array2d($f..$f + 1, 0..1, [p, true, $b, false])[$x, $n] = q
array2d($f..$f + 1, 0..1, [s, {1}, $t, {}])[$x, $n] = t
max($X) = $x
min($X) = $x
pow($x, $k + 2) = $y + 1
$b <-> clause($B, [q])
symmetry_breaking_constraint($x < $y) /\\ redundant_constraint($x != $n)
($x = $y /\\ $n != $y) \\/ ($x + $y = $n /\\ $x + 2 * $y != $n) \\/ ($x <= $y /\\ $x + $n <= $y) \\/ $x < $n
($b = q /\\ $x in {0, 2}) \\/ (($b xor r) /\\ $x in $s) \\/ (exists($B) /\\ clause([q], [$b, r]))
($s = $t /\\ p) \\/ ($s != $t /\\ q) \\/ ($s subset $t /\\ r) \\/ ($s superset $t /\\ not p)
($s < $t /\\ p) \\/ ($s <= $t /\\ q)";

/// Predicates that no call can reach. Floats and `assume` have tests of their own, and
/// MiniZinc rewrites the others before it would half-reify them.
pub const NOT_REACHED: &[&str] = &[
    "array_float_maximum",
    "array_float_minimum",
    "array_var_float_element_nonshifted",
    "array_var_float_element2d_nonshifted",
    "float_dom",
    "float_in",
    "float_le",
    "float_max",
    "float_min",
    "float_set_in",
    "fzn_if_then_else_float",
    "fzn_if_then_else_var_float",
    "mzn_reverse_map_var",
    "fzn_assume",
    "bool_clause_imp",
    "array_bool_or_imp",
    "array_bool_and_imp",
    "int_lt_imp",
    "bool_le_imp",
    "bool_lt_imp",
    "bool_and_imp",
    "bool_or_imp",
];

/// Predicates that MiniZinc 2.10 no longer calls.
pub const NOT_REACHED_FROM_2_10: &[&str] = &[
    "fzn_alldifferent_except_0",
    "fzn_alldifferent_except_0_reif",
    "fzn_alldifferent_except_0_imp",
];

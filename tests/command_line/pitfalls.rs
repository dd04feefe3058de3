//! Kinds of model on which FlatZinc solvers tend to go wrong.

use crate::support::{COMPLETE, UNKNOWN, product, solve};

const SEARCHES: [&[&str]; 3] = [&["-a"], &["-a", "-f"], &["-a", "--no-learning"]];
const NONE: [&str; 0] = [];

#[track_caller]
fn assert_solutions(model: &str, expected: impl IntoIterator<Item = impl Into<String>>) {
    let expected: Vec<String> = expected.into_iter().map(Into::into).collect();
    for flags in SEARCHES {
        solve(flags, model).assert_all(&expected, &format!("{flags:?}"));
    }
}

#[track_caller]
fn assert_optimum(model: &str, expected: &str) {
    for flags in SEARCHES {
        let (solutions, marker) = solve(flags, model).answer();
        assert_eq!((solutions.last().map(String::as_str), &*marker), (Some(expected), COMPLETE));
    }
}

/// Declares `x`, `y` and `z` over `domains`, and compares `rest` with the predicate `holds`.
#[track_caller]
fn assert_triples(domains: [&[i64]; 3], rest: &str, holds: impl Fn(i64, i64, i64) -> bool) {
    let mut model = String::new();
    for (name, domain) in ["x", "y", "z"].into_iter().zip(domains) {
        let values = format!("{domain:?}").replace('[', "{").replace(']', "}");
        model += &format!("var {values}: {name} :: output_var;\n");
    }
    let triples = product(&domains.map(Vec::from)).into_iter().filter(|v| holds(v[0], v[1], v[2]));
    let expected = triples.map(|v| format!("x = {}; y = {}; z = {};", v[0], v[1], v[2]));
    assert_solutions(&(model + rest), expected);
}

const AROUND_ZERO: &[i64] = &[-5, -4, -3, -2, -1, 0, 1, 2, 3, 4];

#[test]
fn all_different_sees_a_variable_and_its_alias() {
    let model = "var 0..9: u; var 0..9: v; var int: w = v;
        constraint fzn_all_different_int([w, u, v]); solve satisfy;";
    assert_solutions(model, NONE);
}

#[test]
fn an_alias_brings_its_own_domain() {
    let model = "var 0..9: u :: output_var; var 7..20: w = u;
        array [1..1] of var 0..8: both = [w];
        var set of 1..2: s :: output_var; var set of 2..5: t = s; solve satisfy;";
    let expected = ["u = 7; s = {};", "u = 7; s = {2};", "u = 8; s = {};", "u = 8; s = {2};"];
    assert_solutions(model, expected);
    assert_solutions("var 1..3: fixed = 4; solve satisfy;", NONE);
    assert_solutions("var set of 1..3: fixed = {4}; solve satisfy;", NONE);
}

#[test]
fn all_different_holds_on_wide_domains() {
    let model = "var 10..900000000: u; var 10..900000000: v; var 10..900000000: w;
        var 0..900000000: top :: output_var;
        constraint fzn_all_different_int([u, v, w]); constraint array_int_maximum(top, [u, v, w]);
        solve :: int_search([u, v, w], input_order, indomain_min, complete) minimize top;";
    assert_optimum(model, "top = 12;");
}

#[test]
fn everything_is_constant() {
    let model = "int: goal = -4; var int: seen :: output_var = goal;
        constraint int_lt(1, 2); constraint int_times(-2, 2, goal); constraint bool_or(true, false, true);
        solve :: int_search([goal], first_fail, indomain_max, complete) maximize goal;";
    assert_optimum(model, "seen = -4;");
    assert_solutions("constraint int_lt(2, 2); solve minimize 0;", NONE);
}

#[test]
fn a_variable_with_two_definitions_keeps_both() {
    let rest = "var bool: low :: is_defined_var; var bool: same :: is_defined_var;
        constraint int_eq_reif(y, z, same) :: defines_var(same); constraint bool_eq(same, low);
        constraint int_lt_reif(x, 0, low) :: defines_var(low); solve satisfy;";
    assert_triples([&[-1, 0], &[1, 2], &[1, 2, 3]], rest, |x, y, z| (x < 0) == (y == z));
}

#[test]
fn division_rounds_toward_zero_for_all_signs() {
    let rest = "constraint int_div(x, y, z); solve satisfy;";
    let domains = [AROUND_ZERO, AROUND_ZERO, &[-4, -2, 0, 1]];
    assert_triples(domains, rest, |x, y, z| x.checked_div(y) == Some(z));
}

#[test]
fn a_divisor_that_has_to_be_zero_leaves_no_solution() {
    let model = "var -9..9: top; var -3..3: bottom; var int: ratio;
        constraint int_abs(bottom, 0); constraint int_div(top, bottom, ratio); solve satisfy;";
    assert_solutions(model, NONE);
}

#[test]
fn a_remainder_shares_a_variable_with_its_operands() {
    let search = "solve :: int_search([y, x], input_order, indomain_split, complete) satisfy;";
    let domains = [AROUND_ZERO, AROUND_ZERO, &[0]];
    let own_divisor = format!("constraint int_mod(x, y, y); {search}");
    assert_triples(domains, &own_divisor, |_, _, _| false);
    let own_dividend = format!("constraint int_mod(x, y, x); {search}");
    assert_triples(domains, &own_dividend, |x, y, _| x.checked_rem(y) == Some(x));
}

#[test]
fn powers_take_zero_and_negative_exponents() {
    let rest = "constraint int_pow(x, y, z); solve satisfy;";
    assert_triples([&[-3, -1, 0, 1, 2], &[-2, -1, 0, 3], &[-27, -1, 0, 1, 8]], rest, |x, y, z| {
        let power = x.pow(y.unsigned_abs() as u32);
        if y < 0 { power != 0 && 1 / power == z } else { power == z }
    });
}

#[test]
fn an_element_index_has_holes_and_strays_beyond_the_array() {
    let rest = "constraint array_var_int_element(x, [y, 6, 2, y, 5], z);
        solve :: int_search([z, y, x], input_order, indomain_reverse_split, complete) satisfy;";
    assert_triples([&[-3, 0, 1, 2, 4, 5, 6], &[2, 5, 7], &[2, 5, 6]], rest, |x, y, z| {
        (1..=5).contains(&x) && [y, 6, 2, y, 5][x as usize - 1] == z
    });
}

#[test]
fn empty_arrays_have_their_neutral_values() {
    let model = "array [1..0] of var bool: flags :: output_array([1..2, 1..0]) = [];
        var bool: every :: output_var; var bool: some :: output_var; var -2..2: sum :: output_var;
        constraint array_bool_and(flags, every); constraint array_bool_or(flags, some);
        constraint bool_lin_eq([], flags, sum); constraint fzn_all_different_int([]);
        solve :: seq_search([]) :: bool_search(flags, input_order, indomain_max, complete) satisfy;";
    let expected = "flags = array2d(1..2, 1..0, []); every = true; some = false; sum = 0;";
    assert_solutions(model, [expected]);
    assert_solutions("var 1..0: impossible; solve satisfy;", NONE);
}

#[test]
fn hidden_variables_do_not_repeat_a_solution() {
    let hidden = "var 0..7: spare; var set of 1..3: unused;";
    let model =
        format!("{hidden} var 5..8: n :: output_var; constraint int_lt(n, spare); solve satisfy;");
    assert_solutions(&model, ["n = 5;", "n = 6;"]);
    assert_solutions(&format!("{hidden} solve satisfy;"), [""]);
}

#[test]
fn sums_beyond_64_bits_do_not_wrap() {
    const BIG: i128 = 7_000_000_000_000_000_000;
    let rest =
        format!("constraint int_lin_le([{BIG}, -{BIG}, 1], [x, y, z], {BIG}); solve satisfy;");
    assert_triples([AROUND_ZERO, AROUND_ZERO, &[0, 1]], &rest, |x, y, z| {
        BIG * i128::from(x - y) + i128::from(z) <= BIG
    });
    // The constant term alone is beyond 64 bits.
    let rest = format!("constraint int_lin_eq([{BIG}, {BIG}, 1], [x, 3, y], 1); solve satisfy;");
    assert_triples([AROUND_ZERO, AROUND_ZERO, &[0]], &rest, |x, y, _| (x, y) == (-3, 1));
}

#[test]
fn comparisons_take_any_64_bit_constant() {
    let (min, max) = (i64::MIN, i64::MAX);
    let model = format!(
        "var -1..0: n :: output_var; var bool: hit :: output_var;
        constraint int_lt({min}, n); constraint int_le(n, {max}); constraint int_ne({max}, {min});
        constraint int_eq_reif(n, {min}, hit); constraint set_in(n, {min}..{max}); solve satisfy;"
    );
    assert_solutions(&model, ["n = -1; hit = false;", "n = 0; hit = false;"]);
}

#[test]
fn rare_syntax_is_read() {
    let model = r#"predicate mine(array [int] of var 1..2: a, % a stray ; and )
            set of int: b);
        array [1..2] of int: ends = [-0x1f, 0o17]; float: unused = 2.5e-3; set of float: f = 0.5..1.0;
        var -31..-30: __low :: doc_comment("a \\\" % ; /* ") :: output_var;
        var/* inline */14..99 % mid-item
            : 'two words' :: output_var :: remark(nested([1.5, {}, 1..2], "s"), [],);
        array [1..2] of var int: variable :: output_array([-1..-1, 4..5]) = [__low, 7,];
        constraint int_eq(variable[1], ends[1]) :: mzn_constraint_name("first");
        constraint int_le('two words', ends[2]); constraint set_in('two words', 15..infinity);
        solve satisfy; % no line end"#;
    let expected = "__low = -31; 'two words' = 15; variable = array2d(-1..-1, 4..5, [-31, 7]);";
    assert_solutions(model, [expected]);
}

#[test]
fn a_task_without_duration_keeps_the_optimum() {
    // Durations 5, 0 and 2. The empty task is due at 3, and may not fall inside another.
    let durations = [5, 0, 2];
    let mut model =
        "var 0..20: t0; var 3..3: t1; var 0..20: t2; var 0..30: end :: output_var;".to_owned();
    for (i, duration) in durations.into_iter().enumerate() {
        model += &format!("constraint int_lin_le([1, -1], [t{i}, end], -{duration});\n");
        for j in (0..3).filter(|&j| j != i) {
            model += &format!(
                "var bool: b{i}{j};
                constraint int_lin_le_reif([1, -1], [t{i}, t{j}], -{duration}, b{i}{j});\n"
            );
        }
    }
    model += "constraint bool_or(b01, b10, true); constraint bool_or(b02, b20, true);
        constraint bool_or(b12, b21, true); solve minimize end;";
    assert_optimum(&model, "end = 8;");
}

#[test]
fn sets_hold_negative_elements_and_have_sizes() {
    let model = "var set of {-7, -1, 4}: s :: output_var; var -7..0: n :: output_var;
        var bool: four :: output_var; var set of -9..9: rest;
        constraint set_diff(s, {4}, rest); constraint set_card(rest, 1); constraint set_in(n, s);
        constraint set_in_reif(4, s, four); constraint set_subset(s, -9..4000000000); solve satisfy;";
    let expected = [-7, -1].into_iter().flat_map(|n| {
        [
            format!("s = {{{n}}}; n = {n}; four = false;"),
            format!("s = {{{n}, 4}}; n = {n}; four = true;"),
        ]
    });
    assert_solutions(model, expected);
}

#[test]
fn propagation_alone_finds_the_only_solution() {
    let rest = "constraint int_lin_eq([1, 1, -1], [x, y, z], -14); solve satisfy;";
    assert_triples([AROUND_ZERO; 3], rest, |x, y, z| (x, y, z) == (-5, -5, 4));
}

#[test]
fn a_creeping_cycle_is_refuted() {
    let model = "var -400000..400000: u; var -400000..400000: v;
        constraint int_lin_le([1, -1], [u, v], -2); constraint int_lin_le([1, -1], [v, u], 1);
        solve satisfy;";
    assert_solutions(model, NONE);
}

#[test]
fn wide_domains_keep_their_holes() {
    let rest = "var bool: gap; var bool: far; constraint int_eq_reif(x, 1000, gap);
        constraint int_eq_reif(x, 9000000000, far); constraint bool_eq(gap, far);
        constraint set_in(x, -5..4000000000); constraint int_lt(y, x); solve satisfy;";
    let domains: [&[i64]; 3] = [&[-70_000_000, 3, 999, 4_000_000_000], &[-80_000_000, 999], &[0]];
    assert_triples(domains, rest, |x, y, _| x >= -5 && y < x);
}

#[test]
fn unbounded_factors_are_all_found() {
    let model = "var int: u :: output_var; var int: v; var int: area;
        constraint int_eq(area, 14); constraint int_times(u, v, area); solve satisfy;";
    let divisors = (-14..=14_i64).filter(|&u| u != 0 && 14 % u == 0);
    assert_solutions(model, divisors.map(|u| format!("u = {u};")));
}

#[test]
fn an_unbounded_objective_reaches_beyond_32_bits() {
    let model = "var -9..-2: n; var int: cost :: output_var;
        constraint int_times(n, 5000000000000, cost); solve minimize cost;";
    assert_optimum(model, "cost = -45000000000000;");
}

#[test]
fn the_range_of_variables_proves_nothing() {
    let model = "var int: n; constraint int_lt(4611686018427387904, n); solve satisfy;";
    let run = solve(&[], model);
    assert_eq!(run.answer(), (vec![], UNKNOWN.into()));
    assert!(run.stderr.contains("warning") && run.stderr.contains("2^62"), "{run:?}");

    let model =
        "var int: n :: output_var; constraint int_le(4611686018427387900, n); solve maximize n;";
    let run = solve(&[], model);
    assert_eq!(
        run.answer(),
        (vec!["n = 4611686018427387903;".into()], "=====UNBOUNDED=====".into())
    );

    // Here the best value is beyond the range, and there is one.
    let model = "var int: n :: output_var; constraint int_le(4611686018427387900, n);
        constraint int_lin_le([1], [n], 4611686018427387910); solve maximize n;";
    let run = solve(&[], model);
    assert_eq!(run.answer(), (vec!["n = 4611686018427387903;".into()], String::new()));
    assert!(run.stderr.contains("2^62"), "{run:?}");
}

#[test]
fn an_infeasible_warm_start_is_only_a_hint() {
    let model = "var 1..6: u; var 1..6: v; var 0..99: area :: output_var;
        constraint int_lin_le([2, 1], [u, v], 11); constraint int_times(u, v, area);
        solve :: restart_constant(1) :: warm_start([u, v, area], [6, 6, -40])
            :: int_search([u, v], first_fail, indomain_max, complete) maximize area;";
    assert_optimum(model, "area = 15;");
}

//! Search annotations: they steer the search, and lose or repeat no solution.

use crate::support::{pigeons, product, solve};

const VAR_CHOICES: &str = "input_order first_fail anti_first_fail smallest largest \
    smallest_largest largest_smallest occurrence most_constrained max_regret dom_w_deg impact \
    random_order";
const VALUE_CHOICES: &str = "indomain indomain_min indomain_max indomain_middle indomain_median \
    indomain_random indomain_split indomain_reverse_split indomain_split_random indomain_interval \
    outdomain_min outdomain_max outdomain_median outdomain_random";

fn first_solution(model: &str) -> String {
    solve(&[], model).answer().0.remove(0)
}

#[test]
fn every_choice_enumerates_the_same_solutions() {
    let mut expected = Vec::new();
    for v in product(&[vec![-4, 0, 1, 9], vec![0, 1, 5]]).iter().filter(|v| v[0] != v[1]) {
        for set in ["{}", "{3}", "{8}", "{3, 8}"] {
            expected.push(format!("x = {}; y = {}; b = {}; s = {set};", v[0], v[1], v[0] < v[1]));
        }
    }
    for (var, value) in VAR_CHOICES.split(' ').cycle().zip(VALUE_CHOICES.split(' ')) {
        let model = format!(
            "var {{-4, 0, 1, 9}}: x :: output_var; var {{0, 1, 5}}: y :: output_var;
            var bool: b :: output_var; var set of {{3, 8}}: s :: output_var;
            constraint int_ne(x, y); constraint int_lt_reif(x, y, b);
            solve :: seq_search([set_search([s, {{1}}], {var}, {value}, complete),
                bool_search([false, b], {var}, {value}, complete),
                int_search([x, 2, y], {var}, {value})]) satisfy;"
        );
        let run = solve(&["-a"], &model);
        run.assert_all(&expected, &model);
        assert_eq!(run.stderr, "");
    }
}

#[test]
fn value_choices_decide_the_first_solution() {
    for (choice, value) in [
        ("indomain_min", 0),
        ("indomain_max", 20),
        ("indomain_median", 2),
        ("indomain_middle", 9),
        ("indomain_split", 0),
        ("indomain_reverse_split", 20),
        ("outdomain_min", 20),
        ("outdomain_max", 0),
    ] {
        let model = format!(
            "var {{0, 1, 2, 9, 20}}: x :: output_var;
            solve :: int_search([x], input_order, {choice}, complete) satisfy;"
        );
        assert_eq!(first_solution(&model), format!("x = {value};"), "{choice}");
    }
}

#[test]
fn variable_choices_decide_who_gets_the_contested_value() {
    // Both would like 5, their least common value that is allowed.
    for (choice, expected) in [
        ("input_order", "x = 5; y = 6;"),
        ("first_fail", "x = 6; y = 5;"),
        ("anti_first_fail", "x = 5; y = 6;"),
        ("largest", "x = 6; y = 5;"),
        ("smallest_largest", "x = 5; y = 6;"),
    ] {
        let model = format!(
            "var 5..9: x :: output_var; var {{5, 6, 30}}: y :: output_var; constraint int_ne(x, y);
            solve :: int_search([x, y], {choice}, indomain_min, complete) satisfy;"
        );
        assert_eq!(first_solution(&model), expected, "{choice}");
    }
}

#[test]
fn warm_starts_of_every_type_are_tried_first() {
    let model = "var 0..50: x :: output_var; var bool: b :: output_var;
        var set of 1..6: s :: output_var;
        solve :: warm_start_array([warm_start([x, 3], [37, 4]),
            warm_start_array([warm_start([b], [true]), warm_start([s], [{2, 5}])])]) satisfy;";
    assert_eq!(first_solution(model), "x = 37; b = true; s = {2, 5};");
}

#[test]
fn restart_annotations_set_the_policy() {
    let restarts = |policy: &str| {
        let search = "int_search([p0, p1, p2, p3, p4, p5], input_order, indomain_min, complete)";
        let run =
            solve(&["-s"], format!("{} solve :: {policy} :: {search} satisfy;", pigeons(6, 5)));
        run.assert_all([""; 0], policy);
        run.statistic("restarts")
    };
    assert_eq!(restarts("restart_none"), 0.0);
    for policy in ["constant(2)", "linear(2)", "luby(2)", "geometric(1.5, 2)", "geometric(2, 2)"] {
        assert!(restarts(&format!("restart_{policy}")) > 0.0, "{policy}");
    }
}

#[test]
fn unknown_annotations_warn_once_each() {
    let model = "var 1..2: x :: output_var :: var_is_introduced :: mzn_path(\"p\");
        constraint int_le(x, 2) :: ctx_pos :: defines_var(x);
        solve :: seq_search([int_search([x], hunch, indomain_min, complete),
            int_search([x], hunch, coin_toss, lds(3)), tabu(x), tabu(x)])
        :: relax_and_reconstruct([x], 80) :: mzn_path(\"q\") satisfy;";
    let run = solve(&["-a"], model);
    run.assert_all(["x = 1;", "x = 2;"], model);
    let named: Vec<_> = run.stderr.lines().map(|line| line.split('`').nth(1).unwrap()).collect();
    assert_eq!(named, ["hunch", "coin_toss", "lds", "tabu"]);
}

#[test]
fn an_annotation_that_cannot_be_followed_earns_a_warning() {
    for (annotation, cause) in [
        ("restart_luby(0)", "at least 1"),
        ("restart_constant(-3)", "at least 1"),
        ("restart_geometric(0.5, 10)", "at least 1"),
        ("restart_linear", "argument 1 is missing"),
        ("int_search([y], first_fail, indomain_min)", "`y` is not declared"),
        ("int_search([x], first_fail)", "has to name the value choice"),
        ("warm_start([x], [])", "differ in length"),
        ("warm_start([x], [x])", "has to be a constant"),
        ("relax_and_reconstruct([x], 1.5)", "argument 2"),
        ("seq_search([7])", "expected a search annotation"),
    ] {
        let model = format!(
            "var 1..3: x :: output_var; solve :: seq_search([{annotation},
            int_search([x], input_order, indomain_max)]) satisfy;"
        );
        let run = solve(&[], model);
        assert_eq!(run.answer().0, ["x = 3;"], "the annotation after {annotation} counts");
        assert!(run.stderr.starts_with("warning: ") && run.stderr.contains(cause), "{run:?}");
    }
}

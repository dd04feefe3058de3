//! `--eager-sat` and `hallroot encode`.

use crate::minizinc::Workspace;
use crate::support::{COMPLETE, hallroot, run, solve};

const PERMUTATION: &str = "var 1..3: a; var 1..3: b; var 1..3: c;
    array [1..3] of var int: x :: output_array([1..3]) = [a, b, c];
    var bool: rising :: output_var;
    constraint fzn_all_different_int(x);
    constraint int_lt_reif(a, b, rising);
    constraint int_ne(c, 2);
    solve satisfy;";

const SOLUTIONS: [(&str, bool); 4] =
    [("1, 2, 3", true), ("2, 1, 3", false), ("2, 3, 1", true), ("3, 2, 1", false)];

#[test]
fn splr_finds_every_solution() {
    let expected =
        SOLUTIONS.map(|(x, rising)| format!("x = array1d(1..3, [{x}]); rising = {rising};"));
    solve(&["--eager-sat", "-a"], PERMUTATION).assert_all(expected, "eager SAT");
}

#[test]
fn splr_optimises() {
    let model = "var 0..9: x :: output_var; var 0..9: y;
        constraint int_lin_eq([2, 3], [x, y], 17); solve maximize x;";
    assert_eq!(solve(&["--eager-sat"], model).answer(), (vec!["x = 7;".into()], COMPLETE.into()));
}

/// Solves `cnf`, and reads each solution through the comments as its true statements.
fn decoded_solutions(cnf: &str) -> Vec<Vec<&str>> {
    let output = solve(&["-a"], cnf).stdout;
    let map = cnf.lines().filter_map(|line| line.strip_prefix("c map ")?.split_once(' '));
    let mut solutions: Vec<Vec<&str>> = (output.split_inclusive(" 0\n"))
        .filter(|text| text.ends_with(" 0\n"))
        .map(|text| {
            let holds = |lit| text.split_whitespace().any(|word| word == lit);
            map.clone().filter(|entry| holds(entry.0)).map(|entry| entry.1).collect()
        })
        .collect();
    solutions.sort();
    solutions.dedup();
    solutions
}

#[test]
fn the_comments_of_an_encoding_decode_its_solutions() {
    let expected = SOLUTIONS.map(|(x, rising)| {
        let values = (1..).zip(x.split(", ")).map(|(at, value)| format!("x[{at}] = {value}"));
        values.chain(rising.then(|| "rising = true".into())).collect::<Vec<String>>()
    });
    let mut sizes = Vec::new();
    for flags in [&["--consistency", "value"][..], &["--hall-max-size", "1"], &[]] {
        let cnf = solve(&[&["encode"], flags].concat(), PERMUTATION).stdout;
        let mut solutions = decoded_solutions(&cnf);
        solutions.iter_mut().for_each(|facts| facts.retain(|fact| !fact.contains("<=")));
        assert_eq!(solutions, expected, "{flags:?}");
        sizes.push(cnf.lines().count());
    }
    assert!(sizes[1] < sizes[2], "{sizes:?}");
}

#[test]
fn a_minizinc_model_is_encoded_with_its_objective() {
    let Some(workspace) = Workspace::with_minizinc() else { return };
    let model = workspace.file("model.mzn", "int: n; var 1..n: x; solve minimize x;");
    let cnf = run(hallroot().arg("encode").arg(model).args(["-D", "n = 3"])).stdout;
    assert!(cnf.contains("c minimize (objective)\n"), "{cnf}");
    let solutions = decoded_solutions(&cnf);
    let least: Vec<&str> = solutions.iter().map(|facts| facts[0]).collect();
    assert_eq!(least, ["(objective) <= 1", "(objective) <= 2", "(objective) <= 3"]);
}

#[test]
fn a_constraint_that_cannot_be_encoded_is_named() {
    let model = "var 0..1000000000: x; var 0..9: y; constraint int_abs(x, y); solve satisfy;";
    solve(&["--eager-sat"], model).assert_refused("cannot encode abs");
    solve(&["encode"], model).assert_refused("cannot encode abs");
}

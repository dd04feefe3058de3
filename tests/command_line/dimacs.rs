//! DIMACS CNF in, and the SAT competitions' format out.

use crate::support::{product, solve};

/// The assignments in the `v` lines.
fn assignments(stdout: &str) -> Vec<Vec<i64>> {
    let words =
        stdout.lines().filter_map(|line| line.strip_prefix("v ")).flat_map(|l| l.split(' '));
    let literals: Vec<i64> = words.map(|word| word.parse().unwrap()).collect();
    literals.split_inclusive(|&l| l == 0).map(|found| found[..found.len() - 1].to_vec()).collect()
}

#[test]
fn all_solutions_match_brute_force() {
    const VARIABLES: i64 = 11;
    let mut rng = fastrand::Rng::with_seed(3);
    let all = product(&Vec::from_iter((1..=VARIABLES).map(|v| vec![-v, v])));
    for count in [15, 30, 45, 120] {
        let mut literal = || rng.i64(1..=VARIABLES) * if rng.bool() { 1 } else { -1 };
        let clauses = Vec::from_iter((0..count).map(|_| [literal(), literal(), literal()]));
        let mut text = format!("p cnf {VARIABLES} {count}\n");
        text.extend(clauses.iter().map(|[a, b, c]| format!("{a} {b}\n {c} 0 ")));
        let mut expected = all.clone();
        expected.retain(|set| clauses.iter().all(|clause| clause.iter().any(|l| set.contains(l))));

        let run = solve(&["-a"], &text);
        let mut found = assignments(&run.stdout);
        found.sort();
        assert_eq!((run.code, &found), (Some(0), &expected));
        let verdicts = Vec::from_iter(run.stdout.lines().filter(|line| line.starts_with('s')));
        assert_eq!(verdicts, [if found.is_empty() { "s UNSATISFIABLE" } else { "s SATISFIABLE" }]);
    }
}

#[test]
fn corner_cases() {
    for (text, expected) in [
        ("p cnf 0 0", "s SATISFIABLE\nv 0\n"),
        ("p cnf 1 1\n0\n", "s UNSATISFIABLE\n"),
        ("c\nc---\np  cnf 1  1 \n -1 0\n%\n0\n\n", "s SATISFIABLE\nv -1 0\n"),
    ] {
        assert_eq!(solve(&[], text).stdout, expected);
    }
}

#[test]
fn limits_and_statistics_use_the_same_format() {
    let run = solve(&["-n", "3", "-s"], "p cnf 5 0");
    assert_eq!(assignments(&run.stdout).len(), 3);
    assert!(run.stdout.contains("\nc nSolutions=3\n"), "{run:?}");
    assert!(run.stdout.lines().all(|line| ["s ", "v ", "c "].contains(&&line[..2])), "{run:?}");

    let contradiction = "p cnf 3 8  1 2 3 0  1 2 -3 0  1 -2 3 0  1 -2 -3 0
        -1 2 3 0  -1 2 -3 0  -1 -2 3 0  -1 -2 -3 0";
    assert_eq!(solve(&["--failure-limit", "1"], contradiction).stdout, "s UNKNOWN\n");
}

//! What each flag does to the output.

use crate::support::{COMPLETE, Run, UNKNOWN, hallroot, pigeons, run, solve};

const COUNT: &str = "var 1..4: n :: output_var;
    solve :: int_search([n], input_order, indomain_min, complete) satisfy;";
const CLIMB: &str = "var 1..4: n :: output_var;
    solve :: int_search([n], input_order, indomain_min, complete) maximize n;";

/// x and y use up 1 and 3, which only domain consistency sees before it tries z = 1.
fn hall_set(annotation: &str) -> String {
    format!(
        "var {{1, 3}}: x; var {{1, 3}}: y; var 1..4: z;
        constraint fzn_all_different_int([x, y, z]) {annotation};
        solve :: int_search([z], input_order, indomain_min, complete) satisfy;"
    )
}

/// Six pigeons in five holes, under one ALL-DIFFERENT.
fn hall_interval() -> String {
    let declarations: String = (0..6).map(|i| format!("var 1..5: p{i};")).collect();
    declarations + "constraint fzn_all_different_int([p0, p1, p2, p3, p4, p5]); solve satisfy;"
}

#[track_caller]
fn assert_prints(flags: &[&str], model: &str, values: &[i64], marker: &str) {
    let expected = values.iter().map(|n| format!("n = {n};")).collect();
    assert_eq!(solve(flags, model).answer(), (expected, marker.into()), "{flags:?}");
}

#[test]
fn satisfaction_prints_as_many_solutions_as_asked() {
    assert_prints(&[], COUNT, &[1], "");
    assert_prints(&["-i"], COUNT, &[1], "");
    assert_prints(&["-n", "2"], COUNT, &[1, 2], "");
    assert_prints(&["-a", "-n", "3"], COUNT, &[1, 2, 3], "");
    for flags in
        [&["-a"][..], &["-n", "0"], &["-n", "9"], &["-a", "-t", "0", "-p", "8", "-r", "-3"]]
    {
        assert_prints(flags, COUNT, &[1, 2, 3, 4], COMPLETE);
    }
}

#[test]
fn optimisation_prints_only_the_last_solution_unless_asked() {
    assert_prints(&[], CLIMB, &[4], COMPLETE);
    for flag in ["-a", "-i"] {
        let (solutions, marker) = solve(&[flag], CLIMB).answer();
        assert!(solutions.is_sorted_by(|a, b| a < b), "{solutions:?}");
        assert_eq!((&*solutions[0], &*marker), ("n = 1;", COMPLETE));
        assert_eq!(solutions.last().unwrap(), "n = 4;");
    }
    assert_prints(&["-n", "1"], CLIMB, &[1], "");
}

#[test]
fn statistics_have_the_standard_names() {
    let run = solve(&["-s", "-i"], CLIMB);
    assert_eq!(run.statistic("objective"), 4.0);
    assert_eq!(run.statistic("nSolutions"), run.answer().0.len() as f64);
    let names = "nodes failures restarts propagations peakDepth nogoods backjumps variables \
        propagators initTime solveTime";
    for name in names.split(' ') {
        assert!(run.statistic(name) >= 0.0);
    }
    assert!(run.stdout.ends_with("%%%mzn-stat-end\n"));
    assert!(!solve(&[], CLIMB).stdout.contains('%'));
}

#[test]
fn the_log_goes_to_standard_error() {
    let (quiet, verbose) = (solve(&["-p", "4"], CLIMB), solve(&["-v", "-p", "4"], CLIMB));
    assert_eq!((&quiet.stdout, &*quiet.stderr), (&verbose.stdout, ""));
    assert!(verbose.stderr.contains("the engine is ready"), "{verbose:?}");
}

#[test]
fn the_seed_decides_random_choices() {
    let model = "var 1..1000: n :: output_var;
        solve :: int_search([n], input_order, indomain_random, complete) satisfy;";
    let draw = |seed| solve(&["-r", seed], model).answer();
    assert_eq!(draw("5"), draw("5"));
    assert!(["6", "7", "18446744073709551615"].into_iter().any(|seed| draw(seed) != draw("5")));
}

#[test]
fn the_failure_limit_ends_the_search() {
    let run = solve(&["-s", "--failure-limit", "50"], pigeons(30, 29) + "solve satisfy;");
    assert_eq!(run.answer(), (vec![], UNKNOWN.into()));
    assert_eq!(run.statistic("failures"), 50.0);
}

#[test]
fn no_learning_learns_nothing() {
    let model = pigeons(6, 5) + "solve satisfy;";
    assert!(solve(&["-s"], &model).statistic("nogoods") > 0.0);
    assert_eq!(solve(&["-s", "--no-learning"], &model).statistic("nogoods"), 0.0);
}

#[test]
fn an_annotation_overrides_the_consistency_flag() {
    let failures = |level, annotation| {
        solve(&["-s", "--consistency", level], hall_set(annotation)).statistic("failures")
    };
    assert_eq!(failures("domain", ""), 0.0);
    assert!(failures("value", "") > 0.0);
    for annotation in [":: domain", ":: domain_propagation"] {
        assert_eq!(failures("value", annotation), 0.0);
    }
    for annotation in [":: value_propagation", ":: bounds", ":: range_propagation"] {
        assert!(failures("domain", annotation) > 0.0, "{annotation}");
    }
}

#[test]
fn hall_reasoning_is_limited_and_counted_by_size() {
    let limited = |size| {
        let run =
            solve(&["-s", "--consistency", "bounds", "--hall-max-size", size], hall_interval());
        run.assert_all([""; 0], size);
        run
    };
    assert_eq!(limited("5").statistic("nodes"), 0.0);
    let small = limited("2");
    assert!(small.statistic("hallPruningsSize2") > 0.0);
    assert!(small.statistic("hallConflictUsesSize2") > 0.0);
    assert!(!small.stdout.contains("Size3"), "{small:?}");
}

#[test]
fn the_audit_reports_what_it_checked() {
    let run = solve(&["-s", "--audit", "--hall-max-size", "2"], hall_interval());
    let (checked, skipped) = (run.statistic("auditChecked"), run.statistic("auditSkipped"));
    assert!(checked > 0.0 && skipped == 0.0);
    assert!(run.stderr.contains(&format!("audit: {checked} explanations checked")));
}

#[test]
fn wrong_usage_exits_with_2() {
    for arguments in [&[][..], &["-n", "many", "-"], &["--consistency", "full", "-"], &["-z", "-"]]
    {
        let run = run(hallroot().args(arguments));
        assert_eq!((run.code, &*run.stdout), (Some(2), ""), "{arguments:?}");
    }
}

#[test]
fn the_shipped_flatzinc_example_has_its_one_solution() {
    let run = run(hallroot().args(["-a", "examples/send_more_money.fzn"]));
    let digits = "S = 9; E = 5; N = 6; D = 7; M = 1; O = 0; R = 8; Y = 2;";
    run.assert_all([digits], "SEND + MORE = MONEY");
}

/// The shortest Golomb ruler with 8 marks, whose length is 34.
pub fn golomb() -> String {
    let mut text = String::from("var 0..0: m0;");
    let mut distances = Vec::new();
    for j in 1..8 {
        text += &format!("var 1..64: m{j} {};\n", if j == 7 { ":: output_var" } else { "" });
        for i in 0..j {
            text += &format!("var 1..64: d{i}{j};\n");
            text += &format!("constraint int_lin_eq([1, -1, -1], [m{j}, m{i}, d{i}{j}], 0);\n");
            distances.push(format!("d{i}{j}"));
        }
    }
    text + &format!(
        "constraint fzn_all_different_int([{}]); solve minimize m7;",
        distances.join(",")
    )
}

#[test]
fn each_ablation_changes_what_it_says_and_keeps_the_answer() {
    let ablated = |flags: &[&str]| {
        let run = solve(&[&["-s"], flags].concat(), golomb());
        assert_eq!(run.answer(), (vec!["m7 = 34;".into()], COMPLETE.into()), "{flags:?}");
        run
    };
    let mean_length = |run: &Run| run.statistic("nogoodLiterals") / run.statistic("nogoods");
    let full = ablated(&[]);
    for (flag, counter) in [
        ("--no-restarts", "restarts"),
        ("--no-clause-deletion", "deletedClauses"),
        ("--no-vivification", "vivifiedClauses"),
    ] {
        assert!(full.statistic(counter) > 0.0, "{counter}");
        assert_eq!(ablated(&[flag]).statistic(counter), 0.0, "{flag}");
    }
    for flag in ["--no-lifting", "--no-recursive-minimisation", "--no-semantic-minimisation"] {
        assert_ne!(mean_length(&ablated(&[flag])), mean_length(&full), "{flag}");
    }
}

#[test]
fn no_restarts_overrides_the_annotation() {
    let model = pigeons(6, 5)
        + "solve :: restart_constant(2) :: int_search([p0, p1, p2], input_order, indomain_min) satisfy;";
    for flags in [&["-s"][..], &["-s", "--no-learning"]] {
        assert!(solve(flags, &model).statistic("restarts") > 0.0);
        assert_eq!(solve(&[flags, &["--no-restarts"]].concat(), &model).statistic("restarts"), 0.0);
    }
}

#[test]
fn ablations_of_what_does_not_run_are_refused() {
    solve(&["--no-learning", "--no-lifting"], COUNT).assert_refused("without learning");
    solve(&["--eager-sat", "--no-restarts"], COUNT).assert_refused("cannot be switched off");
}

//! The memory limit, and what keeps memory level.

use std::ops::ControlFlow;

use hallroot::{Model, Options, Solver, Status, ValueChoice, VarChoice};

use crate::support::{COMPLETE, Run, UNKNOWN, finish, solve, start};

/// Once `gain` is 1, `x` and `y` push each other up a step at a time, for millions of steps.
const CREEPING: &str = "var 0..1: gain :: output_var; var bool: on;
    var 0..4000000: x; var 0..4000000: y;
    constraint bool2int(on, gain);
    var bool: a; var bool: b; constraint bool_clause([a, b], [on]);
    constraint int_lin_le_imp([1, -1, 1], [x, y, gain], 0, a);
    constraint int_lin_le_imp([1, -1, 1], [y, x, gain], 0, a);
    constraint int_lin_le_imp([1, -1, 1], [x, y, gain], 0, b);
    constraint int_lin_le_imp([1, -1, 1], [y, x, gain], 0, b);
    solve :: seq_search([int_search([gain], input_order, indomain_min, complete),
        bool_search([a, b], input_order, indomain_min, complete)]) maximize gain;";

/// Without this, the solver would see the cycle and have no need to follow it.
const BLIND: [&str; 2] = ["--set", "cycles.least_width=10000000"];

/// Runs under a limit of `megabytes`, and checks what the system says of its peak meanwhile.
#[track_caller]
fn solve_within(megabytes: u64, flags: &[&str], model: &str) -> Run {
    let limit = format!("{megabytes}M");
    let mut child = start(&[&["--memory-limit", &limit], flags].concat(), model);
    let mut peak = 0;
    let started = std::time::Instant::now();
    while child.try_wait().unwrap().is_none() && peak < 2048 && started.elapsed().as_secs() < 120 {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id()));
        let line = status.iter().flat_map(|text| text.lines()).find(|l| l.starts_with("VmHWM:"));
        let kilobytes = line.and_then(|line| line.split_whitespace().nth(1)?.parse::<u64>().ok());
        peak = peak.max(kilobytes.unwrap_or(0) >> 10);
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    let _ = child.kill();
    let run = finish(child);
    // A loaded machine can keep the watching thread waiting.
    assert!(peak <= 2 * megabytes, "{peak}M were used: {run:?}");
    run
}

#[test]
fn the_limit_ends_a_search_with_the_best_solution() {
    // The trail takes about 50M before it is first condensed.
    let run = solve_within(40, &BLIND, CREEPING);
    assert_eq!(run.answer(), (vec!["gain = 0;".into()], String::new()));
    assert_eq!(run.stderr, "warning: stopped at the memory limit of 40M, with the best so far\n");
}

#[test]
fn creeping_bounds_are_followed_in_level_memory() {
    for flags in [&[][..], &["--no-learning"]] {
        let run = solve_within(128, &[flags, &BLIND].concat(), CREEPING);
        assert_eq!(run.answer(), (vec!["gain = 0;".into()], COMPLETE.into()));
    }
}

#[test]
fn literals_on_wide_domains_are_recycled() {
    // Tasks of awkward lengths that do not quite fit, so that every nogood has new bounds.
    let lengths = Vec::from_iter((1..=14_i64).map(|task| 1_000_000 + task.pow(5) * 7919 % 999_983));
    let horizon = lengths.iter().sum::<i64>() - 1;
    let mut model = String::new();
    for (i, length) in lengths.iter().enumerate() {
        model += &format!("var 0..{}: s{i};", horizon - length);
        for (j, other) in lengths[..i].iter().enumerate() {
            model += &format!(
                "var bool: a{i}_{j}; var bool: b{i}_{j};
                constraint bool_clause([a{i}_{j}, b{i}_{j}], []);
                constraint int_lin_le_imp([1, -1], [s{i}, s{j}], -{length}, a{i}_{j});
                constraint int_lin_le_imp([1, -1], [s{j}, s{i}], -{other}, b{i}_{j});"
            );
        }
    }
    // The relaxation would keep the literals that exist when it is built.
    let run = solve(
        &["-s", "--failure-limit", "30000", "--set", "share.relaxed=0"],
        model + "solve satisfy;",
    );
    assert!(run.statistic("recycledLiterals") > 0.0, "{run:?}");
}

#[test]
fn the_limit_holds_while_reading_and_building() {
    let large_to_read = "array [1..16000000] of var 1..9: x; solve satisfy;";
    let large_to_build = "array [1..2000] of var 1..2000: x;
        constraint fzn_all_different_int(x); solve satisfy;";
    for (flags, model) in [
        (&[][..], large_to_read),
        (&["--no-heuristics"], large_to_build),
        (&["--no-heuristics", "-p", "4"], large_to_build),
    ] {
        let run = solve_within(64, flags, model);
        assert_eq!(run.answer(), (vec![], UNKNOWN.into()));
        assert_eq!(run.stderr, "warning: stopped at the memory limit of 64M, with no solution\n");
    }
    // Local search needs no engine, and so no literal for each value.
    assert_eq!(solve_within(64, &[], large_to_build).answer().0.len(), 1);
}

#[test]
fn a_limit_that_is_not_reached_changes_nothing() {
    for limit in ["1G", "0"] {
        let run = solve(&["--memory-limit", limit], "var 1..4: n :: output_var; solve maximize n;");
        assert_eq!(run.answer(), (vec!["n = 4;".into()], COMPLETE.into()));
        assert_eq!(run.stderr, "");
    }
}

#[test]
fn a_limit_without_its_unit_is_refused() {
    solve(&["--memory-limit", "500"], "solve satisfy;")
        .assert_refused("without a unit is in bytes");
    let run = solve(&["--memory-limit", "lots"], "solve satisfy;");
    assert!(run.code == Some(2) && run.stderr.contains("such as 512M"), "{run:?}");
}

#[test]
fn library_callers_are_told() {
    let mut model = Model::new();
    let x = model.int_var(0..=1 << 40);
    model.branch(&[x], VarChoice::InputOrder, ValueChoice::Min);
    model.maximize(x);

    let limit = memory_stats::memory_stats().unwrap().physical_mem + (128 << 20);
    let mut ballast = Vec::new();
    let outcome = model
        .solve_with(&Options::new().memory_limit(limit as u64).solution_limit(1000), |_| {
            ballast.push(vec![1_u8; 1 << 20]);
            ControlFlow::Continue(())
        })
        .unwrap();
    assert_eq!((outcome.status, outcome.reached_memory_limit), (Status::Satisfiable, true));
    assert_eq!(outcome.solution.unwrap().int(x) + 1, ballast.len() as i64);

    let outcome = Solver::new(&model, &Options::new().memory_limit(1)).unwrap().solve(&[]).unwrap();
    assert_eq!((outcome.status, outcome.reached_memory_limit), (Status::Unknown, true));
    assert!(!model.solve(&Options::new().solution_limit(1)).unwrap().reached_memory_limit);
}

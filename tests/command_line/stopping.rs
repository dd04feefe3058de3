//! Time limits, signals and closed pipes.

use std::io::{Read, Write};
use std::process::Child;

use rustix::process::{Pid, Signal, kill_process};

use crate::support::{UNKNOWN, finish, hallroot, pigeons, solve, start};

const ENDLESS: &str = "var 1..1000000: a :: output_var; var 1..1000000: b :: output_var;
    var 1..1000000: c :: output_var; solve satisfy;";

/// Its first solution, `top = 30`, is optimal, but the proof is out of reach.
fn unprovable() -> String {
    let names = Vec::from_iter((0..30).map(|i| format!("p{i}"))).join(", ");
    format!(
        "{} var 1..30: top :: output_var; constraint array_int_maximum(top, [{names}]);
        solve :: int_search([{names}], input_order, indomain_min, complete) minimize top;",
        pigeons(30, 30)
    )
}

/// Reads up to and including `end`, and no further.
pub fn read_until(stream: &mut impl Read, end: &str) -> String {
    let mut bytes = Vec::new();
    while !bytes.ends_with(end.as_bytes()) {
        let mut byte = [0];
        stream.read_exact(&mut byte).unwrap();
        bytes.push(byte[0]);
    }
    String::from_utf8(bytes).unwrap()
}

pub fn send(child: &Child, signal: Signal) {
    kill_process(Pid::from_child(child), signal).unwrap();
}

#[test]
fn the_time_limit_prints_the_solution_that_was_held_back() {
    // A loaded machine may need longer for the first solution.
    let mut answers =
        ["300", "3000", "30000"].into_iter().map(|ms| solve(&["-t", ms], unprovable()).answer());
    let answer = answers.find(|answer| answer.1 != UNKNOWN);
    assert_eq!(answer, Some((vec!["top = 30;".into()], String::new())));
}

#[test]
fn the_time_limit_ends_a_wait_for_input() {
    let run = finish(hallroot().args(["-s", "-t", "50", "-"]).spawn().unwrap());
    assert_eq!(run.answer(), (vec![], UNKNOWN.into()));
    assert_eq!(run.statistic("nSolutions"), 0.0);
}

#[test]
fn signals_end_a_wait_for_input() {
    for signal in [Signal::INT, Signal::TERM] {
        let mut child = hallroot().arg("-").spawn().unwrap();
        // More than a pipe holds, so the solver is reading once this returns.
        child.stdin.as_mut().unwrap().write_all(&vec![b' '; 1 << 21]).unwrap();
        send(&child, signal);
        assert_eq!(finish(child).answer(), (vec![], UNKNOWN.into()));
    }
}

#[test]
fn a_solution_appears_at_once_and_is_not_repeated_after_a_signal() {
    for signal in [Signal::INT, Signal::TERM] {
        let mut child = start(&["-i"], unprovable());
        let first = read_until(child.stdout.as_mut().unwrap(), "----------\n");
        send(&child, signal);
        let rest = finish(child);
        assert_eq!((&*first, &*rest.stdout, rest.code), ("top = 30;\n----------\n", "", Some(0)));
    }
}

#[test]
fn a_signal_cuts_no_solution_short() {
    let mut child = start(&["-a", "-s"], ENDLESS);
    read_until(child.stdout.as_mut().unwrap(), "----------\n");
    send(&child, Signal::TERM);
    let run = finish(child);
    let (solutions, marker) = run.answer();
    assert_eq!(marker, "");
    assert!(solutions.iter().all(|solution| solution.matches(';').count() == 3));
    assert_eq!(run.statistic("nSolutions"), solutions.len() as f64 + 1.0);
}

#[test]
fn a_signal_ends_a_run_whose_output_nobody_reads() {
    let mut child = start(
        &["-a"],
        "array [1..99999] of var bool: bs :: output_array([1..99999]); solve satisfy;",
    );
    let mut unread = child.stdout.take().unwrap();
    read_until(&mut unread, "bs = ");
    send(&child, Signal::TERM);
    assert_eq!(finish(child).code, Some(1));
}

#[test]
fn a_closed_pipe_is_a_quiet_exit() {
    let mut child = start(&["-a"], ENDLESS);
    read_until(&mut child.stdout.take().unwrap(), "----------\n");
    let run = finish(child);
    assert_eq!((run.code, &*run.stderr), (Some(0), ""));
}

#[test]
fn a_closed_standard_error_changes_nothing() {
    for (model, code, stdout) in [("solve :: odd satisfy;", 0, "----------\n"), ("odd", 1, "")] {
        let mut child = hallroot().args(["-v", "--audit", "-"]).spawn().unwrap();
        drop(child.stderr.take());
        child.stdin.take().unwrap().write_all(model.as_bytes()).unwrap();
        let run = finish(child);
        assert_eq!((run.code, &*run.stdout), (Some(code), stdout));
    }
}

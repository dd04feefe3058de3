//! `hallroot compare`.

use std::fs;
use std::process::Command;

use serde_json::{Value, json};

use crate::minizinc::Workspace;
use crate::support::{Run, hallroot, pigeons, run};

const BEST_IS_7: &str = "var 0..9: x :: output_var; var 0..9: y;
    constraint int_lin_eq([2, 3], [x, y], 17); solve maximize x;";
const THREE_SOLUTIONS: &str = "p cnf 2 1\n1 2 0\n";

/// Without larger Hall intervals, `impossible(30)` is never refuted.
const WEAK: &str = "weak=--hall-max-size 1";

fn impossible(holes: usize) -> String {
    pigeons(holes + 1, holes) + "solve satisfy;"
}

impl Workspace {
    fn comparison(&self, arguments: &[&str]) -> Command {
        let mut command = hallroot();
        command.current_dir(self.0.path()).args(["compare", "--output", "out"]).args(arguments);
        command
    }

    fn compare(&self, arguments: &[&str]) -> Run {
        run(&mut self.comparison(arguments))
    }

    fn results(&self, extension: &str) -> String {
        fs::read_to_string(self.0.path().join(format!("out/results.{extension}")))
            .unwrap_or_default()
    }

    fn rows(&self) -> Vec<Value> {
        self.results("jsonl").lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// The given fields of each row, sorted.
    fn columns(&self, fields: &[&str]) -> Vec<String> {
        let show = |row: &Value| {
            fields.iter().map(|field| row[field].to_string()).collect::<Vec<_>>().join(" ")
        };
        let mut rows: Vec<String> =
            self.rows().iter().map(|row| show(row).replace('"', "")).collect();
        rows.sort();
        rows
    }
}

#[test]
fn every_instance_runs_under_every_configuration_and_seed() {
    let workspace = Workspace::new();
    workspace.file("best.fzn", BEST_IS_7);
    workspace.file("none.fzn", &impossible(4));
    workspace.file("some.cnf", THREE_SOLUTIONS);
    let ran =
        workspace.compare(&["best.fzn", "none.fzn", "some.cnf", "--seeds", "2", "--jobs", "2"]);
    assert_eq!((ran.code, &ran.stderr[..]), (Some(0), ""));
    let mut expected = Vec::new();
    for answer in ["best.fzn optimal 7", "none.fzn unsatisfiable null", "some.cnf satisfiable null"]
    {
        let runs = ["classic 0", "classic 1", "learning 0", "learning 1"];
        expected.extend(runs.map(|run| format!("{answer} {run}")));
    }
    assert_eq!(
        workspace.columns(&["instance", "status", "objective", "configuration", "seed"]),
        expected
    );
    for row in workspace.rows().iter().filter(|row| row["instance"] == "none.fzn") {
        assert!(row["failures"].as_u64().unwrap() > 0 && row["propagations"].is_u64(), "{row}");
    }
    assert_eq!((ran.stdout.lines().count(), workspace.results("csv").lines().count()), (14, 13));
    let first: Vec<&str> = ran.stdout.lines().nth(2).unwrap().split('|').map(str::trim).collect();
    assert_eq!(first[1..6], ["best.fzn", "learning", "optimal", "0", "7"]);
}

#[test]
fn a_float_objective_is_stored_shown_and_checked_for_contradictions() {
    let workspace = Workspace::new();
    let model = "var 3..9: x; var float: f; var float: gain; constraint int2float(x, f);
        constraint float_lin_eq([0.25, 1.0], [f, gain], 0.0); solve maximize gain;";
    workspace.file("gain.fzn", model);
    let ran = workspace.compare(&["gain.fzn"]);
    assert!(ran.code == Some(0) && ran.stdout.contains(" -0.75 |"), "{ran:?}");
    assert_eq!(workspace.columns(&["objective", "float_objective"]), ["null -0.75"; 2]);
    let page = crate::report::page(workspace.results("csv"));
    assert!(page.contains(r#""float_objective":-0.75"#));

    workspace.file("out/results.jsonl", &workspace.results("jsonl").replacen("-0.75", "-1.5", 1));
    let resumed = workspace.compare(&["gain.fzn"]);
    assert!(resumed.stderr.contains("says that -1.5 is optimal, but"), "{resumed:?}");
}

#[test]
fn a_time_out_and_a_refusal_are_rows() {
    let workspace = Workspace::new();
    workspace.file("hard.fzn", &impossible(30));
    workspace.file("wide.fzn", "var 0..1000000000: x; solve satisfy;");
    assert_eq!(workspace.compare(&["hard.fzn", "-t", "100", "--config", WEAK]).code, Some(0));
    let refused = workspace.compare(&["wide.fzn", "--config", "--eager-sat", "--config", ""]);
    assert!(refused.code == Some(0) && refused.stderr.contains("cannot encode"), "{refused:?}");
    let expected = ["--eager-sat error", "default satisfiable", "weak timeout"];
    assert_eq!(workspace.columns(&["configuration", "status"]), expected);
}

#[test]
fn resuming_runs_only_what_is_missing_or_changed() {
    let workspace = Workspace::new();
    workspace.file("a.fzn", BEST_IS_7);
    let arguments = ["a.fzn", "--preset", "hall-sizes"];
    let table = workspace.compare(&arguments).stdout;
    let (record, csv) = (workspace.results("jsonl"), workspace.results("csv"));
    assert_eq!(workspace.compare(&arguments).stdout, table);
    assert_eq!(
        (workspace.results("jsonl"), workspace.results("csv")),
        (record.clone(), csv.clone())
    );

    // A kill can cut the last line anywhere, and leave the CSV file behind.
    let last_line = record.trim_end().rfind('\n').unwrap() + 1;
    let runs = workspace.columns(&["configuration"]);
    for cut in [last_line, last_line + 3, last_line + 50, record.len() - 1] {
        workspace.file("out/results.jsonl", &record[..cut]);
        workspace.file("out/results.csv", &csv[..200]);
        assert_eq!(workspace.compare(&arguments).code, Some(0));
        assert!(workspace.results("jsonl").starts_with(&record[..last_line]));
        assert_eq!(workspace.columns(&["configuration"]), runs);
        assert_eq!(workspace.results("csv").lines().count(), 7);
    }

    workspace.compare(&["a.fzn", "--config", "hall-1=--hall-max-size=1", "--config", "hall-3=-f"]);
    assert_eq!(workspace.rows().len(), 7);
    workspace.file("a.fzn", &impossible(2));
    let changed = workspace.compare(&arguments);
    assert!(changed.code == Some(0) && !changed.stdout.contains("optimal"), "{changed:?}");
    assert_eq!(workspace.rows().len(), 13);
}

#[test]
fn results_that_contradict_each_other_fail_the_comparison() {
    let least_is_1 = BEST_IS_7.replace("maximize", "minimize");
    for (model, change, code) in [
        (BEST_IS_7, json!({"status": "unsatisfiable", "objective": null}), 3),
        (BEST_IS_7, json!({"objective": 4}), 3),
        (BEST_IS_7, json!({"status": "satisfiable", "objective": 8}), 3),
        (BEST_IS_7, json!({"status": "satisfiable", "objective": 4}), 0),
        (&least_is_1, json!({"status": "satisfiable", "objective": 0}), 3),
        (&least_is_1, json!({"status": "satisfiable", "objective": 4}), 0),
        (THREE_SOLUTIONS, json!({"solutions": 2}), 3),
        (THREE_SOLUTIONS, json!({"status": "satisfiable", "solutions": 2}), 0),
    ] {
        let workspace = Workspace::new();
        workspace.file("model", model);
        workspace.compare(&["model", "--config", "wrong=-a"]);
        let mut row = workspace.rows().remove(0);
        row.as_object_mut().unwrap().extend(change.as_object().unwrap().clone());
        workspace.file("out/results.jsonl", &format!("{row}\n"));
        let ran = workspace.compare(&["model", "--config", "wrong=-a", "--config", "right=-a"]);
        assert_eq!(ran.code, Some(code), "{change} {ran:?}");
        assert_eq!(ran.stderr.contains("contradiction on model: `"), code == 3);
    }
}

#[cfg(unix)]
#[test]
fn names_stay_text() {
    let workspace = Workspace::new();
    let name = "=SUM(1,\"2\") $(touch x)|\n.cnf";
    workspace.file(name, THREE_SOLUTIONS);
    workspace.file("-a", THREE_SOLUTIONS);
    let ran = workspace.compare(&["--config", "@home=-f", "--", name, "-a"]);
    assert_eq!(workspace.columns(&["status"]), ["satisfiable"; 2]);
    assert_eq!(workspace.rows()[0]["instance"], name);
    let csv = workspace.results("csv");
    assert!(csv.contains("\r\n1,\"'=SUM(1,\"\"2\"\") $(touch x)|\n.cnf\","), "{csv}");
    assert!(csv.contains(",\"'@home\",\"'-f\","), "{csv}");
    assert_eq!(ran.stdout.lines().count(), 4);
}

#[test]
fn mistakes_are_reported_before_anything_runs() {
    let workspace = Workspace::new();
    workspace.file("good.cnf", THREE_SOLUTIONS);
    workspace.file("bad.fzn", "var 1..3: x;\nsolve nothing;");
    workspace.file("data.dzn", "n = 1;");
    workspace.compare(&["good.cnf", "missing.fzn"]).assert_refused("cannot read missing.fzn");
    workspace.compare(&["good.cnf", "bad.fzn"]).assert_refused("bad.fzn:2:");
    workspace.compare(&["good.cnf", "data.dzn"]).assert_refused("has to follow its model");
    workspace.compare(&["good.cnf", "-D", "n = 1"]).assert_refused("needs a MiniZinc model");
    workspace
        .compare(&["good.cnf", "--config", "a=-f", "--config", "a=-a"])
        .assert_refused("named `a`");
    for usage in ["--config=a=--fast", "--config=a=-t 5", "--config=a=other.fzn", "--jobs=0", "-t0"]
    {
        assert_eq!(workspace.compare(&["good.cnf", usage]).code, Some(2), "{usage}");
    }
    assert_eq!(workspace.results("jsonl"), "");

    for (record, cause) in
        [("my notes", "jsonl:1: this is not"), ("\n{\"format\":2}\n", "jsonl:2: format 2")]
    {
        workspace.file("out/results.jsonl", record);
        workspace.compare(&["good.cnf"]).assert_refused(cause);
        assert_eq!(workspace.results("jsonl"), record);
    }
    fs::remove_file(workspace.0.path().join("out/results.jsonl")).unwrap();
    workspace.compare(&["good.cnf"]).assert_refused("would be overwritten");
}

#[test]
fn each_data_file_and_each_assignment_makes_an_instance() {
    let Some(workspace) = Workspace::with_minizinc() else { return };
    workspace.file("m.mzn", "int: a; int: b; var 0..a + b: x; solve maximize x;");
    workspace.file("1.dzn", "a = 10;");
    workspace.file("2.json", "{\"a\": 20}");
    let arguments = ["m.mzn", "1.dzn", "2.json", "-D", "b=1", "-D", "b=2", "--config", ""];
    assert_eq!(workspace.compare(&arguments).code, Some(0));
    let expected =
        ["m.mzn 1.dzn b=1 11", "m.mzn 1.dzn b=2 12", "m.mzn 2.json b=1 21", "m.mzn 2.json b=2 22"];
    assert_eq!(workspace.columns(&["instance", "objective"]), expected);
    workspace.file("1.dzn", "a = 30;");
    workspace.compare(&arguments);
    assert_eq!(workspace.columns(&["objective"]), ["11", "12", "21", "22", "31", "32"]);
    workspace.compare(&["m.mzn"]).assert_refused("m.mzn: MiniZinc could not compile");
}

/// These find the solver's process through /proc.
#[cfg(target_os = "linux")]
mod signals {
    use std::process::Child;
    use std::time::Duration;

    use rustix::process::{Pid, Signal, kill_process};

    use super::*;
    use crate::support::finish;

    const ARGUMENTS: [&str; 6] = ["easy.cnf", "hard.fzn", "-t", "600000", "--config", WEAK];

    fn eventually<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
        let mut attempts = (0..5000).inspect(|_| std::thread::sleep(Duration::from_millis(5)));
        attempts.find_map(|_| attempt()).unwrap_or_else(|| panic!("{what} never happened"))
    }

    /// The process that is solving the hard instance of this workspace.
    fn solver(workspace: &Workspace) -> Option<Pid> {
        let file = workspace.0.path().canonicalize().unwrap().join("hard.fzn");
        fs::read_dir("/proc").unwrap().flatten().find_map(|entry| {
            let id = entry.file_name().to_str()?.parse().ok()?;
            let command = fs::read_to_string(entry.path().join("cmdline")).ok()?;
            Pid::from_raw(id).filter(|_| command.contains(file.to_str().unwrap()))
        })
    }

    fn stuck_on_the_second_run() -> (Workspace, Child, Pid) {
        let workspace = Workspace::new();
        workspace.file("easy.cnf", THREE_SOLUTIONS);
        workspace.file("hard.fzn", &impossible(30));
        let comparison = workspace.comparison(&ARGUMENTS).env("TMPDIR", workspace.0.path()).spawn();
        let solver = eventually("the second run", || solver(&workspace));
        (workspace, comparison.unwrap(), solver)
    }

    #[test]
    fn a_stopped_comparison_leaves_no_solver_and_no_unfinished_row() {
        for (signal, code) in
            [(Signal::INT, Some(130)), (Signal::TERM, Some(130)), (Signal::KILL, None)]
        {
            let (workspace, comparison, _) = stuck_on_the_second_run();
            let rival = workspace.compare(&["easy.cnf"]);
            kill_process(Pid::from_child(&comparison), signal).unwrap();
            assert_eq!(finish(comparison).code, code);
            rival.assert_refused("another comparison is writing");
            eventually("the solver's end", || solver(&workspace).is_none().then_some(()));
            assert_eq!(workspace.columns(&["instance"]), ["easy.cnf"]);
        }
    }

    #[test]
    fn a_crash_is_a_row() {
        let (workspace, comparison, solver) = stuck_on_the_second_run();
        kill_process(solver, Signal::KILL).unwrap();
        assert_eq!(finish(comparison).code, Some(0));
        assert_eq!(workspace.columns(&["status"]), ["crash", "satisfiable"]);
    }
}

#[test]
fn ratios_are_to_the_first_configuration() {
    let workspace = Workspace::new();
    workspace.file("none.fzn", &impossible(6));
    let ran = workspace.compare(&[
        "none.fzn",
        "--config",
        WEAK,
        "--config",
        "same=--consistency value",
        "--seeds",
        "3",
        "--ratios",
    ]);
    let (_, ratios) =
        ran.stdout.split_once("Ratios to weak, with 95% confidence intervals:").unwrap();
    let cells: Vec<&str> = ratios
        .lines()
        .rfind(|line| line.starts_with('|'))
        .unwrap()
        .split('|')
        .map(str::trim)
        .collect();
    assert_eq!(cells[1..5], ["same", "none.fzn", "3", "3 : 3"]);
    assert!(cells[5..7].iter().all(|ratio| ratio.contains(" [")), "{ratios}");
}

//! No output replaces an input, and a write error is never ignored.

use std::fs::{self, File};

use crate::minizinc::Workspace;
use crate::support::{Run, hallroot, piped, run};

const FILES: [(&str, &str); 8] = [
    ("m.mzn", r#"include "part.mzn"; int: n; var 1..n: x;"#),
    ("part.mzn", "constraint x > 1;"),
    ("d.dzn", "n = 2;"),
    ("d.json", r#"{"n": 2}"#),
    ("m.fzn", "var 1..1: x :: output_var; solve satisfy;"),
    ("p.opb", "var 1..1: x :: output_var; solve satisfy;"),
    ("u.cnf", "p cnf 1 2\n1 0\n-1 0\n"),
    ("t.jsonl", include_str!("../released/trace.jsonl")),
];

fn write_files(workspace: &Workspace) {
    FILES.iter().for_each(|(name, text)| _ = workspace.file(name, text));
    let path = |name: &str| workspace.0.path().join(name);
    fs::hard_link(path("m.fzn"), path("hard")).unwrap();
    std::os::unix::fs::symlink(path("d.dzn"), path("soft")).unwrap();
}

/// `arguments` may end with `< FILE`.
fn run_in(workspace: &Workspace, arguments: &str) -> Run {
    let mut command = hallroot();
    let (arguments, input) = arguments.split_once(" < ").unwrap_or((arguments, "/dev/null"));
    command.stdin(File::open(workspace.0.path().join(input)).unwrap());
    run(command.current_dir(workspace.0.path()).args(arguments.split(' ')))
}

#[track_caller]
fn assert_rejected(workspace: &Workspace, run: &Run, cause: &str) {
    assert!(run.code == Some(1) && run.stderr.contains(cause), "expected `{cause}` in {run:?}");
    for (name, text) in FILES {
        assert_eq!(fs::read_to_string(workspace.0.path().join(name)).unwrap(), text, "{run:?}");
    }
}

#[test]
fn the_solver_overwrites_no_input() {
    let workspace = Workspace::new();
    write_files(&workspace);
    for (arguments, cause) in [
        ("--trace ./m.fzn m.fzn", "--trace ./m.fzn would overwrite the input m.fzn"),
        ("--trace hard m.fzn", "would overwrite the input m.fzn"),
        ("--trace m.fzn - < m.fzn", "would overwrite the standard input"),
        ("--trace m.fzn missing.fzn", "cannot read missing.fzn"),
        ("--trace m.fzn t.jsonl", "t.jsonl:1:"),
        ("--proof p p.opb", "--proof p.opb would overwrite the input p.opb"),
        ("--drat u.cnf u.cnf", "would overwrite the input u.cnf"),
        ("--drat u.cnf - < u.cnf", "would overwrite the standard input"),
        ("report - -o t.jsonl < t.jsonl", "would overwrite the standard input"),
    ] {
        assert_rejected(&workspace, &run_in(&workspace, arguments), cause);
    }
}

#[test]
fn a_run_through_minizinc_overwrites_no_input() {
    let Some(workspace) = Workspace::with_minizinc() else { return };
    write_files(&workspace);
    for (arguments, cause) in [
        ("m.mzn -d d.dzn --trace d.dzn", "would overwrite"),
        ("m.mzn -d d.dzn --trace soft", "would overwrite the input d.dzn"),
        ("m.mzn d.dzn -o m.mzn", "would overwrite the input m.mzn"),
        ("m.mzn d.dzn -o part.mzn", "would overwrite the input"),
        ("m.mzn -d d.dzn --output-raw d.dzn", "would overwrite the input d.dzn"),
        ("m.mzn d.dzn -o out --output-raw out", "would overwrite the output of"),
        ("m.mzn d.dzn -o m.fzn --output-raw d.dzn", "would overwrite the input d.dzn"),
        ("missing.mzn -o m.mzn", "missing.mzn"),
        ("m.mzn missing.dzn -o d.dzn", "missing.dzn"),
    ] {
        assert_rejected(&workspace, &run_in(&workspace, arguments), cause);
    }
    let mut minizinc = piped("minizinc");
    minizinc.current_dir(workspace.0.path()).arg("--solver").arg(workspace.register());
    let registered = run(minizinc.args(["m.mzn", "d.json", "--trace", "d.json"]));
    assert_rejected(&workspace, &registered, "would overwrite a MiniZinc model or its data");

    for _ in 0..2 {
        assert_eq!(run_in(&workspace, "m.mzn d.dzn -o out --output-raw raw").code, Some(0));
        let read = |name: &str| fs::read_to_string(workspace.0.path().join(name)).unwrap();
        assert_eq!(read("out"), "x = 2;\n----------\n");
        assert_eq!(read("raw").matches("----------").count(), 1);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_fails_a_run_through_minizinc() {
    let Some(workspace) = Workspace::with_minizinc() else { return };
    // The second model would print for ever.
    for model in ["var 1..1: x;", "array [1..60] of var bool: x;"] {
        let model = workspace.file("model.mzn", model);
        for flags in [&[][..], &["-o", "/dev/full"], &["--output-raw", "/dev/full"]] {
            let mut command = hallroot();
            if flags.is_empty() {
                command.stdout(File::options().write(true).open("/dev/full").unwrap());
            }
            let run = run(command.arg("-a").args(flags).arg(&model));
            assert!(
                run.code == Some(1) && run.stderr.contains("No space left"),
                "{flags:?} {}",
                run.stderr
            );
        }
    }
}

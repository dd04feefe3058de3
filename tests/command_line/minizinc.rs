//! Registration, and whole runs through the `minizinc` on the PATH.

use std::path::PathBuf;

use tempfile::TempDir;

use crate::support::{COMPLETE, Run, hallroot, is_installed, piped, product, run};

/// A folder for models and a registration, with a name that a shell would trip over.
pub struct Workspace(pub TempDir);

impl Workspace {
    pub fn new() -> Self {
        Self(tempfile::Builder::new().prefix("it's a $folder ").tempdir().unwrap())
    }

    /// `None` where MiniZinc is missing, except in CI, where that is a failure.
    pub fn with_minizinc() -> Option<Self> {
        is_installed("minizinc").then(Self::new)
    }

    pub fn file(&self, name: &str, text: &str) -> PathBuf {
        let path = self.0.path().join(name);
        std::fs::write(&path, text).unwrap();
        path
    }

    fn solve(&self, flags: &[&str], model: &str) -> Run {
        run(hallroot().args(flags).arg(self.file("model.mzn", model)))
    }

    fn compile(&self, model: &str) -> Run {
        let mut command = piped("minizinc");
        command.arg("--solver").arg(self.register()).args(["-c", "--output-fzn-to-stdout"]);
        run(command.arg(self.file("model.mzn", model)))
    }

    pub fn register(&self) -> PathBuf {
        assert_eq!(run(hallroot().args(["register", "--dir"]).arg(self.0.path())).code, Some(0));
        self.0.path().join("hallroot.msc")
    }
}

#[test]
fn registering_again_replaces_the_library() {
    let workspace = Workspace::new();
    let configuration = std::fs::read_to_string(workspace.register()).unwrap();
    let configuration: serde_json::Value = serde_json::from_str(&configuration).unwrap();
    let library = PathBuf::from(configuration["mznlib"].as_str().unwrap());
    let stale = library.join("fzn_withdrawn.mzn");
    std::fs::write(&stale, "").unwrap();
    workspace.register();
    assert!(!stale.exists());
    for source in std::fs::read_dir("share/minizinc/hallroot").unwrap().map(Result::unwrap) {
        let installed = std::fs::read(library.join(source.file_name())).ok();
        assert_eq!(installed, std::fs::read(source.path()).ok());
    }
    assert!(library.join("experimental/assume/fzn_assume.mzn").is_file());
    let file = workspace.file("not a folder", "");
    run(hallroot().args(["register", "--dir"]).arg(file)).assert_refused("cannot write into");
}

#[test]
fn without_minizinc_the_message_says_how_to_get_it() {
    let workspace = Workspace::new();
    let model = workspace.file("model.mzn", "solve satisfy;");
    run(hallroot().env("PATH", workspace.0.path()).arg(model)).assert_refused("minizinc.org");
}

#[cfg(unix)]
#[test]
fn minizinc_finds_the_solver_once_it_is_registered() {
    let Some(workspace) = Workspace::with_minizinc() else { return };
    let home = workspace.0.path();
    assert_eq!(run(hallroot().env("HOME", home).arg("register")).code, Some(0));
    let model = workspace.file("model.mzn", "var 1..9: x; constraint x * x < 9;");
    let flags = ["--solver", "hallroot", "-a", "--no-learning", "--consistency", "range"];
    run(piped("minizinc").env("HOME", home).args(flags).arg(model))
        .assert_all(["x = 1;", "x = 2;"], "");
}

#[test]
fn data_and_flags_are_passed_on() {
    let Some(workspace) = Workspace::with_minizinc() else { return };
    let model = "int: a; int: b; int: c; var a..b: x; constraint x != c;";
    let files = [("m.mzn", model), ("-a.dzn", "a = 2;"), ("b.json", r#"{"b": 4}"#)];
    let mut command = hallroot();
    command.args(
        "-n 0 -f -s -p 2 -r 5 -t 100000 --audit --hall-max-size 3 --failure-limit 99".split(' '),
    );
    command.current_dir(workspace.0.path()).args(["-D", "c = 3", "--"]);
    for (name, text) in files {
        workspace.file(name, text);
        command.arg(name);
    }
    let run = run(&mut command);
    run.assert_all(["x = 2;", "x = 4;"], model);
    assert_eq!(run.statistic("auditSkipped"), 0.0);
}

#[test]
fn the_library_keeps_constraints_whole() {
    let Some(workspace) = Workspace::with_minizinc() else { return };
    let model = r#"include "globals.mzn";
        array [0..3] of var 0..5: x; var 0..3: i; var set of 0..3: s; var set of 0..5: t;
        array [1..4] of var bool: b;
        constraint all_different(x) :: range_propagation;
        constraint range(x, s, t) /\ roots(x, s, t);
        constraint max(x) = pow(x[i], 3) - min(x);
        constraint b[1] -> x[0] + x[1] <= 4;
        constraint b[2] <-> (b[3] \/ not b[4] \/ b[1]);"#;
    let flat = workspace.compile(model);
    let names = "fzn_all_different_int hallroot_range hallroot_roots array_int_maximum \
        array_int_minimum hallroot_int_element int_pow int_lin_le_imp bool_clause_reif";
    for name in names.split(' ') {
        assert!(flat.stdout.contains(&format!("constraint {name}")), "no {name} in {flat:?}");
    }
    assert!(flat.stdout.contains("range_propagation"), "{flat:?}");
}

#[test]
fn a_table_is_not_written_again_for_each_use() {
    let Some(workspace) = Workspace::with_minizinc() else { return };
    let model = "array [0..19] of int: table = array1d(0..19, [7700 + i * i | i in 0..19]);
        array [1..3] of var 0..19: x; constraint sum (i in 1..3) (table[x[i]]) = 23114;";
    let flat = workspace.compile(model);
    // MiniZinc 2.10 writes it once more for its first use.
    assert!((1..=2).contains(&flat.stdout.matches("7700,7701,7704").count()), "{flat:?}");
    assert_eq!(workspace.solve(&["-a"], model).answer().0.len(), 6, "the orders of 1, 2 and 3");
}

#[test]
fn arrays_keep_their_first_index() {
    let Some(workspace) = Workspace::with_minizinc() else { return };
    let model = r#"include "range.mzn"; include "roots.mzn";
        array [-1..1] of var 4..6: x; var -3..3: i; var set of -1..1: s; var set of 4..6: t;
        array [1..0] of var 1..2: none; var set of 1..2: nothing;
        constraint roots(x, s, {5}) /\ s = {-1} /\ range(x, {-1, 0}, t) /\ t = {4, 5} /\ x[i] = 6;
        constraint range(none, {}, nothing) /\ card(nothing) = 0;
        output ["\(x[-1]) \(x[0]) \(x[1]) \(i)"];"#;
    workspace.solve(&["-a"], model).assert_all(["5 4 6 1"], model);
}

#[test]
fn half_reification_neither_loses_nor_repeats_solutions() {
    let Some(workspace) = Workspace::with_minizinc() else { return };
    let model = r#"var 0..3: x; var 0..3: y; var 0..3: z;
        constraint x + y < z \/ (x != y /\ z in {0, 3}) \/ (x > 1 xor y > 1) \/ not (x <= z);
        output ["\(x) \(y) \(z)"];"#;
    let triples = product(&vec![vec![0, 1, 2, 3]; 3]).into_iter().map(|v| (v[0], v[1], v[2]));
    let expected = triples
        .filter(|&(x, y, z)| x + y < z || (x != y && z % 3 == 0) || (x > 1) != (y > 1) || x > z)
        .map(|(x, y, z)| format!("{x} {y} {z}"));
    workspace.solve(&["-a"], model).assert_all(expected, model);
}

#[test]
fn failures_reach_the_user() {
    let Some(workspace) = Workspace::with_minizinc() else { return };
    for (model, cause) in [
        ("var 0.0..1.0: share; solve maximize share;", "`share` is a float variable"),
        ("constraint missing > 1;", "missing"),
    ] {
        let run = workspace.solve(&[], model);
        assert!(run.code == Some(1) && run.stderr.contains(cause), "{run:?}");
    }
}

#[test]
fn a_domain_with_a_hole_is_read_as_ranges() {
    let flat = "var {1,3..5,9}: x :: output_var; var {0.5,2..3}: f; constraint int2float(x, f); solve satisfy;";
    crate::support::solve(&["-a"], flat).assert_all(["x = 3;"], flat);
    let Some(workspace) = Workspace::with_minizinc() else { return };
    let model = "var {1} union 3..100000: x; solve maximize x;";
    workspace.solve(&[], model).assert_all(["x = 100000;"], model);
    let accepts_ranges = run(piped("minizinc").arg("--help")).stdout.contains("--fzn-set-ranges");
    assert_eq!(workspace.compile(model).stdout.len() < 100_000, accepts_ranges);
}

#[test]
fn a_repeated_value_of_a_cardinality_constraint_counts_twice_in_the_total() {
    let Some(workspace) = Workspace::with_minizinc() else { return };
    let declarations = r#"include "globals.mzn"; array [1..2] of var 0..1: x; output [show(x)];"#;
    let at_most_one = ["[0, 0]", "[0, 1]", "[1, 0]"];
    for (items, expected) in [
        (
            "array [1..2] of var 0..3: c; constraint global_cardinality(x, [1, 1], c)",
            &at_most_one[..],
        ),
        ("constraint not global_cardinality(x, [1, 1], [2, 2]) /\\ sum(x) = 2", &["[1, 1]"]),
        ("constraint global_cardinality_closed(x, [1, 1], [2, 2])", &[]),
        ("constraint global_cardinality_closed(x, [1, 1], [2, 2], [2, 2])", &[]),
    ] {
        let model = format!("{declarations} {items};");
        workspace.solve(&["-a"], &model).assert_all(expected.iter().copied(), items);
    }
}

#[test]
fn a_model_that_minizinc_refutes_is_reported_as_not_certified() {
    let Some(workspace) = Workspace::with_minizinc() else { return };
    let refuted = workspace.solve(&["--certify"], "var 1..3: x; constraint x > 5;");
    assert_eq!(refuted.answer().1, crate::support::UNSATISFIABLE);
    assert!(refuted.stderr.contains("not certified: MiniZinc refuted"), "{refuted:?}");
    let solved = workspace.solve(&["--certify"], "var 1..3: x;");
    assert!(!solved.stderr.contains("MiniZinc refuted"), "{solved:?}");
}

#[test]
fn the_shipped_minizinc_example_reaches_its_optimum() {
    let Some(_) = Workspace::with_minizinc() else { return };
    let (solutions, marker) = run(hallroot().arg("examples/rota.mzn")).answer();
    assert!(solutions[0].ends_with("staff needed: 4") && marker == COMPLETE, "{solutions:?}");
}

#[cfg(unix)]
#[test]
fn a_signal_reaches_the_solver_and_the_registration_is_removed() {
    use crate::stopping::{read_until, send};

    let Some(workspace) = Workspace::with_minizinc() else { return };
    let model = r#"array [1..30] of var 1..30: p;
        constraint forall (i, j in 1..30 where i < j) (p[i] < p[j] \/ p[i] > p[j]);
        solve :: int_search(p, input_order, indomain_min) minimize max(p);"#;
    let temporary = Workspace::new();
    let mut command = hallroot();
    command.env("TMPDIR", temporary.0.path()).arg("-i").arg(workspace.file("model.mzn", model));
    let mut child = command.spawn().unwrap();
    read_until(child.stdout.as_mut().unwrap(), "----------\n");
    send(&child, rustix::process::Signal::TERM);
    let (further_solutions, marker) = crate::support::finish(child).answer();
    // Newer versions of MiniZinc add an UNKNOWN of their own when they are interrupted.
    assert!(further_solutions.is_empty() && ["", crate::support::UNKNOWN].contains(&&*marker));
    assert_eq!(std::fs::read_dir(temporary.0.path()).unwrap().count(), 0);
}

/// Starts the command with a script in MiniZinc's place, which sets `traps` and then does nothing.
#[cfg(unix)]
fn start_with_stand_in(workspace: &Workspace, traps: &str) -> std::process::Child {
    use std::os::unix::fs::PermissionsExt;

    let script = format!(
        "#!/bin/sh\n[ $1 = --version ] && exit\n{traps}\necho ready\nwhile :; do /bin/sleep 0.05; done"
    );
    let stand_in = workspace.file("minizinc", &script);
    std::fs::set_permissions(stand_in, std::fs::Permissions::from_mode(0o755)).unwrap();
    let mut command = hallroot();
    command.env("PATH", workspace.0.path()).env("TMPDIR", workspace.0.path());
    let mut child = command.arg(workspace.file("model.mzn", "solve satisfy;")).spawn().unwrap();
    crate::stopping::read_until(child.stdout.as_mut().unwrap(), "ready\n");
    child
}

#[cfg(unix)]
#[test]
fn a_signal_that_minizinc_misses_is_sent_again() {
    let workspace = Workspace::new();
    let child = start_with_stand_in(&workspace, r#"trap 'trap "echo stopped; exit 0" INT' INT"#);
    crate::stopping::send(&child, rustix::process::Signal::TERM);
    let run = crate::support::finish(child);
    assert_eq!((run.code, &*run.stdout), (Some(0), "stopped\n"), "{run:?}");
}

#[test]
fn the_solution_limit_is_that_of_flatzinc() {
    let Some(workspace) = Workspace::with_minizinc() else { return };
    let search = ":: int_search([x], input_order, indomain_min, complete)";
    for goal in ["maximize x", "satisfy"] {
        for limit in ["0", "1", "2", "9"] {
            let flat = format!("var 1..4: x :: output_var; solve {search} {goal};");
            let expected = crate::support::solve(&["-n", limit], flat).answer();
            let model = format!("var 1..4: x; solve {search} {goal};");
            assert_eq!(workspace.solve(&["-n", limit], &model).answer(), expected);
        }
    }
}

#[test]
fn minizincs_own_flags_are_passed_on() {
    let Some(workspace) = Workspace::with_minizinc() else { return };
    let data = workspace.file("data.dzn", "low = 2;");
    let flags = ["--json-stream", "--output-mode", "json", "--output-objective", "-d"];
    let flags = [&flags[..], &[data.to_str().unwrap(), "--cmdline-json-data", r#"{"high": 5}"#]];
    let run = workspace
        .solve(&flags.concat(), "int: low; int: high; var low..high: x; solve maximize x;");
    let first: serde_json::Value =
        serde_json::from_str(run.stdout.lines().next().unwrap()).unwrap();
    assert_eq!(first["output"]["json"], serde_json::json!({"x": 5, "_objective": 5}), "{run:?}");
    let separated = workspace.solve(&["--soln-sep", "--$(x)--"], "var 1..1: x;");
    assert_eq!(separated.stdout, "x = 1;\n--$(x)--\n");
    crate::support::solve(&["--json-stream"], "solve satisfy;").assert_refused("needs a MiniZinc");
}

#[test]
fn each_default_of_the_configuration_is_accepted() {
    let workspace = Workspace::new();
    let configuration = std::fs::read_to_string(workspace.register()).unwrap();
    let configuration: serde_json::Value = serde_json::from_str(&configuration).unwrap();
    let model = workspace.file("model.fzn", "var 1..1: x :: output_var; solve satisfy;");
    let flags = configuration["extraFlags"].as_array().unwrap();
    let valued: Vec<_> = flags.iter().filter(|flag| flag[2] != "bool").collect();
    assert!(valued.iter().any(|flag| flag[0] == "--trace-sample"));
    for flag in valued {
        let arguments = [&flag[0], &flag[3]].map(|word| word.as_str().unwrap());
        let run = run(hallroot().current_dir(workspace.0.path()).args(arguments).arg(&model));
        assert_eq!(run.answer().0, ["x = 1;"], "{arguments:?}");
    }
}

/// The ids of the processes whose command line mentions `word`.
#[cfg(target_os = "linux")]
fn processes_with(word: &str) -> Vec<String> {
    let all = std::fs::read_dir("/proc").unwrap().filter_map(Result::ok);
    let mentions = |process: &std::fs::DirEntry| {
        let line = std::fs::read(process.path().join("cmdline")).unwrap_or_default();
        String::from_utf8_lossy(&line).contains(word)
    };
    all.filter(mentions).map(|process| process.file_name().into_string().unwrap()).collect()
}

#[cfg(target_os = "linux")]
fn wait_for_the_end_of(word: &str) {
    let started = std::time::Instant::now();
    while !processes_with(word).is_empty() {
        assert!(started.elapsed() < crate::support::HANG, "{:?} live", processes_with(word));
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn minizinc_and_the_solver_end_when_the_command_is_killed() {
    use rustix::process::{Pid, Signal, kill_process, kill_process_group};
    use std::os::unix::process::CommandExt;

    let Some(workspace) = Workspace::with_minizinc() else { return };
    let solving = r#"array [1..30] of var 1..30: p; constraint trace("started\n");
        constraint forall (i, j in 1..30 where i < j) (p[i] < p[j] \/ p[i] > p[j]);
        solve :: int_search(p, input_order, indomain_min) minimize max(p);"#;
    let compiling = r#"constraint trace("started\n");
        constraint forall (i, j, k in 1..99999) (i + j + k > 0);"#;
    for (model, as_group) in [(solving, false), (solving, true), (compiling, false)] {
        // MiniZinc's files are in this folder, so its name is in each process's command line.
        let temporary = tempfile::tempdir().unwrap();
        let mut command = hallroot();
        command.env("TMPDIR", temporary.path()).arg("-i").arg(workspace.file("model.mzn", model));
        let mut child = command.process_group(0).spawn().unwrap();
        crate::stopping::read_until(child.stderr.as_mut().unwrap(), "started\n");
        if model == solving {
            crate::stopping::read_until(child.stdout.as_mut().unwrap(), "----------\n");
        }
        let mark = temporary.path().to_str().unwrap();
        assert!(processes_with(mark).len() >= if model == solving { 3 } else { 2 });
        let kill = if as_group { kill_process_group } else { kill_process };
        kill(Pid::from_child(&child), Signal::KILL).unwrap();
        wait_for_the_end_of(mark);
        child.wait().unwrap();
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_minizinc_that_misses_every_signal_ends_when_the_command_is_killed() {
    let workspace = Workspace::new();
    let mut child = start_with_stand_in(&workspace, "trap '' TERM; trap 'echo asked' INT");
    // Once the command passes a signal on, it has also told the guard which process to end.
    crate::stopping::send(&child, rustix::process::Signal::TERM);
    crate::stopping::read_until(child.stdout.as_mut().unwrap(), "asked\n");
    let mark = workspace.0.path().to_str().unwrap();
    assert!(processes_with(mark).len() >= 3);
    child.kill().unwrap();
    child.wait().unwrap();
    wait_for_the_end_of(mark);
    // Only the script and the model are left.
    assert_eq!(std::fs::read_dir(workspace.0.path()).unwrap().count(), 2);
}

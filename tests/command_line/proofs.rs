//! `--proof`, with VeriPB as the judge.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{
    COMPLETE, Run, UNKNOWN, UNSATISFIABLE, is_installed, pigeons, piped, run, solve,
};

const KNAPSACK: &str = "
    array [1..3] of int: sizes = [3, 4, 5];
    var 0..9: a :: output_var; var 0..9: b :: output_var; var 0..9: c :: output_var;
    var 0..99: worth :: output_var;
    constraint fzn_all_different_int([a, b, c]);
    constraint int_lin_le(sizes, [a, b, c], 23);
    constraint int_lin_eq([4, 6, 7, -1], [a, b, c, worth], 0);
    solve maximize worth;";

struct Files {
    folder: tempfile::TempDir,
}

impl Files {
    fn new() -> Self {
        Self { folder: tempfile::tempdir().unwrap() }
    }

    /// The stem has a dot, which has to stay.
    fn path(&self, ending: &str) -> PathBuf {
        self.folder.path().join(format!("run.1{ending}"))
    }

    fn solve(&self, flags: &[&str], input: &str) -> Run {
        solve(&[&["--proof", self.path("").to_str().unwrap()], flags].concat(), input)
    }

    fn read(&self, ending: &str) -> String {
        fs::read_to_string(self.path(ending)).unwrap()
    }

    /// What VeriPB has verified, if it accepts the proof.
    fn verified(&self) -> Option<String> {
        let check = run(piped("veripb").arg(self.path(".opb")).arg(self.path(".pbp")));
        let verdict = check.stdout.lines().last()?.strip_prefix("s VERIFIED ")?;
        (check.code == Some(0)).then(|| verdict.into())
    }

    fn is_accepted_with(&self, ending: &str, change: impl Fn(&str) -> String) -> bool {
        let original = self.read(ending);
        assert_ne!(change(&original), original);
        fs::write(self.path(ending), change(&original)).unwrap();
        let is_accepted = self.verified().is_some();
        fs::write(self.path(ending), original).unwrap();
        is_accepted
    }
}

#[test]
fn an_optimum_is_certified_and_tampering_is_caught() {
    if !is_installed("veripb") {
        return;
    }
    let files = Files::new();
    let run = files.solve(&["-p", "2"], KNAPSACK);
    assert!(run.stdout.contains("worth = 34;") && run.answer().1 == COMPLETE, "{run:?}");
    assert!(run.stderr.contains("switched off") && run.stderr.contains("threads"), "{run:?}");
    assert_eq!(files.verified().as_deref(), Some("BOUNDS -34 <= obj <= -34"));
    assert!(files.read(".opb").contains(" is worth\n"));

    assert!(!files.is_accepted_with(".pbp", |proof| proof.replace("-34 -34", "-35 -35")));
    assert!(!files.is_accepted_with(".pbp", |proof| proof.replace("-34 -34", "-33 -33")));
    assert!(!files.is_accepted_with(".pbp", |proof| proof[..proof.len() / 2].into()));
    // The same number of steps, with those that reason on sums made trivial.
    assert!(!files.is_accepted_with(".pbp", |proof| {
        let line = |line| if str::starts_with(line, "pol") { "rup >= 0 ;" } else { line };
        proof.lines().map(line).collect::<Vec<_>>().join("\n")
    }));
    let roomier = Files::new();
    roomier.solve(&[], &KNAPSACK.replace("23", "24"));
    assert!(!files.is_accepted_with(".opb", |_| roomier.read(".opb")));
}

#[test]
fn a_formula_in_dimacs_is_certified() {
    if !is_installed("veripb") {
        return;
    }
    let files = Files::new();
    let run = files.solve(&[], "p cnf 3 5\n1 2 0\n-1 2 0\n1 -2 0\n-1 -2 3 0\n-1 -2 -3 0\n");
    assert!(run.stdout.contains("s UNSATISFIABLE"), "{run:?}");
    assert_eq!(files.verified().as_deref(), Some("UNSATISFIABLE"));
}

#[test]
fn contradictions_on_wide_domains_have_short_proofs() {
    if !is_installed("veripb") {
        return;
    }
    let declarations = "var 0..1000000000000: x; var 0..1000000000000: y; var 0..1000000000000: z;";
    for constraints in [
        "constraint int_lt(x, y); constraint int_lin_le([3, -3], [y, z], 2); constraint int_le(z, x);",
        "constraint int_lin_eq([2, -2, 4], [x, y, z], 1);",
        "constraint fzn_all_different_int([x, y, z]); constraint int_eq(x, z);",
    ] {
        let files = Files::new();
        let run = files.solve(&[], &format!("{declarations} {constraints} solve satisfy;"));
        assert_eq!(run.answer().1, UNSATISFIABLE);
        assert_eq!(files.verified().as_deref(), Some("UNSATISFIABLE"), "{constraints}");
        assert!(files.read(".pbp").lines().count() < 1000, "{constraints}");
    }
}

#[test]
fn a_run_that_stops_early_claims_only_what_it_has_shown() {
    if !is_installed("veripb") {
        return;
    }
    let files = Files::new();
    let run = files.solve(&["--failure-limit", "50"], &(pigeons(12, 11) + "solve satisfy;"));
    assert_eq!((run.answer().1, files.verified()), (UNKNOWN.into(), Some("NO CONCLUSION".into())));

    let run = files.solve(&["-n", "1", "-s"], KNAPSACK);
    let claim = format!(
        "BOUNDS {} <= obj <= {}",
        -run.statistic("objectiveBound"),
        0.0 - run.statistic("objective")
    );
    assert_eq!(files.verified(), Some(claim));

    files.solve(&[], &(pigeons(3, 3) + "solve satisfy;"));
    assert_eq!(files.verified().as_deref(), Some("SATISFIABLE"));
}

#[test]
fn decomposed_constraints_are_named_and_an_explanation_leaves_the_proof_alone() {
    if !is_installed("veripb") {
        return;
    }
    let files = Files::new();
    let run = files.solve(
        &["--explain-unsat"],
        "var 2..9: x; var 2..9: y; constraint int_times(x, y, 17); solve satisfy;",
    );
    assert!(
        run.stderr.contains("decomposed: times") && run.stdout.contains("int_times"),
        "{run:?}"
    );
    assert_eq!(files.verified().as_deref(), Some("UNSATISFIABLE"));
}

#[test]
fn what_cannot_be_proved_is_refused() {
    let (files, model) = (Files::new(), pigeons(3, 2) + "solve satisfy;");
    files.solve(&["-a"], &model).assert_refused("enumeration");
    files.solve(&["--no-learning"], &model).assert_refused("classic propagation");
    files.solve(&["--eager-sat"], &model).assert_refused("eager SAT");
    files.solve(&[], "var int: x; solve minimize x;").assert_refused("needs bounds");
    assert!(!files.path(".opb").exists());
}

#[test]
fn a_failed_write_is_an_error_in_place_of_the_answer() {
    let model = pigeons(6, 5) + "solve satisfy;";
    solve(&["--proof", "/no/such/folder/run"], &model).assert_refused("/no/such/folder/run.opb");
    #[cfg(unix)]
    for ending in [".opb", ".pbp"].into_iter().filter(|_| Path::new("/dev/full").exists()) {
        let files = Files::new();
        std::os::unix::fs::symlink("/dev/full", files.path(ending)).unwrap();
        files.solve(&[], &model).assert_refused(&format!("run.1{ending}: No space left"));
        // Nor does a search that would never end go on.
        files.solve(&[], &(pigeons(30, 29) + "solve satisfy;")).assert_refused("No space left");
    }
}

#[test]
fn every_step_by_propagation_has_hints_and_needs_them() {
    if !is_installed("veripb") {
        return;
    }
    let model = pigeons(6, 5) + "solve satisfy;";
    let [trimmed, whole] = [(); 2].map(|()| Files::new());
    trimmed.solve(&[], &model);
    whole.solve(&["--set", "proof.max_trimmed=0"], &model);
    assert_eq!(
        [trimmed.verified(), whole.verified()],
        [(); 2].map(|()| Some("UNSATISFIABLE".into()))
    );
    let has_hints = |files: &Files| {
        let proof = files.read(".pbp");
        let steps = proof.lines().filter(|line| line.starts_with("rup"));
        std::collections::BTreeSet::from_iter(steps.map(|step| step.contains(" : ~")))
    };
    assert_eq!([has_hints(&trimmed), has_hints(&whole)], [[true].into(), [false].into()]);
    assert!(!trimmed.is_accepted_with(".pbp", |proof| {
        let (steps, last_hints) = proof.rsplit_once(" : ~").unwrap();
        format!("{steps} : ~ ;{}", last_hints.split_once(';').unwrap().1)
    }));
}

#[test]
fn each_trusted_change_to_the_model_is_listed() {
    let files = Files::new();
    let model = "var 1..9: a; var int: b; var 1..9: c;
        constraint set_in(a, {2, 3, 5});
        constraint int_lin_eq([1, 1, -1], [a, c, b], 0);
        constraint int_times(a, c, b);
        solve satisfy;";
    files.solve(&[], model);
    let proof = files.read(".pbp");
    let trusted = Vec::from_iter(proof.lines().filter_map(|line| line.strip_prefix("% trusted: ")));
    let starts = [
        "x0 was declared in {1..9}, and is narrowed to {2..3, 5} by",
        "x1 had no bounds, and was inferred to be in {",
        "constraint 2 (",
    ];
    assert_eq!(trusted.len(), starts.len(), "{trusted:?}");
    assert!(trusted.iter().zip(starts).all(|(item, start)| item.starts_with(start)), "{trusted:?}");
}

#[test]
fn one_flag_certifies() {
    if !is_installed("veripb") {
        return;
    }
    let run = solve(&["--certify", "-f"], KNAPSACK);
    assert!(
        run.stdout.ends_with("==========\n% VeriPB has verified BOUNDS -34 <= obj <= -34\n"),
        "{run:?}"
    );
    let files = Files::new();
    let run = files.solve(&["--certify", "--sat-exit-status"], "p cnf 1 2\n1 0\n-1 0\n");
    assert_eq!(
        (run.code, &run.stdout[..]),
        (Some(20), "s UNSATISFIABLE\nc VeriPB has verified UNSATISFIABLE\n")
    );
    assert!(files.verified().is_some());
    solve(&["--certify", "--no-learning"], KNAPSACK).assert_refused("classic propagation");
}

#[cfg(unix)]
#[test]
fn a_checker_that_does_not_confirm_is_an_error_and_none_is_a_warning() {
    use std::os::unix::fs::PermissionsExt;
    let files = Files::new();
    fs::write(files.path(".fzn"), KNAPSACK).unwrap();
    let certify = || {
        let mut command = crate::support::hallroot();
        command.env("PATH", files.folder.path()).env("TMPDIR", files.folder.path());
        run(command.arg("--certify").arg(files.path(".fzn")))
    };
    let unchecked = certify();
    assert!(
        unchecked.code == Some(0) && unchecked.stderr.contains("not certified"),
        "{unchecked:?}"
    );
    for script in ["echo no such step; exit 1", "echo 's VERIFIED BOUNDS -35 <= obj <= -34'"] {
        let checker = files.folder.path().join("veripb");
        fs::write(&checker, format!("#!/bin/sh\n{script}\n")).unwrap();
        fs::set_permissions(&checker, fs::Permissions::from_mode(0o755)).unwrap();
        let rejected = certify();
        assert!(rejected.code == Some(1) && !rejected.stdout.contains(COMPLETE), "{rejected:?}");
        assert!(rejected.stderr.contains("VeriPB does not confirm"), "{rejected:?}");
    }
}

#[test]
fn contradictory_bounds_on_unbounded_integers_are_certified() {
    if !is_installed("veripb") {
        return;
    }
    let declarations = "var int: x; var int: y; var int: z; constraint int_lt(x, y);";
    for constraints in [
        "constraint int_le(5, x); constraint int_le(y, 3);",
        "constraint int_le(5, x); constraint int_le(y, 3); constraint int_le(x, z);",
    ] {
        let run = solve(&["--certify"], format!("{declarations} {constraints} solve satisfy;"));
        assert!(run.stdout.contains("VeriPB has verified UNSATISFIABLE"), "{run:?}");
    }
}

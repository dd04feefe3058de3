//! Traces, through the command line and the library.

#[cfg(unix)]
mod manual;
mod observer;

use std::collections::BTreeSet;
use std::path::Path;

use serde_json::{Value, json};

use crate::flags::golomb;
use crate::minizinc::Workspace;
use crate::support::{Run, UNSATISFIABLE, hallroot, pigeons, piped, run, solve, start};

/// The whole lines of a trace.
struct Records(Vec<Value>);

impl Records {
    fn read(path: &Path) -> Self {
        let bytes = std::fs::read(path).unwrap_or_default();
        let lines = bytes.split_inclusive(|&byte| byte == b'\n').filter(|l| l.ends_with(b"\n"));
        Self(lines.map(|line| serde_json::from_slice(line).unwrap()).collect())
    }

    fn of(&self, kind: &str) -> Vec<&Value> {
        self.0.iter().filter(|record| record["type"] == kind).collect()
    }

    /// The numbers in `field` of each record of `kind`.
    fn column(&self, kind: &str, field: &str) -> Vec<i64> {
        self.of(kind).iter().map(|record| record[field].as_i64().unwrap()).collect()
    }

    /// The entries of the list `field` in all nogoods.
    fn listed(&self, field: &str) -> Vec<&Value> {
        self.of("nogood").iter().flat_map(|nogood| nogood[field].as_array().unwrap()).collect()
    }

    fn has_atom(&self, wanted: impl Fn(&str) -> bool) -> bool {
        self.listed("atoms").iter().any(|atom| wanted(atom.as_str().unwrap()))
    }

    /// Checks that whatever is cited came before, and that the end adds up.
    #[track_caller]
    fn checked(self) -> Self {
        assert_eq!(
            (&self.0[0]["format"], &self.0[0]["version"]),
            (&json!("hallroot-trace"), &json!(1))
        );
        let (mut constraints, mut nogoods) = (BTreeSet::new(), BTreeSet::new());
        for record in &self.0 {
            let list = |field: &str| record[field].as_array().into_iter().flatten();
            assert!(list("constraints").all(|id| constraints.contains(&id.as_u64())), "{record}");
            assert!(list("nogoods").all(|id| nogoods.contains(&id.as_u64())), "{record}");
            assert!(list("counts").all(|pair| nogoods.contains(&pair[0].as_u64())), "{record}");
            match record["type"].as_str().unwrap() {
                "constraint" => assert!(constraints.insert(record["id"].as_u64())),
                "nogood" => assert!(nogoods.insert(record["id"].as_u64())),
                "end" => assert_eq!(record["traced"], nogoods.len()),
                _ => {}
            }
        }
        self
    }
}

fn traced(flags: &[&str], model: &str) -> (Run, Records, u64) {
    let file = tempfile::NamedTempFile::new().unwrap();
    let run = solve(&[&["-s", "--trace", file.path().to_str().unwrap()], flags].concat(), model);
    assert_eq!(run.code, Some(0), "{run:?}");
    (run, Records::read(file.path()).checked(), file.path().metadata().unwrap().len())
}

#[test]
fn a_trace_adds_up_to_the_statistics_and_changes_none() {
    let (run, trace, _) = traced(&[], &golomb());
    let untimed = |run: &Run| -> Vec<String> {
        run.stdout.lines().filter(|line| !line.contains("Time")).map(String::from).collect()
    };
    assert_eq!(untimed(&run), untimed(&solve(&["-s"], golomb())));

    let total = |numbers: Vec<i64>| numbers.iter().sum::<i64>() as f64;
    assert_eq!(total(trace.column("nogood", "weight")), run.statistic("nogoods"));
    assert_eq!(total(trace.column("nogood", "length")), run.statistic("nogoodLiterals"));
    let far = trace.column("nogood", "backjump").into_iter().filter(|&levels| levels > 1);
    assert_eq!(far.count() as f64, run.statistic("backjumps"));
    assert_eq!(trace.of("solution").len() as f64, run.statistic("nSolutions"));

    let bounds = trace.column("bound", "bound");
    assert!(bounds.is_sorted_by(|a, b| a < b) && bounds.len() > 2, "{bounds:?}");
    let end = trace.0.last().unwrap();
    assert_eq!([&end["status"], &end["objective"]], [&json!("optimal"), &json!(34)]);
    assert_eq!(bounds.last(), Some(&34));

    let mut uses = std::collections::BTreeMap::new();
    for pair in trace.of("uses").iter().flat_map(|record| record["counts"].as_array().unwrap()) {
        uses.insert(pair[0].as_u64().unwrap(), pair[1].as_u64().unwrap());
    }
    let mut cited = std::collections::BTreeMap::new();
    trace
        .listed("nogoods")
        .iter()
        .for_each(|id| *cited.entry(id.as_u64().unwrap()).or_default() += 1);
    assert!(uses.len() > 100 && uses == cited);

    let all_different = trace.of("constraint").into_iter().find(|c| c["id"] == 28).unwrap();
    assert_eq!(
        [&all_different["kind"], &all_different["line"]],
        [&json!("fzn_all_different_int"), &json!(64)]
    );
    assert!(trace.listed("hall").iter().all(|set| set["constraint"] == 28));
    assert!(trace.has_atom(|atom| atom.starts_with("m3 ≤ ")));
    assert!(trace.has_atom(|atom| atom.starts_with("m3 ∈ [")));
}

#[test]
fn a_hall_interval_and_a_clause_are_cited_for_the_nogood_that_they_give() {
    // With a and b in [2, 3], c is at least 4, which the two clauses forbid.
    let model = "var 2..5: a; var 2..5: b; var 2..5: c; var 1..9: other;
        var bool: low; var bool: p :: output_var; var bool: r :: output_var; var bool: q;
        constraint int_le_reif(other, 4, q);
        constraint int_le_imp(a, 3, low);
        constraint int_le_imp(b, 3, low);
        constraint fzn_all_different_int([a, b, c]) :: bounds;
        constraint int_le_reif(c, 3, p);
        constraint bool_clause([p, r], [low]);
        constraint bool_clause([p], [r]) :: mzn_constraint_name(\"last\");
        solve :: bool_search([low], input_order, indomain_max) satisfy;";
    let (_, trace, _) = traced(&[], model);
    let [nogood] = trace.of("nogood")[..] else { panic!("{:?}", trace.0) };
    assert_eq!(nogood["atoms"], json!(["low"]));
    assert_eq!(nogood["constraints"], json!([1, 2, 3, 5, 6]));
    assert_eq!(nogood["hall"], json!([{"constraint": 3, "size": 2, "low": 2, "high": 3}]));
    assert_eq!(trace.of("constraint").last().unwrap()["name"], "last");
}

#[test]
fn decompositions_are_put_down_to_the_users_constraint() {
    // Five of the variables share four values as soon as `tight` holds.
    let names = Vec::from_iter((0..7).map(|at| format!("v{at}")));
    let mut model = String::from_iter(names.iter().map(|name| format!("var 1..9: {name};")));
    model += "var bool: tight;";
    model += &format!("constraint fzn_all_different_int([{}]);", names.join(","));
    model.extend(
        names[..5].iter().map(|name| format!("constraint set_in_imp({name}, 3..6, tight);")),
    );
    model += "solve :: bool_search([tight], input_order, indomain_max) satisfy;";
    for treatment in ["intervals", "lazy-intervals", "specification", "clique"] {
        let (_, trace, _) = traced(&["--treatment", &format!("all-different={treatment}")], &model);
        let cited = BTreeSet::from_iter(trace.column("constraint", "id"));
        assert_eq!(cited, BTreeSet::from_iter(0..=5), "{treatment}");
        let interval = json!({"constraint": 0, "size": 4, "low": 3, "high": 6});
        assert!(!treatment.ends_with("intervals") || trace.listed("hall").contains(&&interval));
    }
}

#[test]
fn clauses_of_a_formula_are_cited_by_their_place() {
    let (run, trace, _) = traced(&[], "p cnf 3 5\n1 2 3 0\n1 2 0\n1 -2 0\n-1 2 0\n-1 -2 0\n");
    assert!(run.stdout.starts_with("s UNSATISFIABLE"));
    assert_eq!(trace.of("nogood")[0]["atoms"], json!(["¬x1"]));
    let cited = json!({"type": "constraint", "id": 1, "kind": "clause", "name": null, "line": 3, "text": "1 2 0"});
    assert_eq!(trace.of("constraint")[0], &cited);
}

#[test]
fn a_sample_stands_for_all_nogoods() {
    let (run, trace, _) = traced(&["--trace-sample", "7"], &golomb());
    let count = run.statistic("nogoods") as i64 / 7;
    assert_eq!(trace.column("nogood", "id"), Vec::from_iter((1..=count).map(|n| 7 * n)));
    assert!(trace.column("nogood", "weight").iter().all(|&weight| weight == 7));
}

#[test]
fn a_small_trace_still_covers_the_whole_run() {
    for (size, bytes) in [("4K", 4 << 10), ("20000", 20_000), ("100K", 100 << 10)] {
        let (run, trace, written) = traced(&["--trace-max-size", size], &golomb());
        assert!(written <= bytes && 3 * written > bytes, "{written} of {size}");
        assert!(!trace.of("sampling").is_empty());
        assert_eq!(trace.column("solution", "objective").last(), Some(&34));
        assert_eq!(trace.column("end", "nogoods"), [run.statistic("nogoods") as i64]);
        let covered: i64 = trace.column("nogood", "weight").iter().sum();
        assert!(size != "100K" || covered as f64 > 0.9 * run.statistic("nogoods"), "{covered}");
    }
}

#[test]
fn every_worker_is_traced() {
    let model = pigeons(20, 19) + "solve satisfy;";
    let (run, trace, _) = traced(&["-p", "3", "--failure-limit", "3000"], &model);
    assert_eq!(trace.of("nogood").len() as f64, run.statistic("nogoods"));
    assert!(BTreeSet::from_iter(trace.column("nogood", "worker")).len() > 1);
}

#[test]
fn a_killed_run_leaves_its_nogoods_and_their_uses() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let flags = ["--trace", file.path().to_str().unwrap(), "--trace-sample", "50", "-t", "100000"];
    let mut child = start(&flags, pigeons(30, 29) + "solve satisfy;");
    while Records::read(file.path()).of("uses").is_empty() && child.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(100));
    }
    child.kill().unwrap();
    child.wait().unwrap();
    let trace = Records::read(file.path()).checked();
    assert!(!trace.of("uses").is_empty() && trace.of("end").is_empty());
}

#[test]
fn only_the_run_itself_is_traced_when_unsatisfiability_is_explained() {
    let (run, trace, _) = traced(&["--explain-unsat"], &(pigeons(4, 3) + "solve satisfy;"));
    assert_eq!(run.answer().1, UNSATISFIABLE);
    assert_eq!(trace.column("end", "nogoods"), [run.statistic("nogoods") as i64]);
}

#[test]
fn what_cannot_be_traced_is_refused() {
    let workspace = Workspace::new();
    let model = workspace.file("model.fzn", "solve satisfy;");
    let kept = workspace.file("kept.jsonl", "earlier");
    let (itself, path) = (model.to_str().unwrap(), kept.to_str().unwrap());
    let refusals = [
        (vec!["--trace", path, "--no-learning"], "classic propagation"),
        (vec!["--trace", path, "--eager-sat"], "eager SAT"),
        (vec!["--trace", path, "--trace-sample", "0"], "at least 1"),
        (vec!["--trace", path, "--trace-max-size", "10"], "at least 4K"),
        (vec!["--trace-sample", "5"], "needs --trace"),
        (vec!["--trace", itself], "would overwrite"),
        (vec!["--trace", "-"], "needs a file"),
        (vec!["--trace", "/no/such/directory/trace"], "cannot write /no/such/directory/trace"),
    ];
    for (flags, cause) in refusals {
        run(hallroot().args(flags).arg(&model)).assert_refused(cause);
    }
    assert_eq!(std::fs::read_to_string(kept).unwrap(), "earlier");
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_ends_the_run_with_an_error() {
    solve(&["--trace", "/dev/full"], pigeons(30, 29) + "solve satisfy;")
        .assert_refused("cannot write the trace /dev/full");
}

#[test]
fn a_minizinc_model_is_traced_in_its_own_terms() {
    let Some(workspace) = Workspace::with_minizinc() else { return };
    let model = workspace.file(
        "jobs.mzn",
        "array[0..4, 2..2] of var 0..11: start;
        constraint forall(i, j in 0..4 where i < j)(start[i, 2] + 3 <= start[j, 2] \\/ start[j, 2] + 3 <= start[i, 2]);
        var 0..1: z; solve minimize z;",
    );
    let path = workspace.0.path().join("a trace.jsonl");
    assert_eq!(run(hallroot().args(["register", "--dir"]).arg(workspace.0.path())).code, Some(0));
    let mut minizinc = piped("minizinc");
    minizinc.arg("--solver").arg(workspace.0.path().join("hallroot.msc")).arg("--keep-paths");
    for mut command in [minizinc, hallroot()] {
        let run = run(command.args(["--trace-max-size", "1M", "--trace"]).arg(&path).arg(&model));
        assert!(run.stdout.contains(UNSATISFIABLE), "{run:?}");
        let trace = Records::read(&path).checked();
        // Later versions of MiniZinc drop the index sets, which leaves only the position.
        let is_first =
            |atom: &str| atom.starts_with("start[0,2] ") || atom.starts_with("start[#1] ");
        assert!(trace.has_atom(is_first), "{:?}", trace.0);
        assert!(!trace.has_atom(|atom| atom.contains("INTRODUCED")), "{:?}", trace.0);
        assert!(
            trace
                .of("constraint")
                .iter()
                .all(|c| c["name"].as_str().unwrap().ends_with("jobs.mzn:2"))
        );
        std::fs::remove_file(&path).unwrap();
    }
}

#[test]
fn a_decimal_objective_is_traced_and_reported_unscaled() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("trace.jsonl");
    let model = "var 5..9: x; var float: f; var float: cost; constraint int2float(x, f);
        constraint float_times(1.65, f, cost); solve minimize cost;";
    assert_eq!(solve(&["--trace", path.to_str().unwrap()], model).code, Some(0));
    let trace = Records::read(&path);
    assert_eq!(trace.of("header")[0]["version"], 2);
    let end = trace.of("end")[0];
    assert_eq!(
        [&end["objective"], &end["bound"], &trace.of("solution").last().unwrap()["objective"]],
        [8.25; 3]
    );
    let page = run(hallroot().args(["report", "-o", "-"]).arg(&path)).stdout;
    assert!(page.contains(r#""objective":"8.25""#));
}

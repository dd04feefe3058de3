//! The tutorial and the conflict that the manual follows by hand, against real runs.

#[expect(dead_code, reason = "its `main` would write into the checkout")]
#[path = "../../../examples/film.rs"]
mod film;

use std::path::Path;
use std::sync::mpsc::{Sender, channel};

use hallroot::custom::{Atom, Brancher, Domains};
use hallroot::{Consistency, Model, Options, Relation, ValueChoice, VarChoice};
use serde_json::{Value, json};

use super::Records;
use crate::minizinc::Workspace;
use crate::support::{COMPLETE, Run, UNSATISFIABLE, hallroot, is_installed, piped, run};

const TUTORIAL: &str = include_str!("../../../docs/tutorial.md");
const CONFLICT: &str = include_str!("../../../docs/conflict.md");

/// The page's blocks of code in `language`.
fn blocks<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    let fenced = page.split("```").skip(1).step_by(2);
    fenced.filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n')).collect()
}

/// A folder that has the examples, as the checkout does, for commands that write files.
fn workspace_with_examples() -> Option<Workspace> {
    let workspace = Workspace::with_minizinc()?;
    let examples = Path::new("examples").canonicalize().unwrap();
    std::os::unix::fs::symlink(examples, workspace.0.path().join("examples")).unwrap();
    Some(workspace)
}

fn shell(workspace: &Workspace, line: &str) -> Run {
    let script = format!(r#"hallroot() {{ "$HALLROOT" "$@"; }}; {line}"#);
    let mut command = piped("sh");
    command.args(["-c", &script]).env("HALLROOT", env!("CARGO_BIN_EXE_hallroot"));
    run(command.current_dir(workspace.0.path()))
}

/// Runs each of the page's commands, and checks that it prints what the page shows.
fn replay(page: &str, workspace: &Workspace) {
    for session in blocks(page, "console") {
        let (line, shown) = session.strip_prefix("$ ").unwrap().split_once('\n').unwrap();
        if !line.contains("--certify") || is_installed("veripb") {
            let run = shell(workspace, line);
            assert_eq!((run.code, &run.stdout[..]), (Some(0), shown), "{line}\n{}", run.stderr);
        }
    }
}

#[test]
fn the_pages_list_the_examples_as_they_are() {
    for (page, language, file) in [
        (TUTORIAL, "minizinc", "film.mzn"),
        (TUTORIAL, "python", "film.py"),
        (TUTORIAL, "rust", "film.rs"),
        (CONFLICT, "minizinc", "conflict.mzn"),
    ] {
        let source = std::fs::read_to_string(Path::new("examples").join(file)).unwrap();
        let (_comment, code) = source.split_once('\n').unwrap();
        assert_eq!(blocks(page, language).join("\n"), code.trim_start(), "{file}");
    }
}

#[test]
fn the_tutorials_commands_print_what_it_shows() {
    let Some(workspace) = workspace_with_examples() else { return };
    replay(TUTORIAL, &workspace);
    let page = std::fs::read_to_string(workspace.0.path().join("film.html")).unwrap();
    assert!(page.contains("one dawn a day") && page.contains("∈ called["));
}

/// A change to the search may change which nogoods are learned, but not which are true.
#[test]
fn the_pictured_nogood_holds_and_needs_each_atom() {
    let Some(workspace) = Workspace::with_minizinc() else { return };
    for page in [TUTORIAL, include_str!("../../../README.md")] {
        assert!(page.contains("`5 ∉ called[2]`, `day[11] ≥ 4`, `day[7] ≥ 4`"));
    }
    let atoms = ["not (5 in called[2])", "day[11] >= 4", "day[7] >= 4"];
    for left_out in [None, Some(0), Some(1), Some(2)] {
        let mut model = String::from(include_str!("../../../examples/film.mzn"));
        let kept = (0..atoms.len()).filter(|&at| Some(at) != left_out);
        model.extend(kept.map(|at| format!("constraint {};", atoms[at])));
        let file = workspace.file("film.mzn", &model);
        let (_, marker) = run(hallroot().arg(file).args(["-D", "per_day=3"])).answer();
        assert_eq!(marker, if left_out.is_none() { UNSATISFIABLE } else { COMPLETE });
    }
}

#[test]
fn the_tutorials_rust_program_finds_the_same_plan_and_traces_it() {
    let workspace = Workspace::new();
    let path = workspace.0.path().join("film.jsonl");
    let shown = blocks(TUTORIAL, "console")[0].lines().skip(1);
    let shown = Vec::from_iter(shown.take_while(|line| !line.starts_with('-')));
    assert_eq!(film::plan(&path).unwrap(), shown);
    assert!(Records::read(&path).checked().has_atom(|atom| atom.contains("∈ called[")));
    assert_eq!(run(hallroot().arg("report").arg(path)).code, Some(0));
}

#[test]
fn the_conflict_by_hand_is_the_one_in_the_trace() {
    let Some(workspace) = workspace_with_examples() else { return };
    replay(CONFLICT, &workspace);
    let trace = Records::read(&workspace.0.path().join("conflict.jsonl")).checked();
    let [nogood] = trace.of("nogood")[..] else { panic!("{:?}", trace.0) };
    let mut nogood = nogood.clone();
    nogood.as_object_mut().unwrap().retain(|field, _| field != "time" && field != "worker");
    // The ids of the constraints are their positions in the FlatZinc, which depend on the compiler.
    // MiniZinc 2.11 drops the name of the sum, so they are found by their kinds.
    let mut ids = ["fzn_all_different_int", "int_lin_le"].map(|kind| {
        let cited = trace.of("constraint").into_iter().find(|cited| cited["kind"] == kind);
        cited.unwrap()["id"].as_u64().unwrap()
    });
    let mut expected = serde_json::from_str::<Value>(blocks(CONFLICT, "json")[0]).unwrap();
    assert_eq!(expected["constraints"], json!([0, 1]));
    expected["hall"][0]["constraint"] = ids[0].into();
    ids.sort_unstable();
    expected["constraints"] = json!(ids);
    assert_eq!((nogood, trace.of("constraint").len()), (expected, 2));

    // Analysis expands the Hall interval once for `c` and once for `d`.
    let learning = shell(&workspace, "hallroot -s examples/conflict.mzn");
    assert_eq!(learning.statistic("hallConflictUsesSize2"), 2.0);
    let classic = shell(&workspace, "hallroot -s --no-learning examples/conflict.mzn");
    assert_eq!([&learning, &classic].map(|run| run.statistic("failures")), [1.0, 2.0]);
}

/// Reports the domains before each decision, and leaves the decision to the next hint.
#[derive(Clone)]
struct Onlooker(Sender<Vec<String>>);

impl Brancher for Onlooker {
    fn choose(&mut self, domains: &Domains) -> Option<Atom> {
        let text = |at| format!("{}..{}", domains.lb(at), domains.ub(at));
        self.0.send(domains.positions().map(text).collect()).unwrap();
        None
    }
}

/// A trace has no domains, so this states the same model in Rust.
#[test]
fn the_domains_by_hand_are_those_of_the_search() {
    let mut model = Model::new();
    let [a, b, c, d, tour] = [(); 5].map(|()| model.int_var(1..=4));
    let demo = model.int_var(2..=5);
    model.all_different(&[a, b, c, d]).consistency(Consistency::Bounds);
    model.linear(&[(1, c), (1, d)], Relation::Le, 5);
    model.linear(&[(1, b), (-1, demo)], Relation::Lt, 0);
    let (sender, seen) = channel();
    model.brancher(&[a, b, c, d, tour, demo], Onlooker(sender));
    model.branch(&[a, tour, demo, b, c, d], VarChoice::AntiFirstFail, ValueChoice::Split);
    assert_eq!(model.solve(&Options::new()).unwrap().statistics.failures, 1);

    let rows = CONFLICT.lines().filter(|line| line.starts_with('|') && line.contains(".."));
    let cells = rows.map(|row| row.split('|').skip(3).take(6));
    let shown = cells.map(|row| Vec::from_iter(row.map(|cell| cell.trim_matches([' ', '*']))));
    assert_eq!(Vec::from_iter(seen.try_iter().take(4)), Vec::from_iter(shown));
}

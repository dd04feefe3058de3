//! What earlier releases offered and stored still works. See the README of this directory.

mod custom_interface;
mod rust_interface;
#[allow(dead_code)]
#[path = "../command_line/support.rs"]
mod support;

use std::fs;

use support::{COMPLETE, Run, hallroot, is_installed, piped, run};
use tempfile::TempDir;

/// The directory of each release's fixtures, and the model of its trace and its comparison.
const RELEASES: [(&str, &str); 2] =
    [("tests/released", "ruler.fzn"), ("tests/released/8ddc0ce", "shop-2.6.4.fzn")];

/// A copy of the fixtures, since some commands write beside them.
fn copy_fixtures((source, model): (&str, &str)) -> TempDir {
    let directory = TempDir::new().unwrap();
    fs::create_dir(directory.path().join("results")).unwrap();
    for file in [model, "trace.jsonl", "results/results.csv", "results/results.jsonl"] {
        fs::copy(format!("{source}/{file}"), directory.path().join(file)).unwrap();
    }
    directory
}

fn read_file(directory: &TempDir, name: &str) -> String {
    fs::read_to_string(directory.path().join(name)).unwrap()
}

fn run_in(folder: &TempDir, arguments: &str) -> Run {
    let ended = run(hallroot().current_dir(folder.path()).args(arguments.split(' ')));
    assert_eq!(ended.code, Some(0), "{ended:?}");
    ended
}

#[test]
fn flatzinc_has_the_optimum_that_it_had() {
    for (file, optimum) in [
        ("ruler", 25.0),
        ("library-2.6.4", 1256.0),
        ("library-2.10", 1256.0),
        ("8ddc0ce/shop-2.6.4", 36.65),
        ("8ddc0ce/shop-2.11", 36.65),
    ] {
        let run = run(hallroot().args(["-f", "-s", &format!("tests/released/{file}.fzn")]));
        assert_eq!((run.statistic("objective"), &*run.answer().1), (optimum, COMPLETE), "{file}");
    }
}

#[test]
fn a_trace_and_a_comparison_are_reported_whole() {
    for (release, classic_propagations) in RELEASES.into_iter().zip(["42348", "12766"]) {
        let directory = copy_fixtures(release);
        let write_page = |source: &str| {
            let warnings = run_in(&directory, &format!("report {source} -o page.html")).stderr;
            assert!(!warnings.contains("warning"), "{warnings}");
            read_file(&directory, "page.html")
        };
        let (trace, page) = (read_file(&directory, "trace.jsonl"), write_page("trace.jsonl"));
        for line in trace.lines().filter(|line| line.starts_with(r#"{"type":"nogood""#)) {
            let nogood: serde_json::Value = serde_json::from_str(line).unwrap();
            assert!(page.contains(&format!(r#""id":{},"#, nogood["id"])), "{line}");
        }
        for source in ["results/results.jsonl", "results/results.csv"] {
            let count = write_page(source).matches(classic_propagations).count();
            assert_eq!(count, 2, "both classic runs of {source}");
        }
    }
}

#[test]
fn a_comparison_keeps_its_rows_and_is_repeated_by_this_version() {
    for release @ (_, model) in RELEASES {
        let directory = copy_fixtures(release);
        let stored = read_file(&directory, "results/results.jsonl");
        let configurations = "--config learning= --config classic=--no-learning";
        run_in(&directory, &format!("compare {model} {configurations} --seeds 3 --output results"));
        let rows = read_file(&directory, "results/results.jsonl");
        let added = rows.strip_prefix(&stored).unwrap();
        let version = concat!(r#""solver_version":""#, env!("CARGO_PKG_VERSION"));
        assert_eq!((added.lines().count(), added.matches(version).count()), (6, 6));
    }
}

#[test]
fn a_proof_verifies() {
    for (directory, _) in RELEASES.into_iter().filter(|_| is_installed("veripb")) {
        let files = ["opb", "pbp"].map(|ending| format!("{directory}/knapsack.{ending}"));
        let verdict = run(piped("veripb").args(files));
        assert!(verdict.stdout.contains("s VERIFIED BOUNDS"), "{verdict:?}");
    }
}

#[test]
fn every_flag_is_still_offered() {
    for line in include_str!("flags.txt").lines() {
        let (command, flags) = line.split_once(": ").unwrap();
        let help = run(hallroot().args(command.split_whitespace()).arg("--help")).stdout;
        let words: Vec<&str> = help.split([' ', ',', '\n']).collect();
        flags.split(' ').for_each(|flag| assert!(words.contains(&flag), "{command} {flag}"));
    }
}

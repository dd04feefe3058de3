//! The figures that the readers put into a page, and what they refuse.

use std::fs;

use serde_json::{Value, json};

use super::{TRACE, lines, page, report, result};
use crate::minizinc::Workspace;
use crate::support::{hallroot, pigeons, run, solve, start};

fn data_in(page: &str) -> Value {
    let (_, data) = page.split_once(r#"type="application/json">"#).unwrap();
    serde_json::from_str(data.split_once("</script>").unwrap().0).unwrap()
}

#[track_caller]
fn data(input: impl AsRef<[u8]>) -> Value {
    data_in(&page(input))
}

/// The `fields` of each entry of `list`.
fn columns(list: &Value, fields: &[&str]) -> Value {
    let row = |entry: &Value| fields.iter().map(|&field| entry[field].clone()).collect::<Value>();
    list.as_array().unwrap().iter().map(row).collect()
}

#[test]
fn figures_are_weighted_and_count_a_conflict_once() {
    let data = data(TRACE);
    assert_eq!(data["lengths"], json!([[1, 4.0], [2, 2.0], [12, 4.0]]));
    assert_eq!(data["lbds"], json!([[1, 9.0], [2, 1.0]]));
    assert_eq!(data["backjumps"], json!([[1, 1.0], [3, 5.0], [6, 4.0]]));
    assert_eq!(data["solutions"][1]["value"], "9007199254740993");

    let hall = &data["hall"];
    let sizes = columns(&hall["sizes"], &["size", "conflicts", "bySets", "backjump"]);
    assert_eq!(sizes, json!([[2, 5.0, 4.0, 5.0], [3, 4.0, 0.0, 6.0]]));
    assert_eq!(hall["without"], json!({"conflicts": 5.0, "bySets": 0.0, "backjump": 3.0}));
    let [set, unowned, pair] =
        [json!(["1", "5", 4.0, 4.0]), json!(["2", "4", 4.0, 0.0]), json!(["1", "2", 1.0, 0.0])];
    let maps = columns(&hall["maps"], &["label", "cells"]);
    assert_eq!(maps, json!([["All constraints", [set, unowned, pair]], ["rows", [set, pair]]]));

    let groups = columns(&data["constraints"]["groups"], &["label", "members", "conflicts"]);
    assert_eq!(groups, json!([["unnamed int_lin_le", 1, 9.0], ["rows", 2, 5.0]]));
    let flat = columns(&data["constraints"]["flat"], &["line", "conflicts"]);
    assert_eq!(flat, json!([[12, 9.0], [6, 5.0], [5, 1.0]]));
    let nogoods = columns(&data["nogoods"], &["id", "uses"]);
    assert_eq!(nogoods, json!([[6, 11], [2, 9], [1, 2], [10, 0]]));
    assert_eq!(data["nogoods"][1]["atoms"], json!(["x[3] ≤ 7", "4 ∈ S"]));
}

#[test]
fn a_place_in_a_model_is_shown_without_its_folders() {
    for (name, label) in [("/home/me/rota.mzn:9", "rota.mzn:9"), ("day/night", "day/night")] {
        assert_eq!(data(TRACE.replace("rows", name))["constraints"]["groups"][1]["label"], label);
    }
}

/// Never regenerate this file: later releases have to keep opening what this one wrote.
#[test]
fn a_trace_of_version_1_still_opens() {
    let data = data(include_str!("version-1.jsonl"));
    let end = json!({"status": "optimal", "objective": "25", "bound": "25", "solutions": 4});
    assert_eq!(data["end"], end);
    assert_eq!([&data["learned"], &data["traced"]], [128, 23]);
    assert_eq!([&data["conflicts"], &data["hall"]["without"]["conflicts"]], [101.0, 49.0]);
    assert_eq!(data["hall"]["maps"][1]["label"], "distinct distances");
    assert_eq!(data["nogoods"][0]["uses"], 3);
    assert_eq!(data["nogoods"][0]["atoms"][1], "distance[21] ∈ [4, 8]");
}

#[test]
fn the_page_agrees_with_the_solver() {
    let workspace = Workspace::new();
    let trace = workspace.file("run.jsonl", "");
    let solved =
        solve(&["-s", "--trace", trace.to_str().unwrap()], pigeons(6, 5) + "solve satisfy;");
    let data = data(fs::read(trace).unwrap());
    assert_eq!(data["end"]["status"], "unsatisfiable");
    assert!(solved.statistic("nogoods") > 10.0);
    assert_eq!(data["conflicts"], solved.statistic("nogoods"));
    assert_eq!(data["constraints"]["groups"][0]["label"], "unnamed int_ne_imp");
}

#[test]
fn the_trace_of_a_killed_solver_opens() {
    let workspace = Workspace::new();
    let trace = workspace.file("run.jsonl", "");
    let mut solver =
        start(&["--trace", trace.to_str().unwrap()], pigeons(30, 29) + "solve satisfy;");
    while trace.metadata().unwrap().len() < 20_000 {
        assert!(solver.try_wait().unwrap().is_none(), "the solver ended by itself");
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    solver.kill().unwrap();
    solver.wait().unwrap();
    let data = data(fs::read(trace).unwrap());
    assert!(data["end"].is_null() && data["nogoods"][0]["atoms"][0].is_string());
}

#[test]
fn a_trace_opens_wherever_it_is_cut() {
    let start = TRACE.find(r#"{"type":"nogood","id":2"#).unwrap();
    let length = TRACE[start..].find('\n').unwrap();
    for end in start + 1..start + length {
        let data = data(&TRACE.as_bytes()[..end]);
        assert_eq!(
            [&data["traced"], &data["cutLine"], &data["end"]],
            [&json!(1), &json!(7), &json!(null)]
        );
    }
    let between_lines = report(&TRACE[..start]);
    assert!(between_lines.stderr.contains("was cut short"), "{}", between_lines.stderr);
    assert_eq!(data(TRACE.trim_end()), data(TRACE));
    report(&TRACE[..30]).assert_refused("<stdin>:1: the trace ends within its header");
    report("").assert_refused("<stdin> is empty");
}

#[test]
fn a_damaged_trace_is_refused_with_the_place_and_the_cause() {
    for (good, bad, message) in [
        (r#""version":1,"solver""#, r#""version":3,"tool""#, ":1: this trace has version 3"),
        ("hallroot-trace", "other", r#":1: the format is "other""#),
        (r#""header""#, r#""headr""#, ":1: a trace has to start with its header"),
        (r#""second"}"#, r#""sec"#, ":3:93: this line is damaged: it ends in the middle"),
        (r#""lbd":2"#, r#""lbd":-2"#, ":6:105: this line is damaged: invalid value: integer `-2`"),
        (r#""lbd":2,"#, "", "this line is damaged: missing field `lbd`"),
        (r#""weight":4"#, r#""weight":0"#, ":11:56: this line is damaged"),
        (r#""time":0.2"#, r#""time":-0.2"#, "a time is negative"),
        (r#""id":7"#, r#""id":8"#, ":7: this nogood cites constraint 7, which no earlier line"),
        (r#""id":7"#, r#""id":1"#, ":4: constraint 1 appears twice"),
        (r#""id":10"#, r#""id":2"#, ":12: nogood 2 appears twice"),
        (r#""size":3"#, r#""size":4"#, ":11: [2, 4] cannot be the ends of 4 values"),
        (r#""traced":4"#, r#""traced":5"#, ":15: the `end` counts 5 nogoods, but the file has 4"),
    ] {
        report(TRACE.replacen(good, bad, 1)).assert_refused(message);
    }
    report(TRACE.repeat(2)).assert_refused(":16: a second trace starts here");
    report(format!("{TRACE}Killed")).assert_refused(":16:1: this line is damaged");
    report("solve satisfy;").assert_refused("neither a trace nor the results");
}

#[test]
fn later_additions_and_other_encodings_change_nothing() {
    let extended = TRACE
        .replace(r#""worker":0"#, r#""worker":0,"new":[{}]"#)
        .replace(r#"{"type":"end""#, "{\"type\":\"restart\",\"time\":true}\n{\"type\":\"end\"");
    let windows = format!("\u{FEFF}{}\r\n", TRACE.replace('\n', "\r\n"));
    let utf16 = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for variant in
        [extended.into_bytes(), windows.into_bytes(), utf16, TRACE.replace('\n', "\r").into()]
    {
        assert_eq!(data(variant), data(TRACE));
    }
}

#[test]
fn both_files_of_a_comparison_give_the_same_runs() {
    let workspace = Workspace::new();
    let name = "=a, \"b\"; é.fzn";
    workspace.file(name, "var -3..3: x :: output_var; solve minimize x;");
    let directory = workspace.0.path();
    let configurations = ["--config", "learning=", "--config", "classic=--no-learning"];
    let arguments = ["compare", name, "--output", "out"];
    let compared = run(hallroot().current_dir(directory).args(arguments).args(configurations));
    assert_eq!(compared.code, Some(0), "{compared:?}");
    let written = run(hallroot().current_dir(directory).args(["report", "out"]));
    assert!(written.stdout.contains("results.html"), "{written:?}");

    let runs =
        data_in(&fs::read_to_string(directory.join("out/results.html")).unwrap())["runs"].take();
    assert_eq!(
        columns(&runs, &["instance", "flags", "objective", "closed"]),
        json!([[name, "", "-3", true], [name, "--no-learning", "-3", true]])
    );
    assert_eq!(data(fs::read(directory.join("out/results.csv")).unwrap())["runs"], runs);
}

const CSV: &str = "format,instance,digest,configuration,flags,seed,time_limit_ms,solver_version,\
    goal,status,objective,solutions,seconds,failures,propagations,message\r\n\
    1,\"a\",\"00ff\",\"one\",\"\",0,20000,\"0.1.0\",minimize,optimal,5,1,1.250,7,,\"\"\r\n";

#[test]
fn results_may_have_been_saved_by_another_program() {
    let expected = data(lines(&[result("a", "one", "optimal", 1.25)]));
    let european = CSV.replace(',', ";").replace("1.250", "1,25").replace('"', "");
    for variant in [
        CSV.into(),
        format!("\u{FEFF}sep=;\r\n{european};;;\r\n"),
        CSV.replace(',', "\t").replace("\r\n", "\tnote\n"),
        CSV.replace(",5,", ",5.0,"),
        CSV.trim_end().to_owned(),
        lines(&[result("a", "one", "optimal", 1.25)]).repeat(2).replace('\n', "\r"),
    ] {
        assert_eq!(data(variant), expected);
    }
    let (before, after) = CSV.split_once("one").unwrap();
    let latin1 = report([before.as_bytes(), b"\xE9", after.as_bytes()].concat());
    assert_eq!(data_in(&latin1.stdout)["runs"][0]["configuration"], "é");
    assert!(latin1.stderr.contains("was read as Latin-1"), "{}", latin1.stderr);
}

#[test]
fn damaged_results_are_refused_but_a_cut_last_line_is_not() {
    for (good, bad, message) in [
        ("\n1,", "\n2,", ":2: format 2 needs a later version"),
        (",7,", ",7.2E+06,", r#":2: `failures` is "7.2E+06", not a count in plain digits"#),
        ("1.250", "\"1,250\"", r#":2: `seconds` is "1,250""#),
        ("optimal", "best", ":2: unknown variant `best`"),
        (",7,", ",", ":2: this row has 15 fields, and the heading has 16"),
        ("seed", "sed", "the column `seed` is missing"),
    ] {
        report(CSV.replacen(good, bad, 1)).assert_refused(message);
    }
    let record = lines(&[result("a", "one", "optimal", 1.25)]);
    report(format!("{record}{{}}\n")).assert_refused(":2: this is not a result of hallroot");
    for cut in [format!("{record}{{\"format\":1,\"ins"), format!("{CSV}1,\"b")] {
        let data = data(cut);
        assert_eq!(columns(&data["runs"], &["instance"]), json!([["a"]]));
        assert_eq!(data["isCut"], true);
    }
}

#[test]
fn a_page_replaces_only_an_earlier_page() {
    let workspace = Workspace::new();
    let trace = workspace.file("run.jsonl", TRACE);
    let report = |flags: &[&str]| run(hallroot().arg("report").arg(&trace).args(flags));
    assert_eq!([report(&[]).code, report(&["--nogoods", "1"]).code], [Some(0); 2]);
    let page = fs::read_to_string(trace.with_extension("html")).unwrap();
    assert_eq!(columns(&data_in(&page)["nogoods"], &["id"]), json!([[6]]));

    workspace.file("run.html", "<p>Notes");
    report(&[]).assert_refused("exists and is not a report");
    report(&["-o", trace.to_str().unwrap()]).assert_refused("would overwrite the input");
    report(&["-o", workspace.0.path().to_str().unwrap()]).assert_refused("cannot write");
}

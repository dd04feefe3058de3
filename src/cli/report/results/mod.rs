//! Reading the results of a comparison.

mod spreadsheet;

use serde_json::{Value, json};

use super::page::{Page, exact};
use super::source::Source;
use crate::HashMap;
use crate::cli::Failure;
use crate::cli::compare::{Paired, RATIO_LEGEND, Row, contradictions, parse_results};

const SCRIPTS: &[&str] = &[include_str!("../assets/comparison.js")];
/// This keeps the page from growing with the square of the number of configurations.
const MAX_BASELINES: usize = 32;

pub(super) fn read(source: &mut Source) -> Result<Page, Failure> {
    let text = source.whole_text()?;
    let name = &source.name;
    let parsed = match text.trim_start().chars().next() {
        None => return Err(format!("{name} is empty")),
        Some('{') => parse_results(text.as_bytes()).map(|(rows, end)| (rows, end < text.len())),
        Some(_) => spreadsheet::parse(&text),
    };
    let (rows, is_cut) = parsed.map_err(|fault| format!("{name}:{fault}"))?;
    let rows = latest(rows);

    let mut warnings = contradictions_of(&rows);
    let data = json!({
        "file": source.file_name(),
        "isCut": is_cut,
        "contradictions": warnings,
        "ratios": ratios(&rows),
        "ratioLegend": RATIO_LEGEND,
        "runs": rows.iter().map(to_json).collect::<Value>(),
    });
    if is_cut {
        warnings.push(format!("the last line of {name} was cut short, and is left out"));
    }
    Ok(Page { scripts: SCRIPTS, data, warnings })
}

/// Of the rows of one run the last counts, as it does when a comparison resumes.
fn latest(rows: Vec<Row>) -> Vec<Row> {
    let last: HashMap<_, _> = rows.iter().map(|row| row.run.clone()).zip(0..).collect();
    (0_usize..).zip(rows).filter(|(at, row)| last[&row.run] == *at).map(|(_, row)| row).collect()
}

/// A file keeps the rows of a model that was changed since, and those contradict nothing.
fn contradictions_of(rows: &[Row]) -> Vec<String> {
    let mut rows = rows.to_vec();
    rows.sort_by(|a, b| a.run.digest.cmp(&b.run.digest));
    rows.chunk_by(|a, b| a.run.digest == b.run.digest).flat_map(contradictions).collect()
}

/// Each configuration beside each other that it has pairs with: over all instances, and on each.
/// A configuration is named by the index of its first run.
fn ratios(rows: &[Row]) -> Vec<Value> {
    let mut places = HashMap::default();
    let mut configurations: Vec<(usize, Vec<&Row>)> = Vec::new();
    for (at, row) in rows.iter().enumerate() {
        let run = &row.run;
        let key = (&run.configuration, &run.flags, run.time_limit_ms, &run.solver_version);
        let place = *places.entry(key).or_insert(configurations.len());
        if place == configurations.len() {
            configurations.push((at, Vec::new()));
        }
        configurations[place].1.push(row);
    }
    let mut ratios = Vec::new();
    for (_, rows) in &mut configurations {
        rows.sort_by(|a, b| a.run.instance.cmp(&b.run.instance));
    }
    let is_same_instance = |a: &&Row, b: &&Row| a.run.instance == b.run.instance;
    for (baseline, theirs) in configurations.iter().take(MAX_BASELINES) {
        let baseline_by_instance: HashMap<_, _> =
            theirs.chunk_by(is_same_instance).map(|rows| (&rows[0].run.instance, rows)).collect();
        for (run, own) in configurations.iter().filter(|other| other.0 != *baseline) {
            let by_instance = own.chunk_by(is_same_instance).filter_map(|rows| {
                let instance = &rows[0].run.instance;
                Some((Some(instance), Paired::of(rows, baseline_by_instance.get(instance)?)))
            });
            let mut scopes = Vec::from_iter(by_instance.filter(|scope| scope.1.pairs > 0));
            if scopes.len() > 1 {
                scopes.insert(0, (None, Paired::of(own, theirs)));
            }
            ratios.extend(scopes.into_iter().map(|(instance, paired)| {
                json!({ "baseline": baseline, "run": run, "instance": instance, "cells": paired.cells(), "paired": paired })
            }));
        }
    }
    ratios
}

fn to_json(row: &Row) -> Value {
    let mut run = json!(row);
    run["closed"] = row.is_closed().into();
    run["objective"] = exact(row.objective).into();
    run
}

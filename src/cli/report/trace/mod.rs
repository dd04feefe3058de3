//! Reading a trace.
//!
//! One pass adds up the figures, and keeps only the offset and the uses of each nogood. The most
//! used are then read again, so memory does not grow with the nogoods' text.

mod constraints;
mod hall;
mod records;
mod summary;

use serde_json::{Value, json};

use super::page::Page;
use super::source::Source;
use crate::cli::Failure;
use records::Record;
use summary::Summary;

const SCRIPTS: &[&str] =
    &[include_str!("../assets/trace-charts.js"), include_str!("../assets/trace.js")];

/// Whether a file with this first line is meant to be a trace. Results have no `type`.
pub(super) fn starts_with(line: &[u8]) -> bool {
    let line = line.trim_ascii();
    line.starts_with(b"{\"type\"")
        || serde_json::from_slice(line).is_ok_and(|line: Value| line.get("type").is_some())
}

pub(super) fn read(source: &mut Source, listed_nogoods: usize) -> Result<Page, Failure> {
    let name = source.name.clone();
    let (mut summary, mut cut_line) = (None::<Summary>, None);
    let (mut line, mut number) = (Vec::new(), 0_u64);
    while let Some(offset) = source.next_line(&mut line)? {
        number += 1;
        if line.trim_ascii().is_empty() {
            continue;
        }
        let record = match records::parse(line.trim_ascii_end()) {
            Ok(record) => record,
            Err(error) if !line.ends_with(b"\n") && is_torn(&line, &error) => {
                cut_line = Some(number);
                break;
            }
            Err(error) => return Err(format!("{name}:{number}{}", describe(&line, &error))),
        };
        let added = match (&mut summary, record) {
            (Some(summary), record) => summary.add(record, offset),
            (None, Record::Header(header)) => {
                summary = Some(Summary::new(header));
                Ok(())
            }
            (None, _) => Err("a trace has to start with its header".into()),
        };
        added.map_err(|cause| format!("{name}:{number}: {cause}"))?;
    }
    let Some(summary) = summary else {
        return Err(format!("{name}:{number}: the trace ends within its header"));
    };

    let mut warnings = Vec::new();
    if !summary.is_complete() {
        warnings.push(format!("{name} was cut short; the page shows the run as far as it goes"));
    }
    let mut data = summary.to_json();
    data["file"] = source.file_name().into();
    data["cutLine"] = cut_line.into();
    data["nogoods"] = most_used(source, &summary, listed_nogoods)?;
    Ok(Page { scripts: SCRIPTS, data, warnings })
}

/// Whether `line` is the start of a record. The parser takes a cut `1e` or `-` for a bad number.
fn is_torn(line: &[u8], error: &serde_json::Error) -> bool {
    error.is_eof() || (error.is_syntax() && line.starts_with(b"{") && error.column() >= line.len())
}

/// `:column: cause`. The parser's own position would always say line 1.
fn describe(line: &[u8], error: &serde_json::Error) -> String {
    let message = error.to_string();
    let position = format!(" at line {} column {}", error.line(), error.column());
    let Some(cause) = message.strip_suffix(&position) else { return format!(": {message}") };
    let before = String::from_utf8_lossy(&line[..error.column().min(line.len())]);
    let cause = if error.is_eof() { "it ends in the middle of a record" } else { cause };
    format!(":{}: this line is damaged: {cause}", before.chars().count())
}

fn most_used(source: &mut Source, summary: &Summary, count: usize) -> Result<Value, Failure> {
    let mut line = Vec::new();
    let describe = |(offset, uses)| {
        source.go_to(offset)?;
        source.next_line(&mut line)?;
        let Ok(Record::Nogood(nogood)) = records::parse(&line) else {
            return Err(format!("{} changed while it was being read", source.name));
        };
        Ok(json!({
            "id": nogood.id,
            "uses": uses,
            "time": nogood.time,
            "length": nogood.length,
            "lbd": nogood.lbd,
            "backjump": nogood.backjump,
            "atoms": nogood.atoms,
            "constraints": summary.constraints.labels(&nogood.constraints),
        }))
    };
    summary.most_used(count).into_iter().map(describe).collect()
}

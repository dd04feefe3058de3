//! The files that results are kept in.
//!
//! The JSON Lines file is the record, and only grows, by one whole line for each run. The CSV file
//! follows it, and is written afresh on resuming, so a kill between the two writes does no harm.

use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::row::{CSV_HEADER, FORMAT, Row};
use crate::cli::Failure;

/// How every line of the record starts.
const LINE_START: &[u8] = b"{\"format\":";

pub(super) struct Journal {
    folder: PathBuf,
    record: File,
    csv: File,
}

impl Journal {
    /// Opens the results in `folder`, and returns the rows that are there already.
    pub fn open(folder: &Path) -> Result<(Self, Vec<Row>), Failure> {
        let cannot_write = |error| cannot_write(folder, error);
        let (record_path, csv_path) = (folder.join("results.jsonl"), folder.join("results.csv"));
        fs::create_dir_all(folder).map_err(cannot_write)?;
        if !record_path.exists() && csv_path.exists() {
            let shown = csv_path.display();
            return Err(format!(
                "{shown} has no results.jsonl beside it, and would be overwritten"
            ));
        }
        let record = File::options().read(true).append(true).create(true).open(&record_path);
        let mut record = record.map_err(cannot_write)?;
        // The lock lasts until the process ends. A file system without locks is no error.
        if matches!(record.try_lock(), Err(TryLockError::WouldBlock)) {
            return Err(format!("another comparison is writing into {}", folder.display()));
        }
        let mut bytes = Vec::new();
        record.read_to_end(&mut bytes).map_err(cannot_write)?;
        let (rows, intact) =
            parse(&bytes).map_err(|fault| format!("{}:{fault}", record_path.display()))?;

        let mut repair = || -> io::Result<File> {
            if intact < bytes.len() {
                File::options().write(true).open(&record_path)?.set_len(intact as u64)?;
            } else if bytes.last().is_some_and(|&byte| byte != b'\n') {
                record.write_all(b"\n")?;
            }
            let mut csv = File::create(&csv_path)?;
            let text: String = rows.iter().map(Row::to_csv).collect();
            csv.write_all([CSV_HEADER, &text].concat().as_bytes())?;
            Ok(csv)
        };
        let csv = repair().map_err(cannot_write)?;
        Ok((Self { folder: folder.into(), record, csv }, rows))
    }

    pub fn append(&mut self, row: &Row) -> Result<(), Failure> {
        let mut write = || {
            self.record.write_all((serde_json::to_string(row)? + "\n").as_bytes())?;
            self.csv.write_all(row.to_csv().as_bytes())
        };
        write().map_err(|error| cannot_write(&self.folder, error))
    }
}

fn cannot_write(folder: &Path, error: io::Error) -> Failure {
    format!("cannot write results into {}: {error}", folder.display())
}

/// The rows, and the number of bytes before a last line that a kill has cut short.
pub(in crate::cli) fn parse(bytes: &[u8]) -> Result<(Vec<Row>, usize), String> {
    #[derive(Deserialize)]
    struct Versioned {
        format: u32,
    }
    let mut rows = Vec::new();
    for (number, line) in (1..).zip(bytes.split_inclusive(|&byte| byte == b'\n')) {
        let not_a_result = |error| format!("{number}: this is not a result of hallroot ({error})");
        // A fault before the end is damage of another kind, and dropping the line would lose rows.
        let is_torn = |error: &serde_json::Error| {
            !line.ends_with(b"\n")
                && line.iter().zip(LINE_START).all(|(a, b)| a == b)
                && (error.is_eof() || error.column() >= line.len())
        };
        match serde_json::from_slice(line) {
            Ok(Versioned { format: FORMAT }) => {
                rows.push(serde_json::from_slice(line).map_err(not_a_result)?);
            }
            Ok(Versioned { format }) => {
                return Err(format!("{number}: format {format} needs a later version of hallroot"));
            }
            Err(error) if is_torn(&error) => return Ok((rows, bytes.len() - line.len())),
            Err(_) if line.trim_ascii().is_empty() => {}
            Err(error) => return Err(not_a_result(error)),
        }
    }
    Ok((rows, bytes.len()))
}

#[cfg(test)]
mod tests {
    use super::parse;

    const ROW: &str = r#"{"format":1,"instance":"é","digest":"","configuration":"","flags":"",
        "seed":0,"time_limit_ms":1,"solver_version":"","goal":"minimize","status":"optimal",
        "objective":-3,"solutions":1,"seconds":0.5,"message":null}"#;

    #[test]
    fn only_a_row_that_is_cut_short_is_dropped() {
        let row = ROW.replace('\n', "");
        let two = format!("{row}\n{row}").into_bytes();
        for end in row.len() + 1..two.len() {
            let (rows, intact) = parse(&two[..end]).unwrap();
            assert_eq!((rows.len(), intact), (1, row.len() + 1));
        }
        assert!(parse(format!("{row}{row}").as_bytes()).is_err());
        assert!(parse(format!("{row}\r{row}\r").as_bytes()).is_err());
    }
}

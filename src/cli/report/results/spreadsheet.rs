//! `results.csv`, as a comparison wrote it or as a spreadsheet saved it again.

use csv::{ReaderBuilder, StringRecord};
use serde_json::{Map, Value};

use crate::cli::compare::{FORMAT, Row};
use crate::formats::InputError;

#[derive(Clone, Copy)]
enum Kind {
    Text,
    Word,
    Count,
    Integer,
    Seconds,
    Float,
}

/// The columns of format 1, and whether they may be blank.
const COLUMNS: [(&str, Kind, bool); 16] = [
    ("format", Kind::Count, false),
    ("instance", Kind::Text, false),
    ("digest", Kind::Text, false),
    ("configuration", Kind::Text, false),
    ("flags", Kind::Text, false),
    ("seed", Kind::Count, false),
    ("time_limit_ms", Kind::Count, false),
    ("solver_version", Kind::Text, false),
    ("goal", Kind::Word, false),
    ("status", Kind::Word, false),
    ("objective", Kind::Integer, true),
    ("solutions", Kind::Count, false),
    ("seconds", Kind::Seconds, false),
    ("failures", Kind::Count, true),
    ("propagations", Kind::Count, true),
    ("message", Kind::Text, true),
];

/// Columns that files of earlier versions lack.
const OPTIONAL_COLUMNS: [(&str, Kind, bool); 3] = [
    ("range_prunings", Kind::Count, true),
    ("roots_prunings", Kind::Count, true),
    ("float_objective", Kind::Float, true),
];

/// The rows, and whether a last one was cut short. A fault starts with its line number.
pub(super) fn parse(text: &str) -> Result<(Vec<Row>, bool), String> {
    let Some(mut table) = (*b",;\t").into_iter().find_map(|by| Table::find(text, by)) else {
        return Err("1: this is neither a trace nor the results of `hallroot compare`".into());
    };
    let mut rows = Vec::new();
    while let Some((at, record)) = table.next_record() {
        let is_unfinished = table.reader.position().byte() == text.len() as u64
            && !text.ends_with(['\n', '\r'])
            && record.len() < table.heading.len();
        if is_unfinished {
            return Ok((rows, true));
        }
        rows.push(table.row(&record).map_err(|cause| {
            // A record's offset may be that of the line breaks before it.
            let at = text.len() - text[at..].trim_start_matches(['\n', '\r']).len();
            let fault = InputError { at, cause };
            format!("{}: {}", fault.position(text).0, fault.cause)
        })?);
    }
    Ok((rows, false))
}

struct Table<'t> {
    reader: csv::Reader<&'t [u8]>,
    separator: u8,
    heading: Vec<String>,
}

impl<'t> Table<'t> {
    /// The table in `text`, if `separator` makes a heading of one of its first rows.
    fn find(text: &'t str, separator: u8) -> Option<Self> {
        const MAX_TITLE_ROWS: usize = 10;
        let mut builder = ReaderBuilder::new();
        builder.has_headers(false).flexible(true).delimiter(separator);
        let reader = builder.from_reader(text.as_bytes());
        let mut table = Self { reader, separator, heading: Vec::new() };
        for _ in 0..=MAX_TITLE_ROWS {
            let (_, record) = table.next_record()?;
            table.heading = record.iter().map(|name| name.trim().to_lowercase()).collect();
            if COLUMNS.iter().filter_map(|column| table.column(column.0)).count()
                > COLUMNS.len() / 2
            {
                return Some(table);
            }
        }
        None
    }

    /// The next record that is not blank, with its offset.
    fn next_record(&mut self) -> Option<(usize, StringRecord)> {
        // Reading cannot fail: the text is UTF-8 in memory, and any number of fields is allowed.
        let mut records = self.reader.records().map_while(Result::ok);
        let record = records.find(|record| !record.as_slice().trim().is_empty())?;
        Some((record.position()?.byte() as usize, record))
    }

    fn column(&self, name: &str) -> Option<usize> {
        self.heading.iter().position(|heading| heading == name)
    }

    fn row(&self, record: &StringRecord) -> Result<Row, String> {
        let (found, expected) = (record.len(), self.heading.len());
        if found < expected || record.iter().skip(expected).any(|cell| !cell.trim().is_empty()) {
            return Err(format!("this row has {found} fields, and the heading has {expected}"));
        }
        let mut fields = Map::new();
        let optional = OPTIONAL_COLUMNS.into_iter().filter(|it| self.column(it.0).is_some());
        for (name, kind, may_be_blank) in COLUMNS.into_iter().chain(optional) {
            let column = self.column(name).ok_or(format!("the column `{name}` is missing"))?;
            let cell = &record[column];
            let value = match self.value(cell, kind) {
                _ if may_be_blank && cell.trim().is_empty() => Value::Null,
                Ok(value) => value,
                Err(expected) => return Err(format!("`{name}` is {cell:?}, not {expected}")),
            };
            if name == "format" && value != FORMAT {
                return Err(format!("format {value} needs a later version of hallroot"));
            }
            fields.insert(name.into(), value);
        }
        serde_json::from_value(fields.into()).map_err(|error| error.to_string())
    }

    /// The value of `cell`, or what was expected in its place.
    fn value(&self, cell: &str, kind: Kind) -> Result<Value, &'static str> {
        let word = cell.trim();
        // Data-frame libraries turn a column with blanks into floats.
        let digits = word.strip_suffix(".0").unwrap_or(word);
        match kind {
            // The apostrophe was put there to keep the text from being taken for a formula.
            Kind::Text => Ok(word.strip_prefix('\'').unwrap_or(word).into()),
            Kind::Word => Ok(word.to_lowercase().into()),
            Kind::Count => {
                digits.parse::<u64>().map(Value::from).or(Err("a count in plain digits"))
            }
            Kind::Integer => {
                digits.parse::<i64>().map(Value::from).or(Err("an integer in plain digits"))
            }
            Kind::Seconds => {
                let seconds = self.float(word).filter(|&seconds| seconds >= 0.0);
                seconds.map(Value::from).ok_or("a number of seconds such as 1.25")
            }
            Kind::Float => self.float(word).map(Value::from).ok_or("a number such as -1.25"),
        }
    }

    fn float(&self, word: &str) -> Option<f64> {
        // Where spreadsheets separate by semicolons, it is because of the decimal comma.
        let word = if self.separator == b';' { &word.replace(',', ".") } else { word };
        word.parse().ok().filter(|number: &f64| number.is_finite())
    }
}

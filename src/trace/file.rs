//! A trace as JSON Lines within a size, in the format of `docs/trace.md`.

use std::cmp::Reverse;
use std::collections::HashSet;
use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::Serialize;
use serde_json::Number;

use super::legend::Description;
use super::{DEFAULT_MAX_SIZE, Event, LEAST_MAX_SIZE, Legend, Nogood};
use crate::base::variables::Objective;
use crate::{Error, Status};

/// From the solver's integer objective to the model's float.
pub(super) type ObjectiveDecoder = Box<dyn Fn(i64) -> f64 + Send>;

const VERSION: u32 = 1;
/// It differs only in that objectives and bounds are floats.
const FLOAT_VERSION: u32 = 2;
const BUFFER_BYTES: usize = 1 << 16;
/// Enough for the last `sampling`, `solution` and `bound`, and the `end`.
const CLOSING_BYTES: u64 = 756;
/// Enough for a `uses` record without its counts.
const USES_BYTES: u64 = 64;
/// Each half of the room that is left takes a sample this many times sparser than the half before,
/// and so lasts twice as many conflicts.
const THINNING_STEP: u64 = 4;

#[derive(Serialize)]
#[serde(tag = "type", rename_all = "snake_case")]
enum Record<'a> {
    Header {
        format: &'a str,
        version: u32,
        solver: &'a str,
        model: Option<&'a str>,
        goal: &'a str,
        arguments: &'a [String],
        sample: u64,
        max_size: u64,
    },
    Constraint {
        id: usize,
        #[serde(flatten)]
        description: Description<'a>,
    },
    Nogood {
        id: u64,
        time: f64,
        worker: usize,
        weight: u64,
        atoms: Vec<&'a str>,
        length: usize,
        lbd: u32,
        level: u32,
        backjump: u32,
        constraints: &'a [usize],
        nogoods: &'a [u64],
        hall: Vec<Hall>,
    },
    Uses {
        time: f64,
        counts: &'a [(u64, u64)],
    },
    Solution {
        time: f64,
        objective: Option<Number>,
        method: &'static str,
        nogoods: u64,
    },
    Bound {
        time: f64,
        bound: Option<Number>,
        nogoods: u64,
    },
    Sampling {
        time: f64,
        sample: Option<u64>,
        nogoods: u64,
    },
    End {
        time: f64,
        status: &'a str,
        objective: Option<Number>,
        bound: Option<Number>,
        solutions: u64,
        nogoods: u64,
        traced: u64,
    },
}

#[derive(Serialize)]
struct Hall {
    constraint: Option<usize>,
    size: usize,
    low: i64,
    high: i64,
}

impl Record<'_> {
    fn append_to(&self, lines: &mut Vec<u8>) {
        serde_json::to_writer(&mut *lines, self).expect("a record is plain data");
        lines.push(b'\n');
    }
}

fn seconds(time: Duration) -> f64 {
    time.as_micros() as f64 / 1e6
}

fn status_name(status: Option<Status>) -> &'static str {
    match status {
        Some(Status::Satisfiable) => "satisfiable",
        Some(Status::AllSolutions) => "all_solutions",
        Some(Status::Optimal) => "optimal",
        Some(Status::Unsatisfiable) => "unsatisfiable",
        Some(Status::Unknown) => "unknown",
        None => "error",
    }
}

fn cannot_write(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::Io(format!("cannot write the trace {}: {cause}", path.display()))
}

pub(crate) struct TraceFile {
    pub(super) legend: Option<Legend>,
    pub(super) objective_decoder: Option<ObjectiveDecoder>,
    /// How many times sparser than asked the sample has to be. `None` once the file is full.
    pub(super) thinning: Option<u64>,
    /// Whether the room that is kept for the end of a run may be used.
    pub(super) is_ending: bool,
    /// The first error. Nothing is written after it.
    pub(super) failure: Option<Error>,
    path: PathBuf,
    file: File,
    /// Whole lines that the file does not have yet.
    buffer: Vec<u8>,
    /// The size of the file and the buffer together.
    size: u64,
    max_size: u64,
    /// The sample gets sparser when the room falls below this.
    thin_below: u64,
    /// Whether a record has not fitted.
    has_overflowed: bool,
    /// The ids of the constraints that have their record.
    described: HashSet<usize>,
}

impl TraceFile {
    pub(super) fn create(path: &Path) -> Result<Self, Error> {
        Ok(Self {
            legend: None,
            objective_decoder: None,
            thinning: Some(1),
            is_ending: false,
            failure: None,
            path: path.into(),
            file: File::create(path).map_err(|error| cannot_write(path, error))?,
            buffer: Vec::new(),
            size: 0,
            max_size: DEFAULT_MAX_SIZE,
            thin_below: 0,
            has_overflowed: false,
            described: HashSet::new(),
        })
    }

    pub(super) fn set_max_size(&mut self, bytes: u64) {
        self.max_size = bytes.max(LEAST_MAX_SIZE);
    }

    /// Writes the header, unless an earlier run has.
    pub(super) fn begin(&mut self, objective: Option<Objective>, sample: u64) {
        if self.size > 0 {
            return;
        }
        let mut line = Vec::new();
        let header = Record::Header {
            format: "hallroot-trace",
            version: if self.objective_decoder.is_some() { FLOAT_VERSION } else { VERSION },
            solver: env!("CARGO_PKG_VERSION"),
            model: self.legend.as_ref().map(|legend| &*legend.document),
            goal: match objective {
                None => "satisfy",
                Some(Objective::Minimize(_)) => "minimize",
                Some(Objective::Maximize(_)) => "maximize",
            },
            arguments: self.legend.as_ref().map_or(&[], |legend| &legend.arguments),
            sample,
            max_size: self.max_size,
        };
        header.append_to(&mut line);
        if !self.append(&line, self.room()) {
            self.failure = Some(cannot_write(&self.path, "its header exceeds the greatest size"));
        }
        self.thin_below = self.room() / 2;
        self.flush();
    }

    /// Writes `nogood` after the constraints that it is the first to cite, if all of that fits.
    pub(super) fn nogood(
        &mut self,
        nogood: &Nogood,
        kind_of: &dyn Fn(usize) -> &'static str,
    ) -> bool {
        let legend = self.legend.as_ref();
        let id_of = |index: usize| legend.map_or(Some(index), |legend| legend.item_of(index));
        let mut constraints: Vec<usize> =
            nogood.constraints.iter().filter_map(|&index| id_of(index)).collect();
        constraints.dedup();
        let mut lines = Vec::new();
        for &id in constraints.iter().filter(|id| !self.described.contains(id)) {
            let description =
                legend.map_or_else(|| Description::of_kind(kind_of(id)), |l| l.describe(id));
            Record::Constraint { id, description }.append_to(&mut lines);
        }
        let &Nogood { id, worker, weight, length, lbd, level, backjump, .. } = nogood;
        let hall = nogood.hall.iter().map(|set| Hall {
            constraint: set.constraint.and_then(id_of),
            size: set.size,
            low: set.low,
            high: set.high,
        });
        let record = Record::Nogood {
            id,
            time: seconds(nogood.time),
            worker,
            weight,
            atoms: nogood.atoms.iter().map(|atom| &*atom.text).collect(),
            length,
            lbd,
            level,
            backjump,
            constraints: &constraints,
            nogoods: &nogood.nogoods,
            hall: hall.collect(),
        };
        record.append_to(&mut lines);
        // Another worker may have filled the file since this nogood was picked.
        let fits = self.thinning.is_some() && self.append(&lines, self.room());
        self.described.extend(constraints.into_iter().filter(|_| fits));
        fits
    }

    /// Writes any event but a nogood, if it fits.
    pub(super) fn event(&mut self, event: &Event) -> bool {
        let decode = |value: Option<i64>| match &self.objective_decoder {
            Some(decoder) => Number::from_f64(decoder(value?)),
            None => value.map(Number::from),
        };
        let record = match *event {
            Event::Nogood(_) => unreachable!("a nogood comes with its model"),
            Event::Uses { time, ref counts } => Record::Uses { time: seconds(time), counts },
            Event::Solution { time, objective, method, nogoods } => Record::Solution {
                time: seconds(time),
                objective: decode(objective),
                method,
                nogoods,
            },
            Event::Bound { time, bound, nogoods } => {
                Record::Bound { time: seconds(time), bound: decode(Some(bound)), nogoods }
            }
            Event::End { time, status, objective, bound, solutions, nogoods, traced } => {
                let (time, status) = (seconds(time), status_name(status));
                let (objective, bound) = (decode(objective), decode(bound));
                Record::End { time, status, objective, bound, solutions, nogoods, traced }
            }
        };
        self.write(&record, if self.is_ending { self.rest() } else { self.room() })
    }

    /// Leaves the highest `counts` that a record has room for, and returns the others.
    pub(super) fn split_off_excess(&self, counts: &mut Vec<(u64, u64)>) -> Vec<(u64, u64)> {
        let room = if self.is_ending {
            self.rest().saturating_sub(CLOSING_BYTES)
        } else {
            self.room() / 4
        };
        counts.sort_by_key(|entry| Reverse(entry.1));
        let mut bytes = USES_BYTES;
        let fitting = counts.iter().take_while(|(id, count)| {
            bytes += u64::from(id.ilog10() + count.ilog10()) + "[0,0],".len() as u64;
            bytes <= room
        });
        let fitting = fitting.count();
        counts.split_off(fitting)
    }

    /// Makes the sample sparser, or ends it, if the room calls for that.
    pub(super) fn adapt_to_room(&mut self, now: Duration, sample: u64, nogoods: u64) {
        let is_due = self.has_overflowed || self.room() < self.thin_below;
        let Some(thinning) = self.thinning.filter(|_| is_due) else { return };
        self.thinning = (!self.has_overflowed).then(|| thinning.saturating_mul(THINNING_STEP));
        self.thin_below = self.room() / 2;
        let sample = self.thinning.map(|thinning| thinning.saturating_mul(sample));
        self.write(&Record::Sampling { time: seconds(now), sample, nogoods }, self.rest());
    }

    pub(super) fn flush(&mut self) {
        if self.failure.is_none()
            && let Err(error) = self.file.write_all(&self.buffer)
        {
            self.failure = Some(cannot_write(&self.path, error));
        }
        self.buffer.clear();
    }

    fn rest(&self) -> u64 {
        self.max_size.saturating_sub(self.size)
    }

    /// The rest, less what is kept for the last counts and the closing records.
    fn room(&self) -> u64 {
        self.rest().saturating_sub(self.max_size / 32 + 2 * CLOSING_BYTES)
    }

    fn write(&mut self, record: &Record<'_>, room: u64) -> bool {
        let mut line = Vec::new();
        record.append_to(&mut line);
        self.append(&line, room)
    }

    fn append(&mut self, lines: &[u8], room: u64) -> bool {
        if lines.len() as u64 > room {
            self.has_overflowed = true;
            return false;
        }
        self.size += lines.len() as u64;
        self.buffer.extend_from_slice(lines);
        if self.buffer.len() >= BUFFER_BYTES {
            self.flush();
        }
        true
    }
}

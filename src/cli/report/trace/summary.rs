//! The figures of a trace, added up record by record.
//!
//! Under sampling a nogood counts with its weight, so the sums estimate the whole run.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::constraints::Constraints;
use super::hall::HallFigures;
use super::records::{End, Header, Nogood, Record, Sampling, Seconds};
use crate::HashMap;
use crate::cli::report::page::exact;

/// More steps of one line than a screen can show.
const MAX_STEPS: usize = 2000;

pub(super) struct Summary {
    header: Header,
    end: Option<End>,
    pub constraints: Constraints,
    hall: HallFigures,
    samplings: Vec<Sampling>,
    solutions: Vec<Step>,
    bounds: Vec<Step>,
    /// By the nogood's id.
    offsets: HashMap<u64, u64>,
    uses: HashMap<u64, u64>,
    conflicts: f64,
    lengths: BTreeMap<u32, f64>,
    lbds: BTreeMap<u32, f64>,
    backjumps: BTreeMap<u32, f64>,
    /// The latest time and nogood that any record shows.
    seconds: f64,
    learned: u64,
}

/// A new objective or bound.
struct Step {
    time: Seconds,
    nogoods: u64,
    value: Option<serde_json::Number>,
}

impl Summary {
    pub fn new(header: Header) -> Self {
        Self {
            header,
            end: None,
            constraints: Constraints::default(),
            hall: HallFigures::default(),
            samplings: Vec::new(),
            solutions: Vec::new(),
            bounds: Vec::new(),
            offsets: HashMap::default(),
            uses: HashMap::default(),
            conflicts: 0.0,
            lengths: BTreeMap::new(),
            lbds: BTreeMap::new(),
            backjumps: BTreeMap::new(),
            seconds: 0.0,
            learned: 0,
        }
    }

    /// Takes the record at byte `offset`, or says how it conflicts with those before it.
    pub fn add(&mut self, record: Record, offset: u64) -> Result<(), String> {
        // An incremental solver writes an `end` for each of its searches.
        if !matches!(record, Record::Other) {
            self.end = None;
        }
        match record {
            Record::Other => {}
            Record::Header(_) => return Err("a second trace starts here".into()),
            Record::Constraint(constraint) => self.constraints.declare(constraint)?,
            Record::Nogood(nogood) => self.add_nogood(&nogood, offset)?,
            Record::Uses(uses) => {
                self.reach(uses.time, 0);
                self.uses.extend(uses.counts);
            }
            Record::Solution(found) => {
                let (time, nogoods) = (found.time, found.nogoods);
                self.reach(time, nogoods);
                self.solutions.push(Step { time, nogoods, value: found.objective });
            }
            Record::Bound(proved) => {
                let (time, nogoods) = (proved.time, proved.nogoods);
                self.reach(time, nogoods);
                self.bounds.push(Step { time, nogoods, value: Some(proved.bound) });
            }
            Record::Sampling(sampling) => {
                self.reach(sampling.time, sampling.nogoods);
                self.samplings.push(sampling);
            }
            Record::End(end) if end.traced != self.offsets.len() as u64 => {
                let (stated, found) = (end.traced, self.offsets.len());
                return Err(format!("the `end` counts {stated} nogoods, but the file has {found}"));
            }
            Record::End(end) => {
                self.reach(end.time, end.nogoods);
                self.end = Some(end);
            }
        }
        Ok(())
    }

    pub fn is_complete(&self) -> bool {
        self.end.is_some()
    }

    fn add_nogood(&mut self, nogood: &Nogood, offset: u64) -> Result<(), String> {
        if self.offsets.insert(nogood.id, offset).is_some() {
            return Err(format!("nogood {} appears twice", nogood.id));
        }
        self.reach(nogood.time, nogood.id);
        let weight = nogood.weight.get() as f64;
        self.conflicts += weight;
        *self.lengths.entry(nogood.length).or_default() += weight;
        *self.lbds.entry(nogood.lbd).or_default() += weight;
        *self.backjumps.entry(nogood.backjump).or_default() += weight;
        self.constraints.count(&nogood.constraints, weight)?;
        self.hall.count(nogood, weight, &self.constraints)
    }

    fn reach(&mut self, time: Seconds, nogoods: u64) {
        self.seconds = self.seconds.max(time.0);
        self.learned = self.learned.max(nogoods);
    }

    /// The offsets and uses of the `count` most used nogoods. Of equals, the earliest come first.
    pub fn most_used(&self, count: usize) -> Vec<(u64, u64)> {
        let uses = |id| self.uses.get(id).copied().unwrap_or(0);
        let mut all: Vec<_> = self.offsets.iter().map(|(id, &offset)| (offset, uses(id))).collect();
        all.sort_unstable_by_key(|&(offset, uses)| (Reverse(uses), offset));
        all.truncate(count);
        all
    }

    pub fn to_json(&self) -> Value {
        let pairs = |counts: &BTreeMap<u32, f64>| json!(counts.iter().collect::<Vec<_>>());
        let end = self.end.as_ref().map(|end| {
            json!({
                "status": end.status,
                "objective": exact(end.objective.as_ref()),
                "bound": exact(end.bound.as_ref()),
                "solutions": end.solutions,
            })
        });
        json!({
            "header": self.header,
            "end": end,
            "seconds": self.seconds,
            "learned": self.learned,
            "traced": self.offsets.len(),
            "conflicts": self.conflicts,
            "samplings": self.samplings,
            "solutions": thinned(&self.solutions),
            "bounds": thinned(&self.bounds),
            "lengths": pairs(&self.lengths),
            "lbds": pairs(&self.lbds),
            "backjumps": pairs(&self.backjumps),
            "hall": self.hall.to_json(&self.constraints),
            "constraints": self.constraints.to_json(),
        })
    }
}

/// Evenly spaced steps, with the first and the last. Threads may write times slightly out of
/// order, and the order of the file is that of improvement, so times are only kept from falling.
fn thinned(steps: &[Step]) -> Value {
    let stride = steps.len().div_ceil(MAX_STEPS);
    let kept = steps.iter().enumerate().filter(|(at, _)| at % stride == 0 || at + 1 == steps.len());
    let mut time = 0.0_f64;
    kept.map(|(_, step)| {
        time = time.max(step.time.0);
        json!({ "time": time, "nogoods": step.nogoods, "value": exact(step.value.as_ref()) })
    })
    .collect()
}

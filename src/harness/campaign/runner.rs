//! Running seeded cases, and counting what they covered. `tests/differential` uses it too.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};

const MAX_FAULTS: usize = 10;

/// How often each thing happened.
#[derive(Debug, Default)]
pub struct Tally(BTreeMap<String, u64>);

impl Tally {
    pub fn add(&mut self, name: &str, count: u64) {
        *self.0.entry(name.into()).or_default() += count;
    }
}

/// Runs `case` on `count` seeds, and then requires that all it counted happened at least once.
///
/// `HALLROOT_SEEDS` multiplies the count, and `HALLROOT_CASES=FROM..TO` names the seeds outright.
/// `command` runs the calling test.
pub fn run(command: &str, count: u64, case: impl Fn(u64, &mut Tally) -> Result<(), String>) {
    let number = |text: &str| text.parse::<u64>().expect("a number");
    let seeds = match std::env::var("HALLROOT_CASES") {
        Ok(range) => {
            let (from, to) = range.split_once("..").expect("HALLROOT_CASES=FROM..TO");
            number(from)..number(to)
        }
        Err(_) => 0..count * std::env::var("HALLROOT_SEEDS").map_or(1, |factor| number(&factor)),
    };
    let (mut tally, mut faults) = (Tally::default(), 0);
    for seed in seeds.clone() {
        let verdict = catch_unwind(AssertUnwindSafe(|| case(seed, &mut tally)));
        if let Err(fault) = verdict.unwrap_or_else(|_| Err("the panic above".into())) {
            let next = seed + 1;
            eprintln!("FAULT at seed {seed}: {fault}");
            eprintln!("Repeat it with: HALLROOT_CASES={seed}..{next} {command}\n");
            faults += 1;
            if faults == MAX_FAULTS {
                break;
            }
        }
    }
    println!("seeds {seeds:?}");
    tally.0.iter().for_each(|(name, count)| println!("{count:>12} {name}"));
    assert_eq!(faults, 0, "faults were found");
    let idle: Vec<_> = tally.0.iter().filter(|entry| *entry.1 == 0).map(|entry| entry.0).collect();
    assert!(idle.is_empty() || seeds.end - seeds.start < count, "never happened: {idle:?}");
}

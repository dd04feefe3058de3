//! Races Hallroot's core against CaDiCaL on pure CNF: `cargo bench --bench cnf_race [FILTER]`.
//!
//! The ratio is the geometric mean over the formulas that take CaDiCaL 1 to 20 s.

mod formulas;

use std::fmt::Write;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use formulas::{
    Cnf, colouring, commutativity, factoring, langford, parity, pigeonhole, random, van_der_waerden,
};

const LIMIT_SECONDS: u32 = 30;

fn instances() -> Vec<(&'static str, Cnf)> {
    vec![
        ("random-3-250", random(3, 250, 1100, 1)),
        ("random-3-275-a", random(3, 275, 1190, 2)),
        ("random-3-275-b", random(3, 275, 1190, 3)),
        ("random-4-95", random(4, 95, 980, 4)),
        ("random-5-55", random(5, 55, 1210, 5)),
        ("pigeonhole-9", pigeonhole(9)),
        ("commutativity-9", commutativity(9)),
        ("factoring-40", factoring(1_000_000_000_039)),
        ("factoring-42", factoring(3_000_000_000_013)),
        ("parity-36", parity(36, 1)),
        ("colouring-3", colouring(380, 920, 3, 1)),
        ("colouring-5", colouring(90, 630, 5, 1)),
        ("van-der-waerden-10", van_der_waerden(10, 97)),
        ("van-der-waerden-11", van_der_waerden(11, 114)),
        ("langford-10", langford(10)),
    ]
}

fn dimacs(cnf: &Cnf) -> String {
    let mut text = format!("p cnf {} {}\n", cnf.variables, cnf.clauses.len());
    for clause in &cnf.clauses {
        clause.iter().for_each(|lit| write!(text, "{lit} ").expect("writing to a string"));
        text.push_str("0\n");
    }
    text
}

/// The seconds taken, and the answer if there is one.
fn run(program: &str, limit: u32, file: &Path) -> (f64, Option<String>) {
    let started = Instant::now();
    let output = Command::new(program).arg("-t").arg(limit.to_string()).arg(file).output();
    let output = output.unwrap_or_else(|error| panic!("cannot run {program}: {error}"));
    let text = String::from_utf8_lossy(&output.stdout);
    let answer = text.lines().find(|line| line.starts_with("s ") && line.ends_with("SATISFIABLE"));
    (started.elapsed().as_secs_f64(), answer.map(|line| line[2..].to_owned()))
}

fn main() {
    let filter =
        std::env::args().skip(1).find(|argument| !argument.starts_with('-')).unwrap_or_default();
    let mut log_ratios = Vec::new();
    println!("{:22}{:>10}{:>10}  answer", "formula", "hallroot", "cadical");
    for (name, cnf) in instances().iter().filter(|instance| instance.0.contains(&filter)) {
        let file = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}.cnf"));
        std::fs::write(&file, dimacs(cnf)).expect("the target folder is writable");
        let (ours, our_answer) = run(env!("CARGO_BIN_EXE_hallroot"), 1000 * LIMIT_SECONDS, &file);
        let (theirs, their_answer) = run("cadical", LIMIT_SECONDS, &file);
        assert!(
            our_answer.is_none() || their_answer.is_none() || our_answer == their_answer,
            "the answers on {name} differ"
        );
        println!(
            "{name:22}{ours:>9.2}s{theirs:>9.2}s  {}",
            our_answer.as_deref().unwrap_or("none in time")
        );
        if (1.0..=20.0).contains(&theirs) {
            log_ratios.push((ours / theirs).ln());
        }
    }
    let mean = log_ratios.iter().sum::<f64>() / log_ratios.len() as f64;
    println!("time ratio on {} formulas: {:.2}", log_ratios.len(), mean.exp());
}

//! Random MiniZinc models through the solver library, against Gecode on MiniZinc's own
//! decompositions. See `docs/testing.md`.

mod generator;
#[path = "../../src/harness/campaign/runner.rs"]
mod runner;
mod templates;

use std::collections::BTreeSet;
use std::io::Write;
use std::process::Command;

use generator::RandomModel;
use runner::Tally;

/// Models with more solutions than this are passed over.
const MAX_SOLUTIONS: &str = "1000";
/// Only a hang takes this many milliseconds.
const HANG: &str = "60000";

const FLAGS: &[&str] = &[
    "-f",
    "-f",
    "-p 3",
    "-r 7",
    "--no-learning",
    "--audit",
    "--explain-unsat",
    "--hall-max-size 1",
    "--consistency value",
    "--consistency bounds",
    "--consistency range",
    "--treatment all-different=clique",
    "--treatment all-different=intervals",
    "--treatment gcc=specification",
    "--treatment nvalue=specification",
    "--treatment range=gcc",
    "--treatment roots=implications",
];

/// The lines of the solutions of a complete search, or of an optimisation the last.
type Solutions = BTreeSet<String>;
type Truth = fn(bool, bool) -> bool;

/// Solves `model` with `constraints` in place of its own, or says how that ended.
fn solve(
    command: &mut Command,
    prelude: &str,
    model: &RandomModel,
    constraints: &str,
    search: &str,
) -> Result<Solutions, String> {
    let RandomModel { declarations, goal, shown, .. } = model;
    let text = format!(
        "include \"globals.mzn\";\n{prelude}{declarations}{constraints}\
         output [\"> {shown}\"];\nsolve {search}{goal};\n"
    );
    let mut file = tempfile::Builder::new().suffix(".mzn").tempfile().unwrap();
    file.write_all(text.as_bytes()).unwrap();
    let optimises = goal != "satisfy";
    let wanted = if optimises { &[][..] } else { &["-n", MAX_SOLUTIONS] };
    let output = command.args(wanted).args(["-t", HANG]).arg(file.path()).output().unwrap();
    let stdout = String::from_utf8_lossy(&output.stdout);
    let mut lines = stdout.lines().rev().filter(|line| !line.starts_with('%'));
    let last = lines.next().unwrap_or_default();
    if !output.status.success() || !["==========", "=====UNSATISFIABLE====="].contains(&last) {
        return Err(format!("{last}\n{}", String::from_utf8_lossy(&output.stderr)));
    }
    let solutions = lines.filter(|line| line.starts_with('>')).map(String::from);
    Ok(solutions.take(if optimises { 1 } else { usize::MAX }).collect())
}

/// `None` where MiniZinc refuses the arguments, or there are too many solutions.
fn gecode(model: &RandomModel, constraints: &str) -> Option<Solutions> {
    let mut command = Command::new("minizinc");
    command.args(["--solver", "org.gecode.gecode", "-G", "std"]);
    let constraints = constraints.replace("seq_precede_chain", "plain_seq_precede_chain");
    solve(&mut command, include_str!("definitions.mzn"), model, &constraints, "").ok()
}

/// Requires Hallroot to find the `expected` solutions under random flags.
fn compare(
    seed: u64,
    model: &RandomModel,
    constraints: &str,
    expected: &Solutions,
    tally: &mut Tally,
) -> Result<(), String> {
    const PRELUDE: &str = "include \"hallroot.mzn\";\n\
        predicate set_less(var set of int: s, var set of int: t) = s < t;\n\
        predicate set_less_or_equal(var set of int: s, var set of int: t) = s <= t;\n";
    let mut rng = fastrand::Rng::with_seed(!seed);
    let count = rng.usize(..4);
    let mut flags = rng.choose_multiple(FLAGS.iter().copied(), count);
    flags.sort_unstable();
    flags.dedup_by_key(|flag| flag.split(' ').next());
    let flags = flags.join(" ");
    let mut command = Command::new(env!("CARGO_BIN_EXE_hallroot"));
    command.args(flags.split_whitespace());
    let RandomModel { declarations, search, goal, .. } = model;
    let about = format!("\nhallroot {flags} on\n{declarations}{constraints}solve {search}{goal};");
    let found = match solve(&mut command, PRELUDE, model, constraints, search) {
        // An assertion failed within MiniZinc.
        Err(ending) if ending.contains("\nminizinc: ") => return Ok(()),
        // MiniZinc does not get to a bad argument if it has already seen that there is no solution.
        Err(ending) if ending.contains("\nError:") && expected.is_empty() => return Ok(()),
        // It lacks some reified globals, whatever the solver.
        Err(ending) if ending.contains("\nError:") && gecode(model, constraints).is_none() => {
            return Ok(());
        }
        found => found.map_err(|ending| ending + &about)?,
    };
    tally.add("models", 1);
    tally.add("solutions", expected.len() as u64);
    match expected.symmetric_difference(&found).next() {
        Some(only) if found.contains(only) => Err(format!("only Hallroot has {only}{about}")),
        Some(only) => Err(format!("only Gecode has {only}{about}")),
        None => Ok(()),
    }
}

fn has_gecode() -> bool {
    let solvers = Command::new("minizinc").arg("--solvers").output();
    if solvers.is_ok_and(|list| String::from_utf8_lossy(&list.stdout).contains("org.gecode.gecode"))
    {
        return true;
    }
    assert!(std::env::var_os("CI").is_none(), "CI has to have MiniZinc and Gecode installed");
    // The test harness captures `eprintln!`, but not this.
    let _ = writeln!(std::io::stderr(), "SKIPPED a comparison: there is no MiniZinc with Gecode");
    false
}

#[test]
fn mixed_models_have_the_solutions_that_gecode_finds() {
    if !has_gecode() {
        return;
    }
    let count = templates::GLOBALS.len() as u64;
    runner::run("cargo test --test differential mixed", count, |seed, tally| {
        let model = generator::model(seed, false);
        let constraints = format!("constraint {};\n{}", model.global, model.others);
        let Some(expected) = gecode(&model, &constraints) else { return Ok(()) };
        tally.add("models without a solution", expected.is_empty().into());
        tally.add("optima", (model.goal != "satisfy" && !expected.is_empty()).into());
        compare(seed, &model, &constraints, &expected, tally)
    });
}

/// Gecode gets the constraint unreified, since a fault in a reified decomposition would be shared.
#[test]
fn reified_globals_hold_exactly_where_gecode_accepts_them() {
    if !has_gecode() {
        return;
    }
    runner::run("cargo test --test differential reified", 20, |seed, tally| {
        // The stride spreads the few seeds of a short run over the list of globals.
        let mut model = generator::model(seed * 11, true);
        let Some(accepted) = gecode(&model, &format!("constraint {};\n", model.global)) else {
            return Ok(());
        };
        let Some(all) = gecode(&model, "").filter(|all| all.len() < 500) else { return Ok(()) };
        let forms: [(&str, Truth); 4] = [
            ("<->", |a, b| a == b),
            ("xor", |a, b| a != b),
            ("->", |a, b| a <= b),
            ("<-", |a, b| a >= b),
        ];
        let (connective, allows) = fastrand::Rng::with_seed(seed).choice(forms).unwrap();
        let cases = all.iter().flat_map(|line| [(line, false), (line, true)]);
        let expected = cases
            .filter(|&(line, switch)| allows(switch, accepted.contains(line)))
            .map(|(line, switch)| format!("{line}{switch}"))
            .collect();
        model.declarations += "var bool: switch;\n";
        model.shown += "\\(switch)";
        let constraints = format!("constraint switch {connective} ({});\n", model.global);
        compare(seed, &model, &constraints, &expected, tally)
    });
}

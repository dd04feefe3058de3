//! Running the executable and reading what it prints.

use std::io::{Read, Write};
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

/// Only a hang takes this long.
pub const HANG: Duration = Duration::from_secs(120);

pub const COMPLETE: &str = "==========";
pub const UNSATISFIABLE: &str = "=====UNSATISFIABLE=====";
pub const UNKNOWN: &str = "=====UNKNOWN=====";

#[derive(Debug)]
pub struct Run {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

/// `program`, with all three standard streams piped.
pub fn piped(program: &str) -> Command {
    let mut command = Command::new(program);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command.env_remove("RUST_LOG");
    command
}

/// Whether `program` is on the PATH. If not, the test is reported as skipped, or fails in CI.
pub fn is_installed(program: &str) -> bool {
    if Command::new(program).arg("--version").output().is_ok() {
        return true;
    }
    assert!(std::env::var_os("CI").is_none(), "CI has to have `{program}` installed");
    let thread = thread::current();
    let test = thread.name().unwrap_or("a test");
    // The test harness captures `eprintln!`, but not this.
    let _ = writeln!(std::io::stderr(), "SKIPPED {test}: `{program}` is not on the PATH");
    false
}

pub fn hallroot() -> Command {
    piped(env!("CARGO_BIN_EXE_hallroot"))
}

pub fn run(command: &mut Command) -> Run {
    finish(command.spawn().unwrap())
}

/// Starts the solver on `input`, which goes to its standard input.
pub fn start(flags: &[&str], input: impl AsRef<[u8]>) -> Child {
    let mut child = hallroot().args(flags).arg("-").spawn().unwrap();
    // It exits without reading if the flags are wrong.
    let _ = child.stdin.take().unwrap().write_all(input.as_ref());
    child
}

pub fn solve(flags: &[&str], input: impl AsRef<[u8]>) -> Run {
    finish(start(flags, input))
}

/// Waits for `child`, and collects the streams that have not been taken from it.
pub fn finish(mut child: Child) -> Run {
    fn collect(stream: Option<impl Read + Send + 'static>) -> thread::JoinHandle<String> {
        thread::spawn(|| stream.map(|s| std::io::read_to_string(s).unwrap()).unwrap_or_default())
    }
    let (stdout, stderr) = (collect(child.stdout.take()), collect(child.stderr.take()));
    let started = Instant::now();
    while child.try_wait().unwrap().is_none() {
        if started.elapsed() > HANG {
            child.kill().unwrap();
        }
        thread::sleep(Duration::from_millis(1));
    }
    let code = child.wait().unwrap().code();
    assert!(started.elapsed() <= HANG, "the process hung");
    Run { code, stdout: stdout.join().unwrap(), stderr: stderr.join().unwrap() }
}

impl Run {
    /// The solutions in the order printed, each on one line, and the marker after them.
    #[track_caller]
    pub fn answer(&self) -> (Vec<String>, String) {
        assert_eq!(self.code, Some(0), "{self:?}");
        let mut solutions = Vec::new();
        let mut lines = Vec::new();
        for line in self.stdout.lines().filter(|line| !line.starts_with('%')) {
            match line {
                "----------" => solutions.push(std::mem::take(&mut lines).join(" ")),
                _ => lines.push(line),
            }
        }
        (solutions, lines.join(" "))
    }

    /// Checks that the run printed each of `expected` once, and proved that there are no others.
    #[track_caller]
    pub fn assert_all(&self, expected: impl IntoIterator<Item = impl Into<String>>, about: &str) {
        let mut expected: Vec<String> = expected.into_iter().map(Into::into).collect();
        assert_eq!(self.code, Some(0), "{about}\n{}", self.stderr);
        let (mut solutions, marker) = self.answer();
        solutions.sort();
        expected.sort();
        assert_eq!(solutions, expected, "{about}");
        assert_eq!(marker, if expected.is_empty() { UNSATISFIABLE } else { COMPLETE }, "{about}");
    }

    #[track_caller]
    pub fn statistic(&self, name: &str) -> f64 {
        let prefix = format!("%%%mzn-stat: {name}=");
        let value = self.stdout.lines().find_map(|line| line.strip_prefix(&prefix));
        value.unwrap_or_else(|| panic!("no statistic {name} in {self:?}")).parse().unwrap()
    }

    /// Checks for a refusal whose message contains `cause`.
    #[track_caller]
    pub fn assert_refused(&self, cause: &str) {
        assert!(self.stderr.contains(cause), "expected `{cause}` in {self:?}");
        assert_eq!((self.code, &self.stdout[..]), (Some(1), ""), "{self:?}");
    }
}

/// Declarations and disequalities that put `pigeons` named `p0`, `p1` ... into `holes`. With a
/// few dozen pigeons and one hole too few, no solver refutes them.
pub fn pigeons(pigeons: usize, holes: usize) -> String {
    // Only a conflict shows that the switch is on. That keeps presolve from finding the
    // all-different, which would end the search at once.
    let mut text = String::from("var bool: apart;\nvar bool: coin;\n");
    text +=
        "constraint bool_clause([apart, coin], []);\nconstraint bool_clause([apart], [coin]);\n";
    for i in 0..pigeons {
        text += &format!("var 1..{holes}: p{i};\n");
        text.extend((0..i).map(|j| format!("constraint int_ne_imp(p{i}, p{j}, apart);\n")));
        // A large flock is meant to run for ever, so its birds and holes are not interchangeable.
        let barred = (i..i + 2).filter(|_| pigeons >= 15);
        text.extend(barred.map(|hole| format!("constraint int_ne(p{i}, {hole});\n")));
    }
    text
}

/// Every way to pick one entry of each of `choices`.
pub fn product<T: Clone>(choices: &[Vec<T>]) -> Vec<Vec<T>> {
    choices.iter().fold(vec![Vec::new()], |prefixes, options| {
        let extend = |prefix: &[T], option: &T| [prefix, std::slice::from_ref(option)].concat();
        prefixes.iter().flat_map(|p| options.iter().map(move |option| extend(p, option))).collect()
    })
}

//! Compiling a model with either library, and listing its solutions.
//!
//! Hallroot solves both compilations. The standard one has only builtins, which the harness checks
//! against brute force, so no second solver is needed.

use std::collections::BTreeSet;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Output};

use tempfile::TempDir;

/// Each solution as one number: see `Variables::model`.
pub type Solutions = BTreeSet<u64>;

#[derive(Clone, Copy)]
pub enum Library {
    Hallroot,
    Standard,
}

pub struct MiniZinc {
    pub version: (u32, u32),
    pub standard_library: PathBuf,
    folder: TempDir,
}

fn hallroot() -> Command {
    Command::new(env!("CARGO_BIN_EXE_hallroot"))
}

fn stdout(output: Output) -> Result<String, String> {
    let text = |bytes| String::from_utf8(bytes).unwrap();
    if output.status.success() { Ok(text(output.stdout)) } else { Err(text(output.stderr)) }
}

impl MiniZinc {
    /// `None` where it is missing, except in CI, where that is a failure.
    pub fn find() -> Option<Self> {
        let Ok(output) = Command::new("minizinc").arg("--version").output() else {
            assert!(std::env::var_os("CI").is_none(), "CI has to have MiniZinc installed");
            // The test harness captures `eprintln!`, but not this.
            let _ = writeln!(std::io::stderr(), "SKIPPED the solver library: there is no MiniZinc");
            return None;
        };
        let banner = stdout(output).unwrap();
        let mut numbers = banner.split_once("version ").unwrap().1.split('.');
        let mut number = || numbers.next().unwrap().parse().unwrap();
        let folder = TempDir::new().unwrap();
        stdout(hallroot().args(["register", "--dir"]).arg(folder.path()).output().unwrap())
            .unwrap();
        let registered = std::fs::read_to_string(folder.path().join("hallroot.msc")).unwrap();
        let mut standard: serde_json::Value = serde_json::from_str(&registered).unwrap();
        standard["mznlib"] = "".into();
        std::fs::write(folder.path().join("standard.msc"), standard.to_string()).unwrap();
        let folders = stdout(Command::new("minizinc").arg("--config-dirs").output().unwrap());
        let folders: serde_json::Value = serde_json::from_str(&folders.unwrap()).unwrap();
        let standard_library = PathBuf::from(folders["mznStdlibDir"].as_str().unwrap()).join("std");
        Some(Self { version: (number(), number()), standard_library, folder })
    }

    /// The include items for `call`. All of `globals.mzn` would take most of the time to read.
    pub fn includes_for(&self, call: &str) -> String {
        let name = call.split('(').next().unwrap().replace("maximum_arg", "arg_max");
        let name = name.replace("minimum_arg", "arg_min");
        // In MiniZinc 2.6.4, `arg_min` needs `arg_max` and does not include it.
        // A directed variant is in the file of the undirected one.
        let undirected = format!("{}.mzn", name.trim_start_matches('d'));
        let files = [
            format!("{name}.mzn"),
            format!("{name}_opt.mzn"),
            name.replace("min", "max") + ".mzn",
            undirected,
        ];
        let existing = files.iter().filter(|file| self.standard_library.join(file).is_file());
        existing.map(|file| format!("include \"{file}\";\n")).collect()
    }

    /// The solutions, and the predicates that the compilation went through.
    pub fn solve(&self, library: Library, model: &str) -> Result<(Solutions, Vec<String>), String> {
        let (configuration, prelude) = match library {
            Library::Hallroot => ("hallroot.msc", "include \"hallroot.mzn\";\n"),
            Library::Standard => ("standard.msc", include_str!("../differential/definitions.mzn")),
        };
        let scratch = TempDir::new_in(self.folder.path()).unwrap();
        let (source, flat) = (scratch.path().join("model.mzn"), scratch.path().join("model.fzn"));
        std::fs::write(&source, format!("include \"all_different.mzn\";\n{prelude}{model}"))
            .unwrap();
        let mut command = Command::new("minizinc");
        command.arg("--solver").arg(self.folder.path().join(configuration));
        command.args(["--compile", "--no-output-ozn", "--fzn"]).arg(&flat).arg(source);
        command.args(matches!(library, Library::Hallroot).then_some("--keep-paths"));
        stdout(command.output().unwrap())?;

        let answer = stdout(hallroot().arg("-a").arg(&flat).output().unwrap())?;
        let is_complete = answer.ends_with("==========\n") || answer.contains("UNSATISFIABLE");
        assert!(is_complete, "the search was not completed on\n{model}");
        let codes =
            answer.lines().filter_map(|line| line.strip_prefix("code = ")?.strip_suffix(';'));
        let solutions = codes.map(|code| code.parse::<u64>().unwrap() / 2).collect();

        let text = std::fs::read_to_string(flat).unwrap();
        let name = |rest: &str| rest.split(['(', ';']).next().unwrap().to_owned();
        let called = text.split("|ca|").skip(1).chain(text.split("\nconstraint ").skip(1));
        Ok((solutions, called.map(name).collect()))
    }
}

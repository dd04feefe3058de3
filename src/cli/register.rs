//! Telling MiniZinc about the solver: its configuration file and its library.

use std::any::TypeId;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::{env, fs, io};

use serde_json::{Value, json};

use super::Failure;
use super::flags::SolverFlags;

/// The name and text of every file in `share/minizinc/hallroot`, as listed by `build.rs`.
const LIBRARY: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/minizinc_library.rs"));
/// Not plain `hallroot`, which may be the executable in the same folder.
const LIBRARY_FOLDER: &str = "hallroot-library";

/// The value that the IDE starts from, for each flag that takes neither a choice nor nothing.
/// Where a value leaves the run as it is, it is that one.
const INITIAL_VALUES: &[(&str, &str)] = &[
    ("failure-limit", "2147483647"),
    ("memory-limit", "0"),
    ("set", "presolve.dual=true"),
    ("hall-max-size", "2147483647"),
    ("proof", "proof"),
    ("trace", "trace.jsonl"),
    ("trace-sample", "1"),
    ("trace-max-size", "100M"),
];

pub(super) fn run(dir: Option<PathBuf>) -> Result<ExitCode, Failure> {
    let configuration = install(&dir.clone().map_or_else(user_solver_folder, Ok)?)?;
    let shown = configuration.display();
    let solver = if dir.is_some() { format!("\"{shown}\"") } else { "hallroot".into() };
    let _ = writeln!(io::stdout(), "Wrote {shown}\nTry: minizinc --solver {solver} model.mzn");
    Ok(ExitCode::SUCCESS)
}

/// Writes the configuration and the library into `folder`, and returns the former's path.
pub(super) fn install(folder: &Path) -> Result<PathBuf, Failure> {
    let cannot_write = |error| format!("cannot write into {}: {error}", folder.display());
    let folder = std::path::absolute(folder).map_err(cannot_write)?;
    let executable = super::executable()?;
    let library = folder.join(LIBRARY_FOLDER);
    let configuration = configuration(as_text(&executable)?, as_text(&library)?);
    let path = folder.join("hallroot.msc");
    write_library(&library).map_err(cannot_write)?;
    fs::write(&path, format!("{configuration:#}\n")).map_err(cannot_write)?;
    Ok(path)
}

fn user_solver_folder() -> Result<PathBuf, Failure> {
    let folder = if cfg!(windows) {
        env::var_os("APPDATA").map(|data| Path::new(&data).join("MiniZinc"))
    } else {
        env::home_dir().map(|home| home.join(".minizinc"))
    };
    let unknown = "cannot find the home folder; choose a folder with --dir";
    Ok(folder.ok_or(unknown)?.join("solvers"))
}

fn as_text(path: &Path) -> Result<&str, Failure> {
    path.to_str().ok_or_else(|| format!("MiniZinc needs paths in UTF-8, unlike {}", path.display()))
}

fn write_library(folder: &Path) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    // A file left by another version could make MiniZinc emit a constraint that this one lacks.
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        let is_current = LIBRARY.iter().any(|(name, _)| path.ends_with(name));
        if !is_current && path.extension().is_some_and(|extension| extension == "mzn") {
            fs::remove_file(path)?;
        }
    }
    LIBRARY.iter().try_for_each(|(name, text)| {
        let path = folder.join(name);
        fs::create_dir_all(path.parent().unwrap_or(folder))?;
        fs::write(path, text)
    })
}

fn configuration(executable: &str, library: &str) -> Value {
    let flags = SolverFlags::descriptions();
    let standard = flags.iter().filter_map(|flag| Some(format!("-{}", flag.get_short()?)));
    let mut configuration = json!({
        "id": "org.hallroot.hallroot",
        "name": "Hallroot",
        "description": env!("CARGO_PKG_DESCRIPTION"),
        "version": env!("CARGO_PKG_VERSION"),
        "executable": executable,
        "mznlib": library,
        "tags": ["cp", "lcg", "int", "set", "restart"],
        "stdFlags": standard.collect::<Vec<_>>(),
        "extraFlags": flags.iter().filter_map(extra_flag).collect::<Vec<_>>(),
        "supportsMzn": false,
        "supportsFzn": true,

        "needsSolns2Out": true,
    });
    if super::minizinc::supports_set_ranges() {
        configuration["supportsFznSetRanges"] = true.into();
    }
    configuration
}

/// A flag of our own, as its name, description, type and the value that the IDE starts from.
fn extra_flag(flag: &clap::Arg) -> Option<Value> {
    let name = format!("--{}", flag.get_long()?);
    let choices = flag.get_possible_values();
    let choices: Vec<&str> = choices.iter().map(|choice| choice.get_name()).collect();
    let parsed = flag.get_value_parser().type_id();
    let listed = INITIAL_VALUES.iter().find(|listed| Some(listed.0) == flag.get_long());
    let listed = listed.map_or("", |listed| listed.1);
    let is_number = parsed == TypeId::of::<u64>() || parsed == TypeId::of::<usize>();
    let (kind, initial) = match choices.first() {
        _ if !flag.get_action().takes_values() => ("bool".into(), "false"),
        Some(first) => (format!("opt:{}", choices.join(":")), *first),
        None if is_number => ("int".into(), listed),
        None => ("string".into(), listed),
    };
    Some(json!([name, flag.get_help()?.to_string(), kind, initial]))
}

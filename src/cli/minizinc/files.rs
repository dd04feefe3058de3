//! The files that a run through MiniZinc reads and writes.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde::Deserialize;

use super::super::flags::SolverFlags;
use super::super::output_files::UsedFiles;
use super::super::{Failure, Sources};
use super::{PassedOn, add_sources, cannot_run};

/// Checks the outputs of MiniZinc and of the solver against all inputs.
pub(super) fn check_outputs(
    configuration: &Path,
    sources: &Sources,
    flags: &SolverFlags,
    passed_on: &PassedOn,
) -> Result<(), Failure> {
    let mut used = UsedFiles::default();
    sources.files.iter().chain(&passed_on.input_files).for_each(|path| used.add_input(path));
    let outputs = [flags.output_files(), passed_on.output_files.clone()].concat();
    if outputs.iter().any(|(_, path)| path.metadata().is_ok_and(|file| file.len() > 0)) {
        let included = list_included_files(configuration, sources, passed_on)?;
        included.iter().for_each(|path| used.add_input(path));
    }
    outputs.iter().try_for_each(|(flag, path)| used.add_output(flag, path))
}

/// Has MiniZinc read the model and its data. It fails if MiniZinc cannot.
fn list_included_files(
    configuration: &Path,
    sources: &Sources,
    passed_on: &PassedOn,
) -> Result<Vec<PathBuf>, Failure> {
    #[derive(Deserialize)]
    struct Interface {
        #[serde(default)]
        included_files: Vec<PathBuf>,
    }
    let mut command = Command::new("minizinc");
    command.arg("--solver").arg(configuration).arg("--model-interface-only");
    add_sources(command.args(&passed_on.input_arguments), sources);
    let output = command.stdin(Stdio::null()).output().map_err(cannot_run)?;
    let interface = serde_json::from_slice::<Interface>(&output.stdout).ok();
    let interface = interface.filter(|_| output.status.success()).ok_or_else(|| {
        let message = String::from_utf8_lossy(&output.stderr);
        format!("MiniZinc could not read the model:\n{}", message.trim_end())
    })?;
    Ok(interface.included_files)
}

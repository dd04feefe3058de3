//! The version of the MiniZinc on the PATH.

use std::process::{Command, Stdio};

/// Whether it accepts `supportsFznSetRanges`. Earlier versions reject a configuration that has it.
pub(in crate::cli) fn supports_set_ranges() -> bool {
    detect_version().is_some_and(|version| version >= [2, 11, 1].to_vec())
}

fn detect_version() -> Option<Vec<u32>> {
    let output = Command::new("minizinc").arg("--version").stdin(Stdio::null()).output().ok()?;
    let text = String::from_utf8_lossy(&output.stdout);
    let version = text.split_once("version ")?.1.split([',', '\r', '\n']).next()?;
    version.split('.').map(|part| part.parse().ok()).collect()
}

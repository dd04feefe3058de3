//! The check that each output file passes before it is written: it is no input, and no other output.

use std::io;
use std::path::{Path, PathBuf};

use same_file::Handle;

use super::Failure;

/// The regular files that a command reads or writes, each with its description for messages.
///
/// They are compared by identity, so links and redirected standard input are recognised.
#[derive(Default)]
pub(super) struct UsedFiles(Vec<(Identity, String)>);

#[derive(PartialEq)]
enum Identity {
    Existing(Handle),
    /// The path of a file that does not exist yet, in the canonical form of its directory.
    Missing(PathBuf),
}

impl UsedFiles {
    /// `-` is standard input. A pipe or a device has no contents to lose, and is left unopened.
    pub fn add_input(&mut self, path: &Path) {
        let (handle, description) = if path == Path::new("-") {
            (Handle::stdin().ok(), "the standard input".into())
        } else {
            let handle = path.is_file().then(|| Handle::from_path(path).ok()).flatten();
            (handle, format!("the input {}", path.display()))
        };
        self.0.extend(handle.map(|handle| (Identity::Existing(handle), description)));
    }

    /// Checks the file that `flag` names against every input and earlier output. Call it once every
    /// input has been read, and create or truncate a file only once all have passed.
    pub fn add_output(&mut self, flag: &str, path: &Path) -> Result<(), Failure> {
        let identity = match path.metadata() {
            Ok(metadata) if !metadata.is_file() => return Ok(()),
            Ok(_) => Handle::from_path(path).map(Identity::Existing),
            Err(_) => resolve_directory(path).map(Identity::Missing),
        };
        let identity = identity.map_err(|error| cannot_write(path, &error))?;
        if let Some((_, description)) = self.0.iter().find(|used| used.0 == identity) {
            return Err(format!("{flag} {} would overwrite {description}", path.display()));
        }
        self.0.push((identity, format!("the output of {flag}")));
        Ok(())
    }
}

fn resolve_directory(path: &Path) -> io::Result<PathBuf> {
    let path = std::path::absolute(path)?;
    let directory = path.parent().unwrap_or(&path).canonicalize()?;
    Ok(directory.join(path.file_name().unwrap_or_default()))
}

pub(super) fn cannot_write(path: &Path, error: &io::Error) -> Failure {
    format!("cannot write {}: {error}", path.display())
}

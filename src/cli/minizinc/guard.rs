//! Ending MiniZinc if this process is killed.
//!
//! A killed process cannot clean up, so a shell does it. It waits on a pipe that only this process
//! holds open. The solver behind MiniZinc ends by itself once nobody reads its output.

use std::io::Write;
use std::path::Path;
use std::process::{Child, Command, Stdio};

/// The first line names the process. A second line never comes, so `read` waits for the end.
///
/// SIGTERM lets MiniZinc remove its own files. But it misses one that comes while it is printing, so
/// the signal is repeated, and the last one cannot be missed.
const SCRIPT: &str = r#"read -r process; read -r _
for signal in TERM TERM KILL; do kill -s $signal "$process" && command -p sleep 1 || break; done
command -p rm -rf -- "$1""#;

/// Stands guard until it is dropped.
pub(super) struct Guard(Option<Child>);

impl Guard {
    /// If this process dies before the guard is dropped, `directory` is removed.
    pub fn start(directory: &Path) -> Self {
        // Without a shell there is no guard, which is no reason to refuse the model.
        Self(start_shell(directory))
    }

    /// Runs `command`. If this process dies first, that one is ended.
    pub fn spawn(&mut self, command: &mut Command) -> std::io::Result<Child> {
        let child = command.spawn()?;
        if let Some(pipe) = self.0.as_mut().and_then(|shell| shell.stdin.as_mut()) {
            let _ = writeln!(pipe, "{}", child.id());
        }
        Ok(child)
    }
}

fn start_shell(directory: &Path) -> Option<Child> {
    let mut shell = Command::new("/bin/sh");
    shell.args(["-c", SCRIPT, "hallroot-guard"]).arg(directory);
    // In a group of its own, it outlives a signal to the whole of ours.
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut shell, 0);
    shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().ok()
}

impl Drop for Guard {
    fn drop(&mut self) {
        if let Some(shell) = &mut self.0 {
            let _ = shell.kill();
            let _ = shell.wait();
        }
    }
}

//! Writing MiniZinc's output for it, since it ignores write errors such as a full disk.

use std::fs::File;
use std::io::{self, IsTerminal, PipeWriter};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::JoinHandle;

use super::super::Failure;
use super::super::output_files::cannot_write;

/// Threads that each copy one pipe from MiniZinc into a file.
pub(super) struct Relays {
    threads: Vec<JoinHandle<()>>,
    /// The pipe ends that MiniZinc inherits.
    inherited: Vec<PipeWriter>,
    errors: (Sender<Failure>, Receiver<Failure>),
}

impl Relays {
    pub fn new() -> Self {
        Self { threads: Vec::new(), inherited: Vec::new(), errors: mpsc::channel() }
    }

    /// Relays the standard output of `command`, unless that is a terminal or a pipe.
    pub fn relay_stdout(&mut self, command: &mut Command) -> Result<(), Failure> {
        let handle = same_file::Handle::stdout().ok().filter(|_| !io::stdout().is_terminal());
        let file = handle.and_then(|handle| handle.as_file().try_clone().ok());
        if let Some(file) = file.filter(can_be_full) {
            command.stdout(self.start(file, Path::new("the output"))?);
        }
        Ok(())
    }

    /// The path at which MiniZinc has to write what is meant for `file`, which is at `path`.
    #[cfg(unix)]
    pub fn relay_file(&mut self, file: File, path: &Path) -> Result<PathBuf, Failure> {
        use std::os::fd::AsRawFd;
        let writer = self.start(file, path)?;
        rustix::io::fcntl_setfd(&writer, rustix::io::FdFlags::empty())
            .map_err(|error| cannot_write(path, &error.into()))?;
        let descriptor = writer.as_raw_fd();
        self.inherited.push(writer);
        Ok(format!("/dev/fd/{descriptor}").into())
    }

    /// A pipe has no path here, so MiniZinc writes the file itself.
    #[cfg(not(unix))]
    pub fn relay_file(&mut self, _: File, path: &Path) -> Result<PathBuf, Failure> {
        Ok(path.into())
    }

    fn start(&mut self, mut file: File, path: &Path) -> Result<PipeWriter, Failure> {
        let (mut reader, writer) = io::pipe().map_err(|error| cannot_write(path, &error))?;
        let (errors, owned_path) = (self.errors.0.clone(), path.to_owned());
        let copy = move || {
            if let Err(error) = io::copy(&mut reader, &mut file) {
                let _ = errors.send(cannot_write(&owned_path, &error));
                // MiniZinc then ends on an interrupt, and removes its temporary files.
                let _ = io::copy(&mut reader, &mut io::sink());
            }
        };
        let thread = std::thread::Builder::new().spawn(copy);
        self.threads.push(thread.map_err(|error| cannot_write(path, &error))?);
        Ok(writer)
    }

    pub fn take_error(&self) -> Option<Failure> {
        self.errors.1.try_recv().ok()
    }

    /// Waits until all output is written. MiniZinc has ended, and its command has been dropped.
    pub fn finish(mut self) -> Result<(), Failure> {
        self.inherited.clear();
        self.threads.drain(..).for_each(|thread| _ = thread.join());
        self.take_error().map_or(Ok(()), Err)
    }
}

fn can_be_full(file: &File) -> bool {
    file.metadata().is_ok_and(|metadata| {
        #[cfg(unix)]
        if std::os::unix::fs::FileTypeExt::is_char_device(&metadata.file_type()) {
            return true;
        }
        metadata.is_file()
    })
}

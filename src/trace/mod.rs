//! Watching what the solver learns: each nogood in the model's own terms, and what went into it.
//!
//! A [`Trace`] goes to a file of JSON Lines, which `hallroot report` reads, or to an observer. It
//! never changes the search.
//!
//! ```
//! use hallroot::trace::{Event, Trace};
//! use hallroot::{Consistency, Model, Options};
//!
//! // Five pigeons in four holes.
//! let mut model = Model::new();
//! let hole = model.int_vars(5, 1..=4);
//! model.all_different(&hole).consistency(Consistency::Value);
//!
//! let (sender, events) = std::sync::mpsc::channel();
//! let mut trace = Trace::to_observer(move |event| _ = sender.send(event));
//! for (pigeon, &var) in hole.iter().enumerate() {
//!     trace = trace.name(var, format!("hole[{pigeon}]"));
//! }
//! model.solve(&Options::new().trace(&trace))?;
//!
//! let Ok(Event::Nogood(first)) = events.try_recv() else { panic!("nothing was learned") };
//! assert!(first.atoms.iter().all(|atom| atom.to_string().starts_with("hole[")));
//! assert_eq!(first.constraints, [0]);
//! # Ok::<(), hallroot::Error>(())
//! ```

mod events;
mod file;
mod legend;
mod recorder;

use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub use events::{Atom, Event, Fact, HallSet, Nogood};
pub(crate) use legend::{Item, Legend};

use crate::{Error, Var};
use file::TraceFile;
use recorder::{Recorder, Sink};

/// Where the events of runs go: see [`Options::trace`](crate::Options::trace).
///
/// Clones are handles to one trace, and share its settings. It can take several runs of one model
/// in turn, such as the calls of a [`Solver`](crate::Solver).
#[derive(Clone)]
#[must_use]
pub struct Trace(Arc<Mutex<Recorder>>);

impl std::fmt::Debug for Trace {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Trace").finish_non_exhaustive()
    }
}

impl Trace {
    /// Creates or empties the file at `path`. If writing fails later, the run ends with
    /// [`Error::Io`].
    pub fn to_file(path: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(Self::to(Sink::File(Box::new(TraceFile::create(path.as_ref())?))))
    }

    /// Calls `observer` with each event, one at a time, on the thread that had it. The search
    /// waits meanwhile. The observer must not use this trace.
    pub fn to_observer(observer: impl FnMut(Event) + Send + 'static) -> Self {
        Self::to(Sink::Observer(Box::new(observer)))
    }

    fn to(sink: Sink) -> Self {
        Self(Arc::new(Mutex::new(Recorder::new(sink))))
    }

    /// Keeps one nogood in `sample`. The default is 1, and 0 counts as that.
    pub fn sample(self, sample: u64) -> Self {
        self.recorder().sample = sample.max(1);
        self
    }

    /// Keeps a file within `bytes`, which count as at least 4096, by sampling ever more sparsely.
    /// The default is 100 MiB. It has no effect on an observer.
    pub fn max_size(self, bytes: u64) -> Self {
        if let Sink::File(file) = &mut self.recorder().sink {
            file.set_max_size(bytes);
        }
        self
    }

    /// Calls `var` by `name` in the text of atoms. The first name for a variable counts.
    pub fn name(self, var: impl Into<Var>, name: impl Into<String>) -> Self {
        self.recorder().names.push((var.into(), name.into().into()));
        self
    }

    /// A panic in an observer ends its run, and leaves the counts fit for another.
    pub(crate) fn recorder(&self) -> MutexGuard<'_, Recorder> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The least that [`Trace::max_size`] can be.
pub(crate) const LEAST_MAX_SIZE: u64 = 4096;
pub(crate) const DEFAULT_MAX_SIZE: u64 = 100 << 20;

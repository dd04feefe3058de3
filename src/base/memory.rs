//! Watching the memory of the process.
//!
//! The limit is on resident memory, since that is what the system kills a process for.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::{Duration, Instant};

/// A thread touches a few megabytes at most in this time.
pub(crate) const TIME_BETWEEN_LOOKS: Duration = Duration::from_millis(1);

/// The resident memory of the process in bytes, where the system tells it.
pub(crate) fn resident() -> Option<u64> {
    memory_stats::memory_stats().map(|usage| usage.physical_mem as u64)
}

/// The use at which a run is stopped, which leaves it room to end within `limit`.
pub(crate) fn stopping_point(limit: u64) -> u64 {
    limit - limit / 16
}

/// Tells whether a run has come near its limit, cheaply enough to be polled.
#[derive(Debug)]
pub(crate) struct MemoryGauge {
    limit: u64,
    started: Instant,
    /// In microseconds since `started`.
    next_look: AtomicU64,
    reached: AtomicBool,
}

impl MemoryGauge {
    pub fn new(limit: u64) -> Self {
        Self { limit, started: Instant::now(), next_look: 0.into(), reached: false.into() }
    }

    /// Looks again if it is time to. Once reached, the limit stays so.
    pub fn poll(&self) -> bool {
        let now = self.started.elapsed();
        if now.as_micros() as u64 >= self.next_look.load(Ordering::Relaxed) {
            self.next_look.store((now + TIME_BETWEEN_LOOKS).as_micros() as u64, Ordering::Relaxed);
            if resident().is_some_and(|used| used >= stopping_point(self.limit)) {
                self.reached.store(true, Ordering::Relaxed);
            }
        }
        self.was_reached()
    }

    pub fn was_reached(&self) -> bool {
        self.reached.load(Ordering::Relaxed)
    }
}

//! How far long work has got, for a display that watches from another thread.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

/// A counter that work raises and a display reads. It never affects a result.
#[derive(Debug, Default)]
pub struct Progress {
    stage: Mutex<(&'static str, Option<u64>)>,
    done: AtomicU64,
}

impl Progress {
    /// Starts a stage such as "sampling", with its number of steps if that is known.
    pub fn begin(&self, stage: &'static str, steps: Option<u64>) {
        *self.stage.lock().expect("no holder panics") = (stage, steps);
        self.done.store(0, Ordering::Relaxed);
    }

    /// Counts steps of the current stage.
    pub fn add(&self, steps: u64) {
        self.done.fetch_add(steps, Ordering::Relaxed);
    }
}

impl std::fmt::Display for Progress {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (stage, steps) = *self.stage.lock().expect("no holder panics");
        match (self.done.load(Ordering::Relaxed), steps) {
            (0, _) => write!(f, "{stage}"),
            (done, None) => write!(f, "{stage}: {done}"),
            (done, Some(steps)) => write!(f, "{stage}: {done} of {steps}"),
        }
    }
}

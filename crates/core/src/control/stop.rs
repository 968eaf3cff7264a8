use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// Tells long work when to give up: at a deadline, or when a shared flag is raised.
/// The default never fires by itself.
#[derive(Debug, Clone, Default)]
pub struct Stop {
    flag: Arc<AtomicBool>,
    deadline: Option<Instant>,
}

impl Stop {
    /// A stop that fires once `flag` is true, as a signal handler would set it.
    pub fn on_flag(flag: Arc<AtomicBool>) -> Self {
        Self { flag, deadline: None }
    }

    /// This stop, firing also when `time` has passed from now.
    pub fn within(&self, time: Option<Duration>) -> Self {
        let deadline = time.and_then(|time| Instant::now().checked_add(time));
        Self { flag: self.flag.clone(), deadline: deadline.into_iter().chain(self.deadline).min() }
    }

    /// This stop, firing only when its flag is raised.
    pub fn without_deadline(&self) -> Self {
        Self::on_flag(self.flag.clone())
    }

    /// Raises the flag, for this stop and all made from it.
    pub fn interrupt(&self) {
        self.flag.store(true, Ordering::Relaxed);
    }

    /// Whether the flag is raised.
    pub fn interrupted(&self) -> bool {
        self.flag.load(Ordering::Relaxed)
    }

    /// Whether the flag is raised or the deadline has passed.
    pub fn fired(&self) -> bool {
        self.interrupted() || self.remaining() == Some(Duration::ZERO)
    }

    /// The time left, if there is a deadline.
    pub fn remaining(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }
}

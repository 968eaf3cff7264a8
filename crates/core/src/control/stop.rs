use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use crate::Progress;

/// Tells long work when to give up: at a deadline, or when a shared flag is raised.
/// The default never fires by itself.
#[derive(Debug, Clone, Default)]
pub struct Stop {
    flag: Arc<AtomicBool>,
    deadline: Option<Instant>,
    /// How long the flag may be up before it counts.
    grace: Duration,
    /// The share by which any overtime past the deadline is cut.
    haste: f64,
    shared: Arc<Shared>,
}

/// What a stop shares with all that are made from it.
#[derive(Debug, Default)]
struct Shared {
    /// When the flag was first seen up.
    raised: OnceLock<Instant>,
    progress: Progress,
}

impl Stop {
    /// A stop that fires once `flag` is true, as a signal handler would set it.
    pub fn on_flag(flag: Arc<AtomicBool>) -> Self {
        Self { flag, ..Self::default() }
    }

    /// This stop, firing also when `time` has passed from now.
    pub fn within(&self, time: Option<Duration>) -> Self {
        let deadline = time.and_then(|time| Instant::now().checked_add(time));
        Self { deadline: deadline.into_iter().chain(self.deadline).min(), ..self.clone() }
    }

    /// This stop, firing only when its flag is raised.
    pub fn without_deadline(&self) -> Self {
        Self { deadline: None, ..self.clone() }
    }

    /// A stop that fires `extra` later than this one. It is for the work that turns what has been
    /// found into a result, which must go on after a deadline or Ctrl-C, but not for long.
    #[doc(hidden)]
    pub fn overtime(&self, extra: Duration) -> Self {
        let allowed = extra.mul_f64(1.0 - self.haste);
        let deadline = self.deadline.and_then(|deadline| deadline.checked_add(allowed));
        Self { deadline, grace: self.grace + extra, ..self.clone() }
    }

    /// This stop, firing also when this share of the time left has passed.
    #[doc(hidden)]
    pub fn share(&self, share: f64) -> Self {
        self.within(self.remaining().map(|time| time.mul_f64(share)))
    }

    /// As [`Stop::share`], but any overtime of up to a second falls within that share too.
    #[doc(hidden)]
    pub fn share_with_overtime(&self, share: f64) -> Self {
        let Some(time) = self.remaining().map(|time| time.mul_f64(share)) else {
            return self.clone();
        };
        let spare = (time / 2).min(Duration::from_secs(1));
        Self { haste: 1.0 - spare.as_secs_f64(), ..self.within(Some(time - spare)) }
    }

    /// Where the work that this stop governs says how far it has got.
    #[doc(hidden)]
    pub fn progress(&self) -> &Progress {
        &self.shared.progress
    }

    /// Raises the flag, for this stop and all made from it.
    pub fn interrupt(&self) {
        self.flag.store(true, Ordering::Relaxed);
    }

    /// Whether the flag is raised.
    pub fn interrupted(&self) -> bool {
        self.flag.load(Ordering::Relaxed)
            && self.shared.raised.get_or_init(Instant::now).elapsed() >= self.grace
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

//! The one place where an algorithm's value meets the offline optimum.
//!
//! [`evaluate`] measures algorithms on one instance, exactly or by sampling and in any order of
//! arrival. Every ratio comes with an interval, and with a [`Status`] that says what kind of number
//! it is. [`trace`] explains one arrival by arrival.

mod contender;
mod denominator;
mod digits;
mod evaluate;
mod expectation;
mod interval;
mod quick;
mod race;
mod sampler;
mod samples;
mod status;
mod trace;
mod trend;
mod witnessed;

pub use contender::Contender;
pub use digits::{directed, ratio_text};
pub use evaluate::{
    Difference, EvalOptions, Evaluation, Measured, Method, OptimumSummary, evaluate,
};
pub use status::Status;
pub use trace::{ArrivalTrace, NodeTrace, OfferTrace, Trace, trace};
pub use witnessed::Evidence;
// For the adversary, and outside the promise of compatibility.
#[doc(hidden)]
pub use {
    denominator::Witness,
    evaluate::{OneRun, run_once},
    quick::{QuickRatio, Quotient, Sampling},
    race::{Entrant, Finish, Racer},
    trace::traces,
    trend::Trend,
    witnessed::Witnessed,
};

/// What is said of a result in which a close call could not be settled.
#[doc(hidden)]
pub const ASSUMED_TIE: &str =
    "some scores could be neither told apart nor proved equal, and were taken as ties";

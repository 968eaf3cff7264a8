//! The one place where an algorithm's value meets the offline optimum.
//!
//! [`evaluate`] measures algorithms on one instance, exactly or by sampling and in any order of
//! arrival. Every ratio comes with an interval, and with a [`Status`] that says what kind of number
//! it is. [`trace`] explains one arrival by arrival.

mod digits;
mod evaluate;
mod status;
mod trace;

pub use digits::ratio_text;
pub use evaluate::{
    Contender, Difference, EvalOptions, Evaluation, Measured, Method, OptimumSummary, evaluate,
};
pub use status::Status;
pub use trace::{ArrivalTrace, NodeTrace, OfferTrace, Trace, trace};

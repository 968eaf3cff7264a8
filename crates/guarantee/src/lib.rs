//! Competitive ratios for all sizes, from both sides and with checked proofs.
//!
//! [`prove`] gives a [`Guarantee`]: a ratio that one rule has on every instance of a class, and one
//! that no algorithm beats there. [`Guarantee::verify`] checks both from the file alone.
//!
//! ```
//! use ratiolab_core::{Error, Stop};
//! use ratiolab_guarantee::{ProveRequest, prove};
//!
//! let mut request = ProveRequest::default();
//! request.p_max = "0.1".parse()?;
//! let guarantee = prove(&"priced".parse()?, &request, &Stop::default())?;
//! assert!(guarantee.lower().starts_with("0.641"));
//! assert!(guarantee.verify(&Stop::default())?.valid);
//! # Ok::<(), Error>(())
//! ```

mod copies;
mod propose;
mod request;
mod scale;
mod solve;
#[doc(hidden)]
pub mod tune;

pub use ratiolab_certificate::Guarantee;
pub use request::ProveRequest;
pub use solve::prove;
// For the runner, and outside the promise of compatibility.
#[doc(hidden)]
pub use {
    propose::screen,
    solve::{better_rule, lower_bound},
};

//! The model of online failure-aware assignment, its algorithms and their expectations.
//!
//! An [`Instance`] has nodes with capacities and a row of success probabilities per arrival. An
//! [`Algorithm`] sees one arrival at a time through a [`Turn`]. An [`Evaluator`] either samples the
//! algorithm's random choices or enumerates them, in `f64` or in [`Rational`]s. This crate does no
//! I/O.

pub mod algorithms;
mod builder;
mod chance;
mod error;
mod evaluator;
#[doc(hidden)]
pub mod formula;
mod instance;
mod labels;
mod ledger;
mod number;
mod order;
mod probability;
mod shortcuts;
pub mod statistics;
mod stop;
mod stream;
mod ties;
mod turn;

pub use algorithms::{Algorithm, AlgorithmSpec, Online};
pub use builder::InstanceBuilder;
pub use error::Error;
pub use evaluator::{EdgeTally, Evaluator};
pub use instance::{ArrivalId, Assignment, Instance, NodeId};
pub use labels::{Labels, Names};
pub use number::{Number, Rational, parse_rational, rational_text};
pub use order::Order;
pub use probability::Probability;
pub use stop::Stop;
pub use stream::{Rng, Stream};
pub use turn::{Offer, Ties, Turn, View};
// For the other crates of the workspace, and outside the promise of compatibility.
#[doc(hidden)]
pub use {builder::MatrixBuffer, error::nearest_name, ledger::Ledger, ties::compare_rounded};

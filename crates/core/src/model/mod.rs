//! The problem: instances, their orders of arrival, and what the nodes have been given.

mod builder;
mod instance;
mod labels;
mod ledger;
pub(crate) mod number;
mod order;
mod probability;
mod variants;
mod weight;
mod window;

pub use builder::{InstanceBuilder, MatrixBuffer};
pub use instance::{Assignment, Instance};
pub use labels::{Labels, Names};
pub use ledger::Ledger;
pub(crate) use ledger::{LEAST_OPEN, rounding_error};
pub use order::{Draw, Order};
pub use probability::Probability;
pub(crate) use variants::named;
pub use variants::{Benchmark, Model, Outcomes};
pub use weight::Weight;
pub use window::{LARGE_CAPACITY, open_after};

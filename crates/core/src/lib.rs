//! The model of online failure-aware assignment, its algorithms and their expectations.
//!
//! An [`Instance`] has nodes with capacities and a row of success probabilities per arrival. An
//! [`Algorithm`] sees one arrival at a time through a [`Turn`]. An [`Evaluator`] either samples the
//! algorithm's random choices or enumerates them, in `f64` or in [`Rational`]s. This crate does no
//! I/O.

pub mod algorithms;
mod arithmetic;
mod arrangements;
mod control;
mod error;
mod evaluator;
#[doc(hidden)]
pub mod formula;
mod ids;
mod model;
mod objective;
mod shortcuts;
mod turn;

pub use algorithms::{Algorithm, AlgorithmSpec, Online};
pub use arithmetic::rational::{Rational, parse_rational, rational_text};
pub use arithmetic::statistics;
pub use control::stop::Stop;
pub use control::stream::{Rng, Stream};
pub use error::Error;
pub use evaluator::{Assigner, EdgeTally, Evaluator};
pub use ids::{ArrivalId, NodeId};
pub use model::number::Number;
pub use model::{
    Assignment, Benchmark, Instance, InstanceBuilder, Labels, Names, Order, Outcomes, Probability,
    Weight,
};
pub use objective::Objective;
pub use turn::{Offer, Ties, Turn, View};
// For the other crates of the workspace, and outside the promise of compatibility.
#[doc(hidden)]
pub use {
    algorithms::Needs,
    arithmetic::real::{Calculator, Doubt, Real},
    arrangements::next_arrangement,
    control::{progress::Progress, request},
    error::nearest_name,
    evaluator::{Batch, Tuning},
    model::{Draw, LARGE_CAPACITY, Ledger, MatrixBuffer, Model, open_after},
    objective::{NodeState, Successes},
    shortcuts::{lockstep::LANES, separable::Separable, sketch},
    turn::{
        guest::Dice,
        state::{Past, State},
        ties::compare_rounded,
    },
};

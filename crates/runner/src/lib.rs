//! Measuring ratios, one instance at a time or as whole experiments.
//!
//! [`evaluate`] measures algorithms on one instance. An [`Experiment`] is a TOML config split into
//! independent seeded tasks, whose results go to a durable store. It runs on a laptop, in shards or
//! through [`slurm`], and always gives the same table.

mod config;
mod error;
mod evaluate;
mod execute;
mod experiment;
mod files;
mod job;
mod key;
mod manifest;
mod merge;
mod plan;
mod publish;
mod rows;
pub mod slurm;
mod status;
mod store;
mod trace;
mod worker;

pub use error::Error;
pub use evaluate::{
    Contender, Difference, EvalOptions, Evaluation, Measured, Method, OptimumSummary, evaluate,
};
pub use execute::{RunOptions, RunReport, Shard};
pub use experiment::Experiment;
pub use merge::merge;
pub use publish::plot;
pub use status::{BlockStatus, FailedTask, StatusReport, status};
pub use trace::{ArrivalTrace, NodeTrace, OfferTrace, Trace, trace};

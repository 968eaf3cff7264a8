//! Whole experiments.
//!
//! An [`Experiment`] is a TOML config split into independent seeded tasks, whose results go to a
//! durable store. It runs on a laptop, in shards or through [`slurm`], and always gives the same
//! table.

mod config;
mod drawing;
mod error;
mod execute;
mod experiment;
mod files;
mod folders;
mod holding;
mod inputs;
mod job;
mod key;
mod known;
mod manifest;
mod merge;
mod plan;
mod plot;
mod publish;
mod repeating;
mod rows;
mod shard;
mod sharing;
mod shell;
pub mod slurm;
mod source;
mod status;
mod store;
mod syntax;
mod tasks;
mod threads;
mod tuning;
mod upgrade;
mod worker;

pub use error::Error;
pub use execute::{RunOptions, RunReport};
pub use experiment::Experiment;
pub use merge::merge;
pub use plot::plot;
pub use shard::Shard;
pub use status::{BlockStatus, FailedTask, StatusReport, status};
// These live in `ratiolab-ratio`, and were released under this crate's name.
pub use ratiolab_ratio::{
    ArrivalTrace, Contender, Difference, EvalOptions, Evaluation, Measured, Method, NodeTrace,
    OfferTrace, OptimumSummary, Trace, evaluate, trace,
};
// For the command line, and outside the promise of compatibility.
#[doc(hidden)]
pub use {
    folders::{Invocation, default_folder, save_explanation, save_survey, save_tuning},
    known::{Known, class_of},
    repeating::Held,
    shell::command_line,
    threads::{alone_if, thread_pool},
    tuning::{TuneOptions, TuneRequest, Tuning},
};

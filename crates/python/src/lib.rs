//! The native half of the Python package. Results cross as JSON, and the Python half gives them
//! their types.

mod adversary;
mod algorithms;
mod assigner;
mod background;
mod error;
mod evaluate;
mod experiment;
mod explain;
mod instance;
mod tune;

use std::collections::BTreeMap;
use std::ffi::OsString;

use pyo3::prelude::*;
use ratiolab_core::request::{Request, whole};

/// The options of a request that were given, by name and as text.
type Settings = BTreeMap<String, String>;

fn request<R: Request>(settings: Settings) -> PyResult<R> {
    R::from_pairs(settings).map_err(error::invalid)
}

/// Takes out the steps allowed. Unless they are given, a time lifts the `usual` limit on them.
fn take_work(settings: &mut Settings, usual: u64) -> PyResult<u64> {
    match settings.remove("work") {
        Some(text) => whole(&text).map_err(|cause| error::invalid(format!("work: {cause}"))),
        None => Ok(if settings.contains_key("time") { u64::MAX } else { usual }),
    }
}

/// Runs the command. `program` is how a job of its own would call it again.
#[pyfunction]
fn main(py: Python, program: Vec<OsString>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| ratiolab::main_as(program, arguments))
}

#[pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use super::{
        adversary::{game, prove, search, search_part, shuffled_game, verify},
        algorithms::{Offer, Turn},
        assigner::Assigner,
        evaluate::{evaluate, optimum, run_once},
        experiment::Config,
        explain::explain,
        instance::Instance,
        main,
        tune::tune,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_init]
    fn init(_module: &Bound<'_, PyModule>) -> PyResult<()> {
        ratiolab_core::algorithms::set_class_loader(super::algorithms::load_class);
        Ok(())
    }
}

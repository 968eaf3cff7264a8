//! Algorithms that are written in Python.

mod class;
mod function;
mod numbers;
mod row;
mod turn;

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use ratiolab_core::algorithms::{ClassSource, split_list, sweep};
use ratiolab_core::{Error, Online, Stop};
use ratiolab_ratio::Contender;

use crate::error::invalid;
use class::Class;
use function::Function;

pub use function::Offer;
pub use turn::Turn;

/// An algorithm as the Python half hands it over.
#[derive(FromPyObject)]
pub enum Algorithm {
    /// Names and formulas, with the values of each constant.
    Text(String, Vec<(String, Vec<String>)>),
    /// A name, a function or a maker of objects, and `top`, `draw`, `class` or `forecasting class`.
    Object(String, Py<PyAny>, String),
}

impl Algorithm {
    pub fn contenders(self, caller: &Caller) -> PyResult<Vec<Contender>> {
        let (name, object, kind) = match self {
            Self::Object(name, object, kind) => (name, object, kind),
            Self::Text(list, constants) => {
                let read = |file: &str| {
                    ratiolab_instances::read_text(file.as_ref())
                        .map_err(|error| Error::Invalid(error.to_string()))
                };
                let sweeps = split_list(&list).map(|text| sweep(text, &constants, read));
                let sweeps = sweeps.collect::<Result<Vec<_>, _>>().map_err(invalid)?;
                return Ok(sweeps.into_iter().flatten().map(Contender::Spec).collect());
            }
        };
        let algorithm: Arc<dyn Online> = match kind.as_str() {
            "top" | "draw" => Arc::new(Function::new(object, kind == "draw", caller.clone())),
            _ => Arc::new(Class::new(object, kind == "forecasting class", caller.clone())),
        };
        Ok(vec![Contender::Custom(name, algorithm)])
    }

    /// A maker of objects, given these constants too.
    pub fn with_constants(
        &self,
        constants: &BTreeMap<String, String>,
        caller: &Caller,
    ) -> Result<Contender, Error> {
        let Self::Object(name, maker, kind) = self else { unreachable!("text has a spec") };
        // This is also needed to make a result after an interrupt, which `caller` would refuse.
        let bound = Caller { stop: Stop::default(), ..caller.clone() }.call(|py| {
            let module = py.import("ratiolab._algorithm")?;
            Ok(module.call_method1("with_constants", (maker, constants))?.unbind())
        })?;
        let class = Class::new(bound, kind == "forecasting class", caller.clone());
        Ok(Contender::Custom(name.clone(), Arc::new(class)))
    }

    /// The same, for a call that takes one algorithm.
    pub fn contender(self, caller: &Caller) -> PyResult<Contender> {
        let all: Result<[Contender; 1], _> = self.contenders(caller)?.try_into();
        all.map(|[one]| one)
            .map_err(|_| invalid("this takes one algorithm, with one value for each constant"))
    }
}

/// Whether an algorithm runs in the interpreter.
pub fn is_python(contender: &Contender) -> bool {
    contender.spec().is_none_or(|spec| spec.is_class())
}

/// Makes the algorithm of a class that a command or a config names.
pub fn load_class(
    ClassSource { file, text, name, constants }: ClassSource,
) -> Result<Arc<dyn Online>, Error> {
    let (maker, uses_forecasts) = Caller::default().call(|py| {
        let module = py.import("ratiolab._algorithm")?;
        module.call_method1("load_class", (file, text, name, constants))?.extract()
    })?;
    Ok(Arc::new(Class::new(maker, uses_forecasts, Caller::default())))
}

/// Calls into Python, and keeps the first exception for the user's own call to raise.
#[derive(Clone, Default)]
pub struct Caller {
    pub stop: Stop,
    raised: Arc<Mutex<Option<PyErr>>>,
}

impl Caller {
    fn call<T>(&self, work: impl FnOnce(Python) -> PyResult<T>) -> Result<T, Error> {
        if self.stop.interrupted() {
            return Err(Error::Interrupted);
        }
        Python::attach(|py| {
            work(py).map_err(|exception| {
                let trace = exception.traceback(py).and_then(|trace| trace.format().ok());
                let error = Error::Algorithm(
                    format!("{exception}\n{}", trace.unwrap_or_default()).trim_end().into(),
                );
                self.raised.lock().expect("no holder panics").get_or_insert(exception);
                error
            })
        })
    }

    /// Raises the exception that was kept, if there is one.
    pub fn raise(&self) -> PyResult<()> {
        self.raised.lock().expect("no holder panics").take().map_or(Ok(()), Err)
    }
}

fn unknown_remaining() -> PyErr {
    PyValueError::new_err("`remaining` is not known; give the Assigner the number of `arrivals`")
}

fn no_budget() -> PyErr {
    pyo3::exceptions::PyValueError::new_err(
        "`left` is the unspent budget, so it needs the objective `budget`",
    )
}

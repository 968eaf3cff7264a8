//! Errors as Python raises them.

use std::fmt::Display;

use pyo3::PyErr;
use pyo3::exceptions::PyValueError;

pub fn invalid<E: Display>(error: E) -> PyErr {
    PyValueError::new_err(error.to_string())
}

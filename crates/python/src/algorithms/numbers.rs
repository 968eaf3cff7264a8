//! Floats and fractions, on their way to Python and back.

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyInt, PyType};
use ratiolab_core::{Dice, Number, Rational};

/// A run's dice, in either arithmetic.
pub enum Lent {
    Floats(Dice<f64>),
    Fractions(Dice<Rational>),
}

/// A number that can cross to Python and back.
pub trait Crossing: Number {
    /// The dice as a turn holds them, and back.
    fn lend(dice: Dice<Self>) -> Lent;
    fn reclaim(lent: Lent) -> Option<Dice<Self>>;
    fn to_python(&self, py: Python) -> PyResult<Py<PyAny>>;
    /// `None` if the value has lost its exactness.
    fn from_python(value: &Bound<PyAny>) -> PyResult<Option<Self>>;
}

impl Crossing for f64 {
    fn lend(dice: Dice<Self>) -> Lent {
        Lent::Floats(dice)
    }

    fn reclaim(lent: Lent) -> Option<Dice<Self>> {
        if let Lent::Floats(dice) = lent { Some(dice) } else { None }
    }

    fn to_python(&self, py: Python) -> PyResult<Py<PyAny>> {
        self.into_py_any(py)
    }

    fn from_python(value: &Bound<PyAny>) -> PyResult<Option<Self>> {
        match value.extract::<f64>()? {
            score if score.is_nan() => {
                Err(PyValueError::new_err("the algorithm gave NaN as a score or a weight"))
            }
            score => Ok(Some(score)),
        }
    }
}

fn fraction_type(py: Python<'_>) -> PyResult<&Bound<'_, PyType>> {
    static FRACTION: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    FRACTION.import(py, "fractions", "Fraction")
}

impl Crossing for Rational {
    fn lend(dice: Dice<Self>) -> Lent {
        Lent::Fractions(dice)
    }

    fn reclaim(lent: Lent) -> Option<Dice<Self>> {
        if let Lent::Fractions(dice) = lent { Some(dice) } else { None }
    }

    fn to_python(&self, py: Python) -> PyResult<Py<PyAny>> {
        Ok(fraction_type(py)?.call1((self.to_string(),))?.unbind())
    }

    fn from_python(value: &Bound<PyAny>) -> PyResult<Option<Self>> {
        let fraction = fraction_type(value.py())?;
        if let Ok(whole) = value.extract::<i64>() {
            return Ok(Some(whole.into()));
        }
        if !value.is_instance_of::<PyInt>() && !value.is_instance(fraction)? {
            return Ok(None);
        }
        Ok(fraction.call1((value,))?.str()?.to_string().parse().ok())
    }
}

//! A Python function that scores each feasible node, as an algorithm.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::sync::{Arc, Mutex};

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyInt, PyType};
use ratiolab_core::{Algorithm, Error, Number, Rational, Stop, Ties, Turn, View, compare_rounded};

/// The first calls are made twice, to catch a function that has randomness of its own.
const CHECKED_CALLS: u32 = 64;

/// A feasible node of the current arrival.
#[pyclass(frozen, module = "ratiolab")]
pub struct Offer {
    #[pyo3(get)]
    node: u32,
    #[pyo3(get)]
    p: Py<PyAny>,
    #[pyo3(get)]
    gain: Py<PyAny>,
    #[pyo3(get)]
    full: Py<PyAny>,
    #[pyo3(get)]
    open: Py<PyAny>,
    #[pyo3(get)]
    mass: Py<PyAny>,
    #[pyo3(get)]
    weight: Py<PyAny>,
    #[pyo3(get)]
    load: u32,
    #[pyo3(get)]
    capacity: u64,
    #[pyo3(get)]
    seen: u64,
    #[pyo3(get)]
    remaining: usize,
    #[pyo3(get)]
    s: usize,
    rank: f64,
    asked_rank: AtomicBool,
}

#[pymethods]
impl Offer {
    #[getter]
    fn rank(&self) -> f64 {
        self.asked_rank.store(true, Ordering::Relaxed);
        self.rank
    }
}

/// A number that can cross to Python and back.
trait Crossing: Number {
    fn to_python(&self, py: Python) -> PyResult<Py<PyAny>>;
    /// `None` if the value has lost its exactness.
    fn from_python(value: &Bound<PyAny>) -> PyResult<Option<Self>>;
}

impl Crossing for f64 {
    fn to_python(&self, py: Python) -> PyResult<Py<PyAny>> {
        self.into_py_any(py)
    }

    fn from_python(value: &Bound<PyAny>) -> PyResult<Option<Self>> {
        match value.extract::<f64>()? {
            score if score.is_nan() => {
                Err(PyValueError::new_err("the algorithm's function returned NaN"))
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
    fn to_python(&self, py: Python) -> PyResult<Py<PyAny>> {
        Ok(fraction_type(py)?.call1((self.to_string(),))?.unbind())
    }

    fn from_python(value: &Bound<PyAny>) -> PyResult<Option<Self>> {
        let fraction = fraction_type(value.py())?;
        if !value.is_instance_of::<PyInt>() && !value.is_instance(fraction)? {
            return Ok(None);
        }
        Ok(fraction.call1((value,))?.str()?.to_string().parse().ok())
    }
}

pub struct Callback {
    function: Py<PyAny>,
    draws: bool,
    calls: AtomicU32,
    stop: Stop,
    raised: Arc<Mutex<Option<PyErr>>>,
}

impl Callback {
    pub fn new(
        function: Py<PyAny>,
        draws: bool,
        stop: Stop,
        raised: Arc<Mutex<Option<PyErr>>>,
    ) -> Self {
        Self { function, draws, calls: AtomicU32::new(0), stop, raised }
    }

    /// The outer error is Python's, and the inner one says that there is no exact score.
    fn score<N: Crossing>(
        &self,
        py: Python,
        view: &View<N>,
        offer: ratiolab_core::Offer,
    ) -> PyResult<Result<N, Error>> {
        let argument = Bound::new(
            py,
            Offer {
                node: offer.node().0,
                p: view.p(offer).to_python(py)?,
                gain: view.gain(offer).to_python(py)?,
                full: view.full(offer).to_python(py)?,
                open: view.open(offer).to_python(py)?,
                mass: view.mass(offer).to_python(py)?,
                weight: view.weight(offer).to_python(py)?,
                load: view.load(offer),
                capacity: view.capacity(offer),
                seen: view.memory(offer).float() as u64,
                remaining: view.remaining(),
                s: view.slots(),
                // An enumeration has no ranks. If the function reads this one, the enumeration is
                // called off.
                rank: view.peek_rank(offer).unwrap_or(0.5),
                asked_rank: AtomicBool::new(false),
            },
        )?;
        let call = || N::from_python(&self.function.bind(py).call1((&argument,))?);
        let score = call()?;
        if self.calls.load(Ordering::Relaxed) < CHECKED_CALLS {
            self.calls.fetch_add(1, Ordering::Relaxed);
            if call()? != score {
                return Err(PyValueError::new_err(
                    "the algorithm's function gave one offer two scores; take randomness only \
                     from offer.rank or from Draw, and keep no state",
                ));
            }
        }
        let rank = if argument.get().asked_rank.load(Ordering::Relaxed) {
            view.rank(offer)
        } else {
            Ok(0.0)
        };
        Ok(rank.and(
            score.ok_or(Error::NoExactValue("the function returned a float when given fractions")),
        ))
    }
}

impl<N: Crossing> Algorithm<N> for Callback {
    fn choose(&self, turn: &mut Turn<N>) -> Result<(), Error> {
        if self.stop.interrupted() {
            return Err(Error::Interrupted);
        }
        for offer in turn.view.offers() {
            turn.view.remember(offer, turn.view.memory(offer) + &N::ONE);
        }
        let scores = Python::attach(|py| {
            let score = |offer| {
                self.score(py, &turn.view, offer).unwrap_or_else(|exception| {
                    self.raised.lock().expect("no holder panics").get_or_insert(exception);
                    self.stop.interrupt();
                    Err(Error::Interrupted)
                })
            };
            turn.view.offers().map(score).collect::<Result<Vec<N>, _>>()
        })?;
        let slots = turn.view.slots();
        if self.draws {
            return turn.take_drawn(slots, |_, offer| scores[offer.position()].clone());
        }
        turn.keep_best(slots, Ties::LowestIndex, |_, a, b| {
            let (a, b) = (&scores[a.position()], &scores[b.position()]);
            let exact = N::EXACT.then(|| a.partial_cmp(b)).flatten();
            exact.unwrap_or_else(|| compare_rounded(a.float(), b.float()))
        });
        turn.take_shortlist();
        Ok(())
    }
}

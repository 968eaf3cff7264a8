//! A Python function that scores each feasible node, as an algorithm.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use ratiolab_core::{Algorithm, Error, Ties, Turn, View, compare_rounded};

use super::numbers::Crossing;
use super::{Caller, no_budget, unknown_remaining};

/// The first calls are made twice, to catch a function that has randomness of its own.
const CHECKED_CALLS: u64 = 64;
/// So many calls are kept for the audit, from the first and again from each doubling of their number.
const KEPT_CALLS: u64 = 256;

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
    bid: Py<PyAny>,
    #[pyo3(get)]
    least: Py<PyAny>,
    left: Option<Py<PyAny>>,
    #[pyo3(get)]
    load: u32,
    #[pyo3(get)]
    capacity: u64,
    #[pyo3(get)]
    seen: u64,
    remaining: Option<usize>,
    #[pyo3(get)]
    s: usize,
    rank: f64,
    asked_rank: AtomicBool,
}

#[pymethods]
impl Offer {
    #[getter]
    fn remaining(&self) -> PyResult<usize> {
        self.remaining.ok_or_else(unknown_remaining)
    }

    #[getter]
    fn left(&self) -> PyResult<&Py<PyAny>> {
        self.left.as_ref().ok_or_else(no_budget)
    }

    #[getter]
    fn rank(&self) -> f64 {
        self.asked_rank.store(true, Ordering::Relaxed);
        self.rank
    }
}

pub struct Function {
    function: Py<PyAny>,
    draws: bool,
    caller: Caller,
    calls: AtomicU64,
    /// Some of the offers, each with the score that it got.
    kept: Mutex<Vec<(Py<Offer>, Py<PyAny>)>>,
}

impl Function {
    pub fn new(function: Py<PyAny>, draws: bool, caller: Caller) -> Self {
        Self { function, draws, caller, calls: AtomicU64::new(0), kept: Mutex::default() }
    }

    fn ask_again(&self, offer: &Bound<Offer>, score: &Bound<PyAny>) -> PyResult<()> {
        let again = self.function.bind(offer.py()).call1((offer,))?;
        if again.eq(score)? {
            return Ok(());
        }
        Err(PyValueError::new_err(format!(
            "the algorithm's function gave one offer two scores, {score} and {again}. It must keep no state, and take randomness only from offer.rank or from Draw; a class with a method `choose` may keep state"
        )))
    }

    /// Asks for the kept scores again, the latest first. State that has grown since changes them.
    fn ask_all_again(&self, py: Python) -> PyResult<()> {
        let bound = |(offer, score): &(Py<Offer>, Py<PyAny>)| {
            (offer.bind(py).clone(), score.bind(py).clone())
        };
        let kept: Vec<_> = self.kept.lock().expect("no holder panics").iter().map(bound).collect();
        kept.iter().rev().try_for_each(|(offer, score)| self.ask_again(offer, score))
    }

    /// Counts a call, and now and then checks it or keeps it.
    fn watch(&self, offer: &Bound<Offer>, score: &Bound<PyAny>) -> PyResult<()> {
        let number = self.calls.fetch_add(1, Ordering::Relaxed);
        if number < CHECKED_CALLS {
            self.ask_again(offer, score)?;
        }
        if number.is_multiple_of((number / KEPT_CALLS).next_power_of_two()) {
            self.kept
                .lock()
                .expect("no holder panics")
                .push((offer.clone().unbind(), score.clone().unbind()));
        }
        // A long search should not have to end before it is known to be worthless.
        let is_due = number.is_power_of_two() && number > KEPT_CALLS * KEPT_CALLS;
        if is_due { self.ask_all_again(offer.py()) } else { Ok(()) }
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
                bid: view.bid(offer).to_python(py)?,
                least: view.least(offer).to_python(py)?,
                left: view.left(offer).map(|left| left.to_python(py)).transpose()?,
                load: view.load(offer),
                capacity: view.capacity(offer),
                seen: view.memory(offer).float() as u64,
                remaining: view.known_remaining(),
                s: view.slots(),
                // An enumeration has no ranks. If the function reads this one, the enumeration is
                // called off.
                rank: view.peek_rank(offer).unwrap_or(0.5),
                asked_rank: AtomicBool::new(false),
            },
        )?;
        let answer = self.function.bind(py).call1((&argument,))?;
        let score = N::from_python(&answer)?;
        self.watch(&argument, &answer)?;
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

impl<N: Crossing> Algorithm<N> for Function {
    fn choose(&self, turn: &mut Turn<N>) -> Result<(), Error> {
        for offer in turn.view.offers() {
            turn.view.remember(offer, turn.view.memory(offer) + &N::ONE);
        }
        let scores = self.caller.call(|py| {
            let scores = turn.view.offers().map(|offer| self.score(py, &turn.view, offer));
            scores.collect::<PyResult<Result<Vec<N>, Error>>>()
        })??;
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

    fn audit(&self) -> Result<(), Error> {
        self.caller.call(|py| self.ask_all_again(py))
    }
}

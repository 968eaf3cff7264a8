//! A Python class as an algorithm. A fresh object serves each run.
//!
//! An enumeration goes back to earlier arrivals, and an object's state cannot be undone. So a new
//! object is then played the turns up to there. It must act as the old one did, which also catches
//! state and randomness that are kept outside it.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::PyBool;
use ratiolab_core::{Algorithm, Error, Needs, NodeId, State};

use super::Caller;
use super::numbers::Crossing;
use super::row::Row;
use super::turn::{Turn, not_repeatable};

/// The most offers that are kept for the audit.
const KEPT_OFFERS: usize = 200_000;
/// The audit plays about so many turns, and each kept run within these numbers of times. A coin of
/// the class's own passes each time with a chance of 1/2.
const AUDITED_TURNS: usize = 20_000;
const AUDITS: (usize, usize) = (2, 40);

/// A turn, and the nodes that were chosen in it.
struct Played {
    turn: Py<Turn>,
    nodes: Vec<NodeId>,
}

impl Played {
    fn copy(&self, py: Python) -> Self {
        Self { turn: self.turn.clone_ref(py), nodes: self.nodes.clone() }
    }
}

/// The object of one run.
struct Run {
    object: Py<PyAny>,
    turns: usize,
    /// Those turns, if the run is enumerated.
    path: Vec<Played>,
    /// Its place among the kept runs, for as long as its turns go there too.
    kept_as: Option<usize>,
}

/// The run in hand, once it has had a turn.
#[derive(Default)]
struct Current(Option<Run>);

impl State for Current {
    fn restart(&mut self) {
        self.0 = None;
    }

    /// The next turn sees that its number has fallen, and makes a new object then.
    fn rewind(&mut self, _turn: usize) {}
}

#[derive(Default)]
struct Kept {
    runs: Vec<Vec<Played>>,
    offers: usize,
}

pub struct Class {
    maker: Py<PyAny>,
    uses_forecasts: bool,
    caller: Caller,
    runs: AtomicU64,
    /// The starts of the first run, the second, the fourth and so on.
    kept: Mutex<Kept>,
}

impl Class {
    pub fn new(maker: Py<PyAny>, uses_forecasts: bool, caller: Caller) -> Self {
        Self { maker, uses_forecasts, caller, runs: AtomicU64::new(0), kept: Mutex::default() }
    }

    fn start(&self, py: Python) -> PyResult<Run> {
        let is_kept = (self.runs.fetch_add(1, Ordering::Relaxed) + 1).is_power_of_two();
        let kept_as = is_kept.then(|| {
            let mut kept = self.kept.lock().expect("no holder panics");
            kept.runs.push(Vec::new());
            kept.runs.len() - 1
        });
        Ok(Run { object: self.maker.call0(py)?, turns: 0, path: Vec::new(), kept_as })
    }

    /// A fresh object that has been played these turns.
    fn replay(&self, py: Python, path: &[Played]) -> PyResult<Py<PyAny>> {
        let object = self.maker.call0(py)?;
        for Played { turn, nodes } in path {
            turn.try_borrow_mut(py)?.begin_replay();
            let again = choose(object.bind(py), turn.bind(py));
            let asked_the_same = turn.try_borrow_mut(py)?.end_replay();
            if again? != *nodes || !asked_the_same {
                return Err(not_repeatable());
            }
        }
        Ok(object)
    }

    /// The outer error is Python's, and the inner one calls off this kind of run.
    fn play<N: Crossing>(
        &self,
        py: Python,
        run: &mut Run,
        turn: &mut ratiolab_core::Turn<N>,
    ) -> PyResult<Result<Vec<NodeId>, Error>> {
        if run.turns != turn.view.turns_before() {
            (run.turns, run.kept_as) = (turn.view.turns_before(), None);
            run.path.truncate(run.turns);
            run.object = self.replay(py, &run.path)?;
        }
        let shown = Bound::new(py, Turn::new(Row::of(py, &turn.view, self.uses_forecasts)?))?;
        let (nodes, halt) = turn.with_dice(|dice| {
            shown.borrow_mut().begin(dice);
            let nodes = choose(run.object.bind(py), &shown);
            let (dice, halt) = shown.borrow_mut().end();
            (dice, (nodes, halt))
        });
        if let Some(error) = halt {
            return Ok(Err(error));
        }
        let played = Played { turn: shown.unbind(), nodes: nodes? };
        if let Some(place) = run.kept_as {
            let mut kept = self.kept.lock().expect("no holder panics");
            kept.runs[place].push(played.copy(py));
            kept.offers += turn.view.offers().len() + 10;
            run.kept_as = run.kept_as.filter(|_| kept.offers < KEPT_OFFERS);
        }
        run.turns += 1;
        run.path.extend(turn.view.is_enumerated().then(|| played.copy(py)));
        Ok(Ok(played.nodes))
    }

    fn replay_kept(&self, py: Python) -> PyResult<()> {
        let copy = |run: &Vec<Played>| run.iter().map(|played| played.copy(py)).collect::<Vec<_>>();
        let runs: Vec<_> =
            self.kept.lock().expect("no holder panics").runs.iter().map(copy).collect();
        let turns = runs.iter().map(Vec::len).sum::<usize>().max(1);
        for _ in 0..(AUDITED_TURNS / turns).clamp(AUDITS.0, AUDITS.1) {
            runs.iter().rev().try_for_each(|run| self.replay(py, run).map(drop))?;
        }
        Ok(())
    }
}

/// The nodes that an object takes, ascending. It may answer with one, with several, or with `None`.
fn choose(object: &Bound<PyAny>, turn: &Bound<Turn>) -> PyResult<Vec<NodeId>> {
    let answer = object.call_method1(intern!(object.py(), "choose"), (turn,))?;
    let items = match answer.try_iter() {
        _ if answer.is_none() => Vec::new(),
        Ok(items) => items.collect::<PyResult<_>>()?,
        Err(_) => vec![answer],
    };
    let turn = turn.try_borrow()?;
    let Row { nodes: offered, slots, .. } = turn.offers();
    let node = |item: &Bound<PyAny>| {
        let index = item.extract::<i64>().ok().filter(|_| !item.is_instance_of::<PyBool>());
        let index = index.ok_or_else(|| {
            PyTypeError::new_err(format!(
                "`choose` returns a node, a list of nodes or None, and {item:?} is no node"
            ))
        })?;
        let node = u32::try_from(index)
            .ok()
            .map(NodeId)
            .filter(|node| offered.binary_search(node).is_ok());
        node.ok_or_else(|| PyValueError::new_err(format!("`choose` returned node {index}, which is not in turn.nodes; the node at place k of the arrays is turn.nodes[k]")))
    };
    let mut nodes = items.iter().map(node).collect::<PyResult<Vec<_>>>()?;
    nodes.sort_unstable();
    if nodes.len() > *slots || !nodes.is_sorted_by(|a, b| a < b) {
        return Err(PyValueError::new_err(format!(
            "`choose` returned {} nodes, but may return at most s = {slots}, all different",
            nodes.len()
        )));
    }
    Ok(nodes)
}

impl<N: Crossing> Algorithm<N> for Class {
    fn choose(&self, turn: &mut ratiolab_core::Turn<N>) -> Result<(), Error> {
        let nodes = turn.with_rewinding(|turn, Current(run)| {
            self.caller.call(|py| {
                let started = run.take().map_or_else(|| self.start(py), Ok)?;
                self.play(py, run.insert(started), turn)
            })
        })??;
        turn.keep_if(|_, offer| nodes.binary_search(&offer.node()).is_ok());
        turn.take_shortlist();
        Ok(())
    }

    fn needs(&self) -> Needs {
        Needs { forecasts: self.uses_forecasts, is_foreign: true, ..Needs::default() }
    }

    fn audit(&self) -> Result<(), Error> {
        self.caller.call(|py| self.replay_kept(py))
    }
}

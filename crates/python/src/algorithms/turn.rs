//! What a Python class is handed for one arrival: the row, and its only source of chance.
//!
//! A turn keeps the answers that it gave, so that it can be played again to a fresh object.

use std::cmp::Ordering;

use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::intern;
use pyo3::prelude::*;
use ratiolab_core::{Dice, Error, NodeId, Stream, compare_rounded};

use super::numbers::{Crossing, Lent};
use super::row::{Real, Row, floats, integers};
use super::unknown_remaining;

/// Why an answer is missing.
enum Failure {
    Python(PyErr),
    /// This kind of run has none, and another kind must be tried.
    Run(Error),
}

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Self {
        Self::Python(error)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Question {
    Best { count: usize, is_ranked: bool },
    Draw { count: usize },
    Point,
    Ranks,
}

#[derive(Clone)]
enum Answer {
    Places(Vec<usize>),
    Point(f64),
    Ranks(Stream),
}

/// A question's scores or weights, each with its place.
type Numbers<'py> = [(usize, Bound<'py, PyAny>)];

struct Exchange {
    question: Question,
    numbers: Vec<(usize, f64)>,
    answer: Answer,
}

enum Mode {
    Live(Box<Lent>),
    /// With the number of exchanges repeated so far.
    Replay(usize),
    Over,
}

/// One arrival.
#[pyclass(module = "ratiolab")]
pub struct Turn {
    row: Row,
    mode: Mode,
    exchanges: Vec<Exchange>,
    /// What calls off the run, even if the class catches the exception.
    halt: Option<Error>,
}

pub fn not_repeatable() -> PyErr {
    PyValueError::new_err(
        "a fresh object of the algorithm's class acted differently on the same arrivals. Keep all state on `self`, and take all randomness from the turn: turn.draw, turn.choice, turn.best, turn.random or turn.rank",
    )
}

impl Turn {
    pub(super) fn new(row: Row) -> Self {
        Self { row, mode: Mode::Over, exchanges: Vec::new(), halt: None }
    }

    pub(super) fn offers(&self) -> &Row {
        &self.row
    }

    pub(super) fn begin<N: Crossing>(&mut self, dice: Dice<N>) {
        self.mode = Mode::Live(Box::new(N::lend(dice)));
    }

    /// Gives the dice back, and the reason if the run must be called off.
    pub(super) fn end<N: Crossing>(&mut self) -> (Dice<N>, Option<Error>) {
        let Mode::Live(lent) = std::mem::replace(&mut self.mode, Mode::Over) else {
            unreachable!("the turn has begun");
        };
        (N::reclaim(*lent).expect("a run has one arithmetic"), self.halt.take())
    }

    pub(super) fn begin_replay(&mut self) {
        self.mode = Mode::Replay(0);
    }

    /// Whether the replay asked all the questions again.
    pub(super) fn end_replay(&mut self) -> bool {
        matches!(std::mem::replace(&mut self.mode, Mode::Over), Mode::Replay(asked) if asked == self.exchanges.len())
    }

    fn ask(&mut self, question: Question, numbers: &Numbers) -> PyResult<Answer> {
        let rounded = numbers.iter().map(|(place, number)| Ok((*place, number.extract::<f64>()?)));
        let rounded = rounded.collect::<PyResult<Vec<_>>>()?;
        let outcome = match &mut self.mode {
            Mode::Over => {
                return Err(PyRuntimeError::new_err(
                    "this turn is over; use the one that `choose` was given",
                ));
            }
            Mode::Replay(asked) => {
                let earlier = self
                    .exchanges
                    .get(*asked)
                    .filter(|earlier| earlier.question == question && earlier.numbers == rounded);
                *asked += 1;
                return earlier.map(|earlier| earlier.answer.clone()).ok_or_else(not_repeatable);
            }
            Mode::Live(lent) => match &mut **lent {
                Lent::Floats(dice) => answer(dice, &self.row.nodes, question, numbers),
                Lent::Fractions(dice) => answer(dice, &self.row.nodes, question, numbers),
            },
        };
        match outcome {
            Ok(answer) => {
                self.exchanges.push(Exchange {
                    question,
                    numbers: rounded,
                    answer: answer.clone(),
                });
                Ok(answer)
            }
            Err(Failure::Python(error)) => Err(error),
            Err(Failure::Run(error)) => {
                Err(PyRuntimeError::new_err(self.halt.insert(error).to_string()))
            }
        }
    }

    fn places(&mut self, question: Question, numbers: &Numbers) -> PyResult<Vec<usize>> {
        let Answer::Places(places) = self.ask(question, numbers)? else {
            unreachable!("it asks for places")
        };
        Ok(places)
    }

    /// The nodes that a question about the offers picks.
    fn nodes_for(
        &mut self,
        question: Question,
        numbers: &Bound<PyAny>,
        among: Option<&Bound<PyAny>>,
    ) -> PyResult<Vec<u32>> {
        let mut numbers = listed(numbers, self.row.nodes.len())?;
        if let Some(among) = among {
            let flags = listed(among, numbers.len())?
                .iter()
                .map(|(_, flag)| flag.extract())
                .collect::<PyResult<Vec<bool>>>()?;
            numbers.retain(|(place, _)| flags[*place]);
        }
        Ok(self
            .places(question, &numbers)?
            .into_iter()
            .map(|place| self.row.nodes[place].0)
            .collect())
    }
}

/// The items of an array or a sequence that must have so many, each with its place.
fn listed<'py>(
    items: &Bound<'py, PyAny>,
    count: usize,
) -> PyResult<Vec<(usize, Bound<'py, PyAny>)>> {
    let list = match items.getattr_opt(intern!(items.py(), "tolist"))? {
        Some(to_list) => to_list.call0()?,
        None => items.clone(),
    };
    let list: Vec<Bound<PyAny>> = list.extract()?;
    if list.len() != count {
        return Err(PyValueError::new_err(format!(
            "there are {} numbers for {count} options",
            list.len()
        )));
    }
    Ok(list.into_iter().enumerate().collect())
}

fn answer<N: Crossing>(
    dice: &mut Dice<N>,
    nodes: &[NodeId],
    question: Question,
    numbers: &Numbers,
) -> Result<Answer, Failure> {
    let inexact =
        || Failure::Run(Error::NoExactValue("the class gave a float when given fractions"));
    let number = |(place, number): &(usize, Bound<PyAny>)| {
        Ok((*place, N::from_python(number)?.ok_or_else(inexact)?))
    };
    let numbers = numbers.iter().map(number).collect::<Result<Vec<_>, Failure>>()?;
    Ok(match question {
        Question::Best { count, is_ranked } => {
            Answer::Places(best(dice, nodes, numbers, count, is_ranked))
        }
        Question::Draw { count } => Answer::Places(draw(dice, numbers, count)?),
        Question::Point => Answer::Point(dice.point().map_err(Failure::Run)?),
        Question::Ranks => Answer::Ranks(dice.ranks().map_err(Failure::Run)?),
    })
}

/// The places of the highest scores. Floats tie within their rounding.
fn best<N: Crossing>(
    dice: &mut Dice<N>,
    nodes: &[NodeId],
    mut scores: Vec<(usize, N)>,
    count: usize,
    is_ranked: bool,
) -> Vec<usize> {
    scores.sort_by(|a, b| b.1.partial_cmp(&a.1).unwrap_or(Ordering::Equal));
    let (mut places, mut rest) = (Vec::new(), &scores[..]);
    while let Some((_, highest)) = rest.first().filter(|_| places.len() < count) {
        let is_tied = |score: &N| {
            if N::EXACT {
                score == highest
            } else {
                compare_rounded(score.float(), highest.float()).is_eq()
            }
        };
        let mut tied: Vec<_> =
            rest.iter().take_while(|(_, score)| is_tied(score)).map(|(place, _)| *place).collect();
        tied.sort_unstable();
        rest = &rest[tied.len()..];
        let wanted = tied.len().min(count - places.len());
        if !is_ranked || wanted == tied.len() {
            places.extend(&tied[..wanted]);
            continue;
        }
        for _ in 0..wanted {
            let rivals: Vec<_> = tied.iter().map(|&place| nodes[place]).collect();
            places.push(tied.remove(dice.first_ranked(&rivals)));
        }
    }
    places
}

/// Places that are drawn one after another, each in proportion to its weight.
fn draw<N: Crossing>(
    dice: &mut Dice<N>,
    weights: Vec<(usize, N)>,
    count: usize,
) -> PyResult<Vec<usize>> {
    if let Some((_, weight)) =
        weights.iter().find(|(_, weight)| *weight < N::ZERO || weight.float() > 1e290)
    {
        return Err(PyValueError::new_err(format!(
            "a weight is {}, but must be finite and at least 0",
            weight.float()
        )));
    }
    let (mut places, mut weights): (Vec<_>, Vec<_>) =
        weights.into_iter().filter(|(_, weight)| *weight > N::ZERO).unzip();
    if places.len() <= count {
        return Ok(places);
    }
    let next = |_| {
        let drawn = dice.weighted(&weights);
        weights.remove(drawn);
        places.remove(drawn)
    };
    let mut drawn: Vec<_> = (0..count).map(next).collect();
    drawn.sort_unstable();
    Ok(drawn)
}

#[pymethods]
impl Turn {
    #[getter]
    fn nodes<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        integers(py, self.row.nodes.iter().map(|node| node.0.into()))
    }

    #[getter]
    fn p<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.row.array(py, Real::P)
    }

    #[getter]
    fn gain<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.row.array(py, Real::Gain)
    }

    #[getter]
    fn open<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.row.array(py, Real::Open)
    }

    #[getter]
    fn full<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.row.array(py, Real::Full)
    }

    #[getter]
    fn mass<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.row.array(py, Real::Mass)
    }

    #[getter]
    fn weight<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.row.array(py, Real::Weight)
    }

    #[getter]
    fn bid<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.row.array(py, Real::Bid)
    }

    #[getter]
    fn least<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.row.array(py, Real::Least)
    }

    #[getter]
    fn left<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        if self.row.has_budgets { self.row.array(py, Real::Left) } else { Err(super::no_budget()) }
    }

    #[getter]
    fn load<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        integers(py, self.row.loads.iter().map(|&load| load.into()))
    }

    #[getter]
    fn capacity<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        integers(py, self.row.capacities.iter().copied())
    }

    #[getter]
    fn forecast<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let missing = || {
            PyValueError::new_err("a class that reads `forecast` must set `uses_forecasts = True`")
        };
        floats(py, self.row.forecasts.as_ref().ok_or_else(missing)?.iter().copied())
    }

    #[getter]
    fn rank<'py>(&mut self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let Answer::Ranks(stream) = self.ask(Question::Ranks, &[])? else {
            unreachable!("it asks for ranks")
        };
        floats(py, self.row.nodes.iter().map(|&node| stream.rank(node)))
    }

    #[getter]
    fn remaining(&self) -> PyResult<usize> {
        self.row.remaining.ok_or_else(unknown_remaining)
    }

    #[getter]
    fn s(&self) -> usize {
        self.row.slots
    }

    #[getter]
    fn node_count(&self) -> usize {
        self.row.node_count
    }

    /// The nodes of the highest scores, s of them unless `count` says.
    #[pyo3(signature = (scores, count=None, *, among=None, ties="index"))]
    fn best(
        &mut self,
        scores: &Bound<PyAny>,
        count: Option<usize>,
        among: Option<&Bound<PyAny>>,
        ties: &str,
    ) -> PyResult<Vec<u32>> {
        if !matches!(ties, "index" | "ranked") {
            return Err(PyValueError::new_err(format!(
                "ties is \"index\" or \"ranked\", and not {ties:?}"
            )));
        }
        let question =
            Question::Best { count: count.unwrap_or(self.row.slots), is_ranked: ties == "ranked" };
        self.nodes_for(question, scores, among)
    }

    /// Nodes drawn without replacement in proportion to their weights, s of them unless `count` says.
    #[pyo3(signature = (weights, count=None, *, among=None))]
    fn draw(
        &mut self,
        weights: &Bound<PyAny>,
        count: Option<usize>,
        among: Option<&Bound<PyAny>>,
    ) -> PyResult<Vec<u32>> {
        self.nodes_for(Question::Draw { count: count.unwrap_or(self.row.slots) }, weights, among)
    }

    /// One of any options, uniformly or in proportion to their weights.
    #[pyo3(signature = (options, weights=None))]
    fn choice<'py>(
        &mut self,
        options: &Bound<'py, PyAny>,
        weights: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let mut options = listed(options, options.len()?)?;
        let weights = match weights {
            Some(weights) => listed(weights, options.len())?,
            None => options
                .iter()
                .map(|(place, option)| Ok((*place, 1u8.into_pyobject(option.py())?.into_any())))
                .collect::<PyResult<_>>()?,
        };
        let place = self.places(Question::Draw { count: 1 }, &weights)?.pop();
        Ok(options
            .swap_remove(
                place.ok_or_else(|| PyValueError::new_err("no option has a weight above 0"))?,
            )
            .1)
    }

    /// A uniform number in [0, 1). A run that uses one can only be sampled.
    fn random(&mut self) -> PyResult<f64> {
        let Answer::Point(point) = self.ask(Question::Point, &[])? else {
            unreachable!("it asks for a point")
        };
        Ok(point)
    }
}

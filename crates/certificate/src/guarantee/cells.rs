//! From cells to a ratio: the part of the lower bound that is the same for every rule.
//!
//! A node's *progress* is its value or its mass. It starts at 0, and each trial moves it forwards.

use ratiolab_core::{Error, Rational, Stop};

use super::node::Node;
use super::optimum::Optimum;

/// What is true of every state whose progress is at least `start` and below `end`. The cells of a
/// rule start at 0 and leave no gap, and the last holds all the states that remain.
pub(super) struct Cell {
    pub start: Rational,
    pub end: Rational,
    /// A trial from here scores at most this, per unit of progress that it makes.
    pub rate: Rational,
    /// A trial from here ends below this.
    pub reach: Rational,
    /// The value is on or above the line between these, which are at `start` and `end`.
    pub value: [Rational; 2],
    /// So is every price that the node has had up to now.
    pub price: [Rational; 2],
}

/// The worst that can hold of a node which ends at one end of a cell.
struct Ending {
    value: Rational,
    scored: Rational,
    price: Rational,
}

/// All the ways in which a node can end.
pub struct Endings {
    endings: Vec<Ending>,
    optimum: Optimum,
}

impl Endings {
    /// `tail` bounds all that the trials from the last cell score beyond its rate.
    pub(super) fn new(
        node: &Node,
        cells: &[Cell],
        tail: &Rational,
        stop: &Stop,
    ) -> Result<Self, Error> {
        let mut offsets = offsets(cells, stop)?;
        *offsets.last_mut().expect("there is a cell") += tail;
        let ends = |(cell, offset): (&Cell, Rational)| {
            [(0, &cell.start), (1, &cell.end)].map(|(side, progress)| Ending {
                value: cell.value[side].clone(),
                scored: &offset + &cell.rate * progress,
                price: cell.price[side].clone(),
            })
        };
        let endings = cells.iter().zip(offsets).flat_map(ends).collect();
        Ok(Self { endings, optimum: Optimum::new(node) })
    }

    /// The same for a budget, whose cells run up to its capacity. A trial that reaches that ends the
    /// node's scores, with no price left.
    pub(super) fn of_budget(node: &Node, cells: &[Cell], stop: &Stop) -> Result<Self, Error> {
        let mut all = Self::new(node, cells, &Rational::ZERO, stop)?;
        let sources = cells.iter().zip(all.endings.iter().step_by(2));
        let scored = sources.filter(|(cell, _)| cell.reach >= node.capacity);
        let scored = scored
            .map(|(cell, start)| &start.scored + &cell.rate * (&cell.reach - &cell.start))
            .max();
        let scored = scored.expect("the last cell reaches the capacity");
        all.endings.push(Ending { value: node.capacity.clone(), scored, price: Rational::ZERO });
        Ok(all)
    }

    /// The endings of a rule whose scores are `factor` times as large.
    pub(super) fn times(mut self, factor: &Rational) -> Self {
        for ending in &mut self.endings {
            ending.scored *= factor;
            ending.price *= factor;
        }
        self
    }

    /// The ratio that is proved when every score is multiplied by `scale`, which changes no choice.
    ///
    /// Inside a cell all three bounds are linear, so what holds at both ends holds between them.
    pub fn ratio(&self, scale: &Rational) -> Rational {
        let ratio = |ending: &Ending| {
            self.optimum.ratio(&(&ending.value - scale * &ending.scored), &(scale * &ending.price))
        };
        self.endings.iter().map(ratio).min().expect("there is a cell")
    }

    /// The scale at which a fresh node's score is its whole gain, unless that score is 0.
    pub fn greatest_scale(&self) -> Option<Rational> {
        let price = &self.endings[0].price;
        (!price.is_zero()).then(|| Rational::ONE / price)
    }
}

/// For each cell, an offset such that a node at progress z in it has scored at most
/// offset + rate·z, whatever its history (Lemma 3).
///
/// A trial from a cell stays under that cell's line. So a cell's own line need only lie above the
/// lines of the earlier cells that reach it.
fn offsets(cells: &[Cell], stop: &Stop) -> Result<Vec<Rational>, Error> {
    let mut offsets = vec![Rational::ZERO];
    let mut first = 0;
    for cell in &cells[1..] {
        if stop.fired() {
            return Err(Error::Interrupted);
        }
        while first + 1 < offsets.len() && cells[first].reach <= cell.start {
            first += 1;
        }
        let needed = |(source, offset): (&Cell, &Rational)| {
            let highest_at = if source.rate > cell.rate { &cell.end } else { &cell.start };
            offset + (&source.rate - &cell.rate) * highest_at
        };
        let offset = cells[first..].iter().zip(&offsets[first..]).map(needed).max();
        offsets.push(offset.expect("the cell before reaches it"));
    }
    Ok(offsets)
}

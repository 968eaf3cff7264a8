//! The lower bound of a user's rule that scores p × f(`open`) or p × f(`mass`).
//!
//! The s highest scores are also the s highest of max(score, 0), so a negative price counts as 0.
//! Each cell takes the least price up to it, and so the proof does not rest on f being monotone.

mod on_budgets;
mod price;
pub mod ranks;
mod tail;

use std::iter::successors;

use ratiolab_core::formula::Formula;
use ratiolab_core::{AlgorithmSpec, Error, Objective, Rational, Stop};

use super::Class;
use super::budget::Basis;
use super::cells::{Cell, Endings};
use super::node::Node;
use crate::interval::{Interval, rational};
use price::{Price, Reader, Variable};

/// The grids. Finer ones would prove a little more. Stored claims rest on these, so a later release
/// may split their cells but not move them.
const VALUE_CELLS: f64 = 1000.0;
const MASS_CELLS: f64 = 500.0;
/// The last cell starts with this share of the capacity left, or at this many capacities of mass.
const LAST_ROOM: f64 = 1e-30;
const LAST_MASS: f64 = 1e12;
/// A cell's range of the variable is cut into pieces of this relative width, up to `MAX_PIECES`.
const PIECE: f64 = 2.5e-4;
const MAX_PIECES: f64 = 256.0;

/// Why a rule is outside this proof.
pub enum Refusal {
    /// It is not of the form.
    Form(String),
    /// It is, but its price is not shown to vanish fast enough for any ratio above 0.
    Tail,
    Error(Error),
}

/// A rule, with the node that it is about.
struct Rule {
    node: Node,
    /// On budgets, what the price is multiplied by.
    basis: Option<Basis>,
    /// The price is this times `price`.
    factor: Rational,
    price: Price,
    variable: Variable,
}

/// The ways in which a node can end under the rule.
pub fn endings(class: &Class, spec: &AlgorithmSpec, stop: &Stop) -> Result<Endings, Refusal> {
    let rule = Rule::read(class, spec)?;
    if let Some(basis) = rule.basis {
        return rule.endings_on_budgets(class, basis, stop);
    }
    let node = &rule.node;
    let (cells, tail) = match rule.variable {
        Variable::Open => rule.cells_by_value(&rule.grid()?)?,
        _ => rule.cells_by_mass(&rule.grid()?)?,
    };
    Ok(Endings::new(node, &cells, &tail, stop).map_err(Refusal::Error)?.times(&rule.factor))
}

/// The quick part of that: whether the rule has the form, and its price does not rise.
pub fn screen(class: &Class, spec: &AlgorithmSpec) -> Result<(), Refusal> {
    Rule::read(class, spec)?.grid().map(drop)
}

/// Whether a rule's scores are in proportion to the nodes' weights. The proof then holds with any
/// weights, since all that it says of a node is multiplied by that node's.
pub fn scales_with_weights(class: &Class, spec: &AlgorithmSpec) -> bool {
    Rule::read_as_multiple_of("weight", class, spec).is_ok()
}

/// The score that a rule takes the highest of, with the names of its variables.
fn formula_of(spec: &AlgorithmSpec) -> Result<(Formula, Vec<&'static str>), Refusal> {
    let read = |text: &str| text.parse().and_then(|spec: AlgorithmSpec| spec.top_formula());
    let formula = match spec.built_in().map_or("", |entry| entry.name) {
        "greedy" => read("gain"),
        "msvv" => read(ratiolab_core::algorithms::MSVV),
        _ => spec.top_formula(),
    };
    formula.map_err(Refusal::Error)?.ok_or_else(|| {
        Refusal::Form("it draws at random, or looks at more than a node's own state".into())
    })
}

impl Rule {
    fn read(class: &Class, spec: &AlgorithmSpec) -> Result<Self, Refusal> {
        Self::read_as_multiple_of("p", class, spec)
    }

    fn read_as_multiple_of(
        factor: &str,
        class: &Class,
        spec: &AlgorithmSpec,
    ) -> Result<Self, Refusal> {
        if spec.built_in().is_some_and(|entry| entry.name == "msvv") {
            class.objective.must_be(Objective::Budget, "`msvv`").map_err(Refusal::Error)?;
        }
        let (formula, names) = formula_of(spec)?;
        let node = Node::new(class.p_max.value.clone(), class.capacity);
        let mut reader = Reader::new(&names, &node.capacity, factor);
        reader.is_on_budgets = class.objective == Objective::Budget;
        let (factor, price) = reader.price(formula.tree()).map_err(Refusal::Form)?.factored();
        let (basis, variable) = (reader.basis.filter(|_| reader.is_on_budgets), reader.variable);
        Ok(Self { node, basis, factor, price, variable: variable.unwrap_or(Variable::Open) })
    }

    fn name(&self) -> &str {
        if self.variable == Variable::Open { "open" } else { "mass" }
    }

    fn price_over(&self, range: Interval) -> Result<Interval, Refusal> {
        let price = self.price.over(range).filter(|price| price.high.is_finite());
        price.ok_or_else(|| {
            let place = format!("{} = {:.4}", self.name(), range.high);
            Refusal::Form(format!("its price is not surely a finite number near {place}"))
        })
    }

    /// The edges of the cells, as masses or as the shares of the capacity that are left.
    fn grid(&self) -> Result<Vec<f64>, Refusal> {
        let shrink = |&room: &f64| match room {
            0.02.. => Some(room - 1.0 / VALUE_CELLS),
            1e-5.. => Some(room * 0.95),
            _ => (room > LAST_ROOM).then_some(room / 2.0),
        };
        let far = LAST_MASS * Interval::from(&self.node.capacity).high;
        let grow = |&mass: &f64| (mass < far).then_some(mass * 1.05);
        let edges: Vec<_> = match self.variable {
            Variable::Open => successors(Some(1.0), shrink).collect(),
            _ => {
                let masses: Vec<_> = self.node.masses(MASS_CELLS).collect();
                let beyond = successors(masses.last().copied(), grow).skip(1);
                masses.iter().copied().chain(beyond).collect()
            }
        };
        self.refuse_a_rise(&edges).map(|()| edges)
    }

    /// Refuses a price that surely rises along these values of the variable.
    fn refuse_a_rise(&self, points: &[f64]) -> Result<(), Refusal> {
        let (mut least, mut least_at) = (f64::INFINITY, 0.0);
        for &point in points {
            let price = self.price_over(point.into())?;
            if price.low > least {
                return Err(Refusal::Form(format!(
                    "its price rises as the node fills, from {name} = {least_at:.4} to {point:.4}",
                    name = self.name()
                )));
            }
            if price.high < least {
                (least, least_at) = (price.high, point);
            }
        }
        Ok(())
    }

    /// Over a range of the variable: the most that the price is per unit of progress, which is
    /// `progress(range)` times p, and the least that the price is. Neither is below 0.
    fn extremes(
        &self,
        Interval { low, high }: Interval,
        progress: fn(Interval) -> Interval,
    ) -> Result<(Rational, Rational), Refusal> {
        let width = if low > 0.0 { libm::log(high / low) } else { 0.0 };
        let pieces = (width / PIECE).ceil().clamp(1.0, MAX_PIECES);
        let inner = (1..pieces as u32).map(|cut| low * libm::exp(width * f64::from(cut) / pieces));
        let (mut rate, mut least, mut from) = (0.0, f64::INFINITY, low);
        for to in inner.chain([high]) {
            let piece = Interval::from(from).hull(to.into());
            let price = self.price_over(piece)?.max(Interval::ZERO);
            (rate, least, from) =
                ((price / progress(piece)).high.max(rate), price.low.min(least), to);
        }
        if rate.is_finite() { Ok((rational(rate), rational(least))) } else { Err(Refusal::Tail) }
    }

    /// The cells of a price of `open`, with the value as progress, and the bound on their tail.
    fn cells_by_value(&self, rooms: &[f64]) -> Result<(Vec<Cell>, Rational), Refusal> {
        let node = &self.node;
        let edge = |room: f64| &node.capacity * (Rational::ONE - rational(room));
        let (least_open, coarsest) = (node.least_open(), node.coarsest_states());
        // P[not full] is greatest for a history of trials of P (Lemma 2).
        let most_open = |value: &Rational| {
            let least_value = Interval::from(value).low;
            let passed = coarsest.iter().take_while(|state| state.value.high <= least_value).last();
            rational(passed.map_or(1.0, |state| state.open.high)).min(&node.capacity - value)
        };
        let mut cells = Vec::new();
        for pair in rooms.windows(2) {
            let (start, end) = (edge(pair[0]), edge(pair[1]));
            let open = most_open(&start);
            let range = Interval::from(&least_open(&end)).hull((&open).into());
            let extremes = self.extremes(range.min(Interval::ONE), |open| open)?;
            let (value, step) = ([start.clone(), end.clone()], &node.p_max * open);
            push(&mut cells, [start, end], step, value, extremes);
        }
        let last = [edge(rooms[rooms.len() - 1]), node.capacity.clone()];
        let tail = self.tail_by_value(Interval::from(&(&last[1] - &last[0])).high);
        push(&mut cells, last.clone(), Rational::ZERO, last, Default::default());
        Ok((cells, finite(tail)?))
    }

    /// All that a node can score once only `room` is left of its capacity.
    ///
    /// `open` is at most the room, and a trial takes at least p/c of the room. So with a price of at
    /// most C·open^a and a ≤ 1, a trial scores at most C·c/a times the fall in room^a.
    fn tail_by_value(&self, room: f64) -> Option<Interval> {
        if self.price.over(Interval { low: 0.0, high: room }).is_some_and(|price| price.high <= 0.0)
        {
            return Some(Interval::ZERO);
        }
        // At P = 1 a node can be surely full, and its price must then be its limit.
        if self.node.p_max.is_one() {
            self.price.over(Interval::ZERO)?;
        }
        let term = tail::enclose(&self.price, self.variable, room)?;
        let power = Some(term.power.min(Rational::ONE)).filter(|power| *power > Rational::ZERO)?;
        let sum = Interval::from(room).power(&power)? * (&(&self.node.capacity / power)).into();
        Some(term.factor.max(Interval::ZERO) * sum)
    }

    /// The cells of a price of `mass`, with the mass as progress, and the bound on their tail.
    fn cells_by_mass(&self, masses: &[f64]) -> Result<(Vec<Cell>, Rational), Refusal> {
        let node = &self.node;
        // The value is least for a Poisson history, and there it is concave in the mass (Lemma 2).
        let least_value = |mass: f64| rational(node.after_mass(mass).value.low);
        let mut cells = Vec::new();
        for pair in masses.windows(2) {
            let (low, high) = (pair[0], pair[1]);
            let extremes = self.extremes(Interval { low, high }, |_| Interval::ONE)?;
            let ends = [low, high].map(rational);
            push(&mut cells, ends, node.p_max.clone(), [low, high].map(least_value), extremes);
        }
        // The last cell's line is flat, so it serves for all masses past its end as well.
        let last = masses[masses.len() - 1];
        let ends = [rational(last), rational(last) + &node.p_max];
        push(&mut cells, ends, Rational::ZERO, [last; 2].map(least_value), Default::default());
        Ok((cells, finite(self.tail_by_mass(last))?))
    }

    /// All that a node can score once it has this mass.
    ///
    /// With a price of at most C·mass^(−a) and a > 1, that is under the integral from mass − 1 on.
    fn tail_by_mass(&self, mass: f64) -> Option<Interval> {
        let beyond = Interval { low: mass, high: f64::INFINITY };
        if self.price.over(beyond).is_some_and(|price| price.high <= 0.0) {
            return Some(Interval::ZERO);
        }
        let term = tail::enclose(&self.price, self.variable, beyond.inverse()?.high)?;
        let spare = Some(term.power - Rational::ONE).filter(|spare| *spare > Rational::ZERO)?;
        let integral = (Interval::from(mass) - Interval::ONE).power(&-&spare)? / (&spare).into();
        Some(term.factor.max(Interval::ZERO) * integral)
    }
}

/// Adds a cell, whose price is the least up to it.
fn push(
    cells: &mut Vec<Cell>,
    [start, end]: [Rational; 2],
    longest_step: Rational,
    value: [Rational; 2],
    (rate, price): (Rational, Rational),
) {
    let price = cells.last().map_or(&price, |before| (&before.price[1]).min(&price)).clone();
    let price = [price.clone(), price];
    cells.push(Cell { reach: &end + longest_step, start, end, rate, value, price });
}

fn finite(tail: Option<Interval>) -> Result<Rational, Refusal> {
    tail.map(|tail| tail.high).filter(|tail| tail.is_finite()).map(rational).ok_or(Refusal::Tail)
}

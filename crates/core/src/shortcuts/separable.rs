//! A score as a product of what belongs to the edge and what belongs to the node.
//!
//! `gain^2 / seen` is (p² / seen) × open². The first part is the same in every run, and the second
//! changes only when the node is given something. So a score costs one multiplication.

use crate::arithmetic::ball::Ball;
use crate::formula::bounded::Program;
use crate::formula::tagged::{Tagged, joined};
use crate::formula::tree::{Binary, Unary};
use crate::turn::variables::{VARIABLES, Variable};

/// The highest power of `open` that is computed with no bound of its own on the error.
const MAX_OPEN_POWER: u32 = 32;

/// A part of a formula, to a constant power.
#[derive(Debug, Clone)]
pub(super) struct Factor {
    base: Program,
    exponent: Ball,
}

/// What a part of a formula depends on.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Owner {
    Edge,
    /// The node, and the run's ranks.
    Rank,
    /// The node, and what it has been given.
    State,
}

/// An algorithm whose score is such a product.
#[derive(Debug, Clone, Default)]
pub struct Separable {
    pub(super) edge: Vec<Factor>,
    pub(super) rank: Vec<Factor>,
    pub(super) state: Vec<Factor>,
    /// Whether it draws in proportion to the scores, or else takes the highest.
    pub(super) draws: bool,
    /// Whether a node that is surely full scores 0 whatever its factors are.
    pub(super) needs_room: bool,
    /// Whether an edge's factors depend on which arrivals came before it.
    pub(super) needs_given_order: bool,
    /// Whether any factor depends on a capacity.
    pub(super) needs_capacity: bool,
    /// Whether any factor depends on a rank.
    pub(super) has_ranks: bool,
    /// Whether it takes the highest score, and nodes of different ranks can tie.
    pub(super) has_plateaus: bool,
    /// Whether a gain is p × weight × `open`. If not, whether the score has the gain at a weight of 1 as
    /// a further factor.
    is_product: bool,
    pub(super) has_gain: bool,
}

impl Separable {
    /// A draw among the free nodes with equal weights.
    pub(crate) fn uniform() -> Self {
        Self { draws: true, needs_room: true, is_product: true, ..Self::default() }
    }

    /// The power, if the factors of a node's state are just `open` to a small whole power.
    pub(super) fn open_power(&self) -> Option<u32> {
        let power = |Factor { base, exponent }: &Factor| {
            let is_open =
                matches!(base, Program::Variable(index) if *index == Variable::Open as usize);
            (1..=MAX_OPEN_POWER).find(|&power| is_open && *exponent == Ball::exact(power.into()))
        };
        self.state
            .iter()
            .map(power)
            .sum::<Option<u32>>()
            .filter(|&power| power <= MAX_OPEN_POWER && self.is_product)
    }

    /// The powers of p and of the weight, if an edge's factors are just those.
    pub(super) fn edge_powers(&self) -> Option<[f64; 2]> {
        self.edge.iter().try_fold([0.0; 2], |[p, weight], Factor { base, exponent }| match base {
            Program::Constant(value) if value.ball.low() > 0.0 => Some([p, weight]),
            Program::Binary(Binary::Power, base, power) => match (&**base, &**power) {
                (Program::Variable(index), Program::Constant(power))
                    if *index == Variable::P as usize =>
                {
                    Some([p + exponent.middle * power.ball.middle, weight])
                }
                _ => None,
            },
            Program::Variable(index) => match VARIABLES[*index].0 {
                Variable::P => Some([p + exponent.middle, weight]),
                Variable::Weight => Some([p, weight + exponent.middle]),
                _ => None,
            },
            _ => None,
        })
    }

    /// The factors of a rule, if it has that form.
    pub(crate) fn of(program: &Program, draws: bool, is_product: bool) -> Option<Self> {
        let uses = |variable: Variable| program.uses(&|index| index == variable as usize);
        let needs_given_order = uses(Variable::Seen) || uses(Variable::Remaining);
        let mut separable = Self {
            draws,
            is_product,
            needs_given_order,
            needs_capacity: uses(Variable::Capacity),
            has_ranks: uses(Variable::Rank),
            has_plateaus: !draws && program.has_plateaus(),
            ..Self::default()
        };
        separable.split(program, Ball::exact(1.0))?;
        Some(separable)
    }

    fn split(&mut self, part: &Program, exponent: Ball) -> Option<()> {
        let has_one_owner = owner(part).is_some();
        let variable = |variable: Variable| Program::Variable(variable as usize);
        match part {
            Program::Binary(Binary::Multiply, left, right)
                if !has_one_owner
                    || mixes_rank(part)
                    || owner(part) == Some(Owner::Edge) && is_monomial(part) =>
            {
                self.split(left, exponent)?;
                self.split(right, exponent)
            }
            Program::Variable(index) if *index == Variable::Bid as usize => {
                self.split(&variable(Variable::P), exponent)?;
                self.split(&variable(Variable::Weight), exponent)
            }
            _ if has_one_owner => {
                let factors = match owner(part)? {
                    Owner::Edge => &mut self.edge,
                    Owner::Rank => &mut self.rank,
                    Owner::State => &mut self.state,
                };
                factors.push(Factor { base: part.clone(), exponent });
                Some(())
            }
            // The only variable with two owners is the gain.
            Program::Variable(_) if !self.is_product => {
                let is_first = !std::mem::replace(&mut self.has_gain, true);
                (is_first && exponent == Ball::exact(1.0)).then_some(())?;
                self.split(&variable(Variable::Weight), exponent)
            }
            Program::Variable(_) => {
                self.split(&variable(Variable::P), exponent)?;
                self.split(&variable(Variable::Weight), exponent)?;
                self.split(&variable(Variable::Open), exponent)
            }
            Program::Binary(Binary::Divide, left, right) => {
                self.split(left, exponent)?;
                self.split(right, exponent.negated())
            }
            Program::Binary(Binary::Power, base, power) => match **power {
                Program::Constant(power) => self.split(base, product(exponent, power.ball)),
                _ => None,
            },
            Program::Unary(Unary::Sqrt, base) => {
                self.split(base, product(exponent, Ball::exact(0.5)))
            }
            _ => None,
        }
    }
}

/// The product of two exponents, which stays exact if one of them is ±1.
fn product(a: Ball, b: Ball) -> Ball {
    if a.abs() == Ball::exact(1.0) { Ball { middle: a.middle * b.middle, ..b } } else { a.times(b) }
}

/// The one owner of a part, if it has one. A node's state may stand beside its rank.
fn owner(part: &Program) -> Option<Owner> {
    use Variable::*;
    let uses_any =
        |variables: &[Variable]| part.uses(&|index| variables.contains(&VARIABLES[index].0));
    let of_edge = uses_any(&[P, Weight, Bid, Gain, Seen, Remaining]);
    match (
        of_edge,
        uses_any(&[Gain, Load, Full, Open, Mass, Left, Least]),
        uses_any(&[Rank, Capacity]),
    ) {
        (_, false, false) => Some(Owner::Edge),
        (true, ..) => None,
        (false, true, _) => Some(Owner::State),
        (false, false, true) => Some(Owner::Rank),
    }
}

/// Whether a part has both a rank and a state, so that splitting it would save computing the first.
fn mixes_rank(part: &Program) -> bool {
    owner(part) == Some(Owner::State) && part.uses(&|index| index == Variable::Rank as usize)
}

/// Whether a part only multiplies variables and positive constants, so that none can be negative.
fn is_monomial(part: &Program) -> bool {
    !part.any(&|part| match part {
        Program::Constant(value) => value.ball.low() <= 0.0,
        Program::Variable(_) | Program::Binary(Binary::Multiply, ..) => false,
        _ => true,
    })
}

/// A tag for the product of some factors.
pub(super) fn tag(factors: &[Factor], variable: &impl Fn(Variable) -> Tagged) -> u64 {
    let of = |factor: &Factor| factor.base.tagged(&|index| variable(VARIABLES[index].0)).tag;
    factors.iter().map(of).fold(0, joined)
}

/// The product of some factors. It is unknown if a base may be negative, since the powers were then
/// not the formula's to move.
#[inline]
pub(super) fn multiply(
    factors: &[Factor],
    start: Ball,
    variable: &impl Fn(Variable) -> Ball,
) -> Ball {
    factors.iter().fold(start, |product, factor| {
        let base = factor.base.value(&|index| variable(VARIABLES[index].0));
        if base.is_known() && base.low() >= 0.0 {
            product.times(base.power(factor.exponent))
        } else {
            Ball::UNKNOWN
        }
    })
}

//! A rule's price: its score over p, as an expression in one variable of the node.

use ratiolab_core::formula::tree::{Binary, Tree, Unary};
use ratiolab_core::{Number, Rational};

use crate::guarantee::budget::Basis;
use crate::interval::Interval;

/// A constant of a size outside these is taken out of a price.
const ORDINARY: std::ops::Range<f64> = 1e-30..1e30;
/// A power of a constant is worked out if that is written in fewer characters than this.
const MAX_FOLDED: usize = 500;

/// An exponent, if it is a small whole number.
fn whole(exponent: &Rational) -> Option<isize> {
    i16::try_from(exponent.numerator())
        .ok()
        .filter(|whole| exponent.is_int() && whole.unsigned_abs() <= 400)
        .map(isize::from)
}

/// What a price may depend on.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Variable {
    Open,
    Mass,
    Rank,
}

#[derive(Debug)]
pub(super) enum Price {
    Constant(Rational, Interval),
    Variable,
    Sum(Box<Price>, Box<Price>),
    Product(Box<Price>, Box<Price>),
    Max(Box<Price>, Box<Price>),
    Power(Box<Price>, Rational),
    /// To a constant that is not known as a fraction, such as e.
    RealPower(Box<Price>, Interval),
    Abs(Box<Price>),
    Exp(Box<Price>),
    Ln(Box<Price>),
    /// One of some values, by which equal part of [0, 1] holds the first.
    Steps(Box<Price>, Vec<Price>),
}

impl Price {
    fn constant(value: impl Into<Rational>) -> Self {
        let value = value.into();
        let enclosure = Interval::from(&value);
        Self::Constant(value, enclosure)
    }

    fn is_zero(&self) -> bool {
        matches!(self, Self::Constant(value, _) if value.is_zero())
    }

    fn plus(self, other: Self) -> Self {
        match (self, other) {
            (Self::Constant(a, _), Self::Constant(b, _)) => Self::constant(a + b),
            (a, b) => Self::Sum(a.into(), b.into()),
        }
    }

    fn times(self, other: Self) -> Self {
        match (self, other) {
            (Self::Constant(a, _), Self::Constant(b, _)) => Self::constant(a * b),
            (a, b) => Self::Product(a.into(), b.into()),
        }
    }

    fn max(self, other: Self) -> Self {
        match (self, other) {
            (Self::Constant(a, _), Self::Constant(b, _)) => Self::constant(a.max(b)),
            (a, b) => Self::Max(a.into(), b.into()),
        }
    }

    fn power(self, exponent: Rational) -> Self {
        match (self, whole(&exponent)) {
            (Self::Constant(base, _), Some(whole))
                if !base.is_zero() && base.to_string().len() < MAX_FOLDED =>
            {
                Self::constant(base.pow(whole))
            }
            (base, _) => Self::Power(base.into(), exponent),
        }
    }

    fn negated(self) -> Self {
        self.times(Self::constant(-1))
    }

    /// Encloses it, if it is a constant.
    fn fixed(&self) -> Option<Interval> {
        fn varies(price: &Price) -> bool {
            match price {
                Price::Constant(..) => false,
                Price::Variable => true,
                Price::Sum(a, b) | Price::Product(a, b) | Price::Max(a, b) => {
                    varies(a) || varies(b)
                }
                Price::Power(x, _)
                | Price::RealPower(x, _)
                | Price::Abs(x)
                | Price::Exp(x)
                | Price::Ln(x) => varies(x),
                Price::Steps(x, values) => varies(x) || values.iter().any(varies),
            }
        }
        (!varies(self)).then(|| self.over(Interval::ZERO)).flatten()
    }

    /// The same price as a positive factor times one of ordinary size, whose floats do not underflow.
    pub fn factored(self) -> (Rational, Self) {
        let both = |a: Self, b: Self, join: fn(Self, Self) -> Self| {
            let ((of_a, a), (of_b, b)) = (a.factored(), b.factored());
            let sizes = [(&of_a, &a), (&of_b, &b)].into_iter().filter(|part| !part.1.is_zero());
            let factor = sizes.map(|part| part.0.clone()).max().unwrap_or(Rational::ONE);
            let [a, b] = [(of_a, a), (of_b, b)].map(|(own, part)| match own == factor {
                true => part,
                false => part.times(Self::constant(own / &factor)),
            });
            (factor, join(a, b))
        };
        let size = match (&self, self.fixed()) {
            (Self::Constant(value, _), _) => Some(value.clone().max(-value)),
            (_, value) => value.and_then(|value| Rational::try_from(value.abs().low).ok()),
        };
        match self {
            _ if let Some(size) = size.filter(|size| !size.is_zero()) => {
                match ORDINARY.contains(&size.float()) {
                    true => (Rational::ONE, self),
                    false => (size.clone(), self.times(Self::constant(Rational::ONE / size))),
                }
            }
            Self::Sum(a, b) => both(*a, *b, Self::plus),
            Self::Max(a, b) => both(*a, *b, Self::max),
            Self::Product(a, b) => {
                let ((of_a, a), (of_b, b)) = (a.factored(), b.factored());
                (of_a * of_b, a.times(b))
            }
            Self::Power(base, exponent) if let Some(whole) = whole(&exponent) => {
                let (factor, base) = base.factored();
                (factor.pow(whole), base.power(exponent))
            }
            other => (Rational::ONE, other),
        }
    }

    /// Encloses the price over a range of its variable, if it is surely a real number there.
    pub fn over(&self, range: Interval) -> Option<Interval> {
        Some(match self {
            Self::Constant(_, value) => *value,
            Self::Variable => range,
            Self::Sum(a, b) => a.over(range)? + b.over(range)?,
            Self::Product(a, b) => a.over(range)? * b.over(range)?,
            Self::Max(a, b) => a.over(range)?.max(b.over(range)?),
            Self::Power(base, exponent) => base.over(range)?.power(exponent)?,
            Self::RealPower(base, exponent) => base.over(range)?.real_power(*exponent)?,
            Self::Abs(x) => x.over(range)?.abs(),
            Self::Exp(x) => x.over(range)?.exp(),
            Self::Ln(x) => x.over(range).filter(|x| x.low > 0.0)?.ln(),
            Self::Steps(x, values) => {
                let met = steps_met(x.over(range)?, values).iter().map(|value| value.over(range));
                met.reduce(|a, b| Some(a?.hull(b?)))??
            }
        })
    }
}

/// The steps on which a number of this range may be.
pub(super) fn steps_met(range: Interval, values: &[Price]) -> &[Price] {
    let place = range * Interval::from(values.len() as f64);
    let step = |end: f64| (end as usize).min(values.len() - 1);
    &values[step(place.low)..=step(place.high)]
}

/// Takes p out of a formula, or says why that cannot be done.
pub(super) struct Reader<'a> {
    /// The formula's variables, by their numbers.
    pub names: &'a [&'a str],
    pub capacity: &'a Rational,
    /// The variable whose powers are counted: `p`, `weight`, or in a rule of ranks `open`. The others
    /// of those are taken to be 1.
    pub factor: &'a str,
    /// The one that has been met so far.
    pub variable: Option<Variable>,
    /// On budgets a gain is no multiple of `open`, and stands in the place of the bid.
    pub is_on_budgets: bool,
    pub basis: Option<Basis>,
}

/// A part of a formula, as p^`degree` × `price`.
struct Part {
    degree: Rational,
    price: Price,
}

/// Why a formula has no price.
enum Misfit {
    NotProportional,
    Variable(String),
}

impl Part {
    fn without_p(price: Price) -> Self {
        Self { degree: Rational::ZERO, price }
    }

    fn map(self, function: impl FnOnce(Price) -> Price) -> Self {
        Self { price: function(self.price), ..self }
    }

    fn free_of_p(self) -> Result<Price, Misfit> {
        self.degree.is_zero().then_some(self.price).ok_or(Misfit::NotProportional)
    }

    fn power(self, exponent: Rational) -> Self {
        Self { degree: self.degree * &exponent, price: self.price.power(exponent) }
    }

    fn times(self, other: Self) -> Self {
        Self { degree: self.degree + other.degree, price: self.price.times(other.price) }
    }

    /// A sum or a maximum. A common power of p comes out of both, and 0 has every power.
    fn join(self, other: Self, function: fn(Price, Price) -> Price) -> Result<Self, Misfit> {
        if self.degree != other.degree && !self.price.is_zero() && !other.price.is_zero() {
            return Err(Misfit::NotProportional);
        }
        let degree = if self.price.is_zero() { other.degree } else { self.degree };
        Ok(Self { degree, price: function(self.price, other.price) })
    }
}

impl<'a> Reader<'a> {
    pub fn new(names: &'a [&'a str], capacity: &'a Rational, factor: &'a str) -> Self {
        Self { names, capacity, factor, variable: None, is_on_budgets: false, basis: None }
    }

    pub fn price(&mut self, score: &Tree) -> Result<Price, String> {
        let factor = if self.variable == Some(Variable::Rank) { "gain" } else { "p" };
        let Part { degree, price } = self.part(score).map_err(|cause| match cause {
            Misfit::NotProportional => {
                format!("its score is not plainly {factor} times something free of {factor}")
            }
            Misfit::Variable(cause) => cause,
        })?;
        match degree.is_one() {
            true => Ok(price),
            false => Err(format!("its score grows as {factor}^{degree}, and not as {factor}")),
        }
    }

    fn part(&mut self, tree: &Tree) -> Result<Part, Misfit> {
        match tree {
            Tree::Constant(_, value) => Ok(Part::without_p(Price::constant(value.clone()))),
            Tree::Variable(number) => self.named(self.names[*number]),
            Tree::Unary(operator, x) => unary(*operator, self.part(x)?),
            Tree::Binary(operator, x, y) => binary(*operator, self.part(x)?, self.part(y)?),
            Tree::Steps(x, values) => {
                let x = self.part(x)?.free_of_p()?;
                let values = values.iter().map(|value| self.part(value)?.free_of_p());
                Ok(Part::without_p(Price::Steps(x.into(), values.collect::<Result<_, _>>()?)))
            }
        }
    }

    fn named(&mut self, name: &str) -> Result<Part, Misfit> {
        // At p = c = 1, `open` is 1 or 0, and only says whether a node can be had.
        if self.variable == Some(Variable::Rank) {
            return match name {
                "rank" => Ok(Part::without_p(Price::Variable)),
                "gain" | "open" | "weight" | "p" | "capacity" => Ok(Part {
                    degree: i32::from(name == "gain" || name == self.factor).into(),
                    price: Price::constant(1),
                }),
                _ => Err(Misfit::Variable(format!("it uses `{name}` beside `rank`"))),
            };
        }
        let basis = match name {
            "gain" => Some(Basis::Gain),
            "p" | "bid" => Some(Basis::Bid),
            _ => None,
        };
        if let Some(basis) = basis.filter(|_| self.is_on_budgets)
            && self.basis.replace(basis).is_some_and(|earlier| earlier != basis)
        {
            return Err(Misfit::Variable("it uses both the gain and the bid".into()));
        }
        let mut uses = |variable| match self.variable.replace(variable) {
            Some(earlier) if earlier != variable => {
                Err(Misfit::Variable("it uses both `open` and `mass`".into()))
            }
            _ => Ok(Price::Variable),
        };
        let (degree, price) = match name {
            "p" | "weight" => (i32::from(name == self.factor), Price::constant(1)),
            "bid" => (1, Price::constant(1)),
            "gain" if self.is_on_budgets => (1, Price::constant(1)),
            "left" if self.is_on_budgets => (
                i32::from(self.factor == "weight"),
                uses(Variable::Open)?.times(Price::constant(self.capacity.clone())),
            ),
            "gain" => (1, uses(Variable::Open)?),
            "open" => (0, uses(Variable::Open)?),
            "full" => (0, uses(Variable::Open)?.negated().plus(Price::constant(1))),
            "mass" if !self.is_on_budgets => (0, uses(Variable::Mass)?),
            "capacity" => (0, Price::constant(self.capacity.clone())),
            _ => return Err(Misfit::Variable(format!("it uses `{name}`"))),
        };
        Ok(Part { degree: degree.into(), price })
    }
}

fn unary(operator: Unary, x: Part) -> Result<Part, Misfit> {
    Ok(match operator {
        Unary::Group => x,
        Unary::Negate => x.map(Price::negated),
        Unary::Abs => x.map(|price| match price {
            Price::Constant(value, _) => Price::constant(value.clone().max(-value)),
            price => Price::Abs(price.into()),
        }),
        Unary::Sqrt => x.power(Rational::from_fraction(1, 2)),
        Unary::Exp => Part::without_p(Price::Exp(x.free_of_p()?.into())),
        Unary::ExpLessOne => unary(Unary::Exp, x)?.map(|price| price.plus(Price::constant(-1))),
        Unary::Ln => Part::without_p(Price::Ln(x.free_of_p()?.into())),
    })
}

fn binary(operator: Binary, x: Part, y: Part) -> Result<Part, Misfit> {
    let negated = |part: Part| part.map(Price::negated);
    Ok(match operator {
        Binary::Add => x.join(y, Price::plus)?,
        Binary::Subtract => x.join(negated(y), Price::plus)?,
        Binary::Multiply => x.times(y),
        Binary::Divide => {
            x.times(Part { degree: -y.degree, price: y.price.power(Rational::NEG_ONE) })
        }
        Binary::Max | Binary::Comma => x.join(y, Price::max)?,
        Binary::Min => negated(binary(Binary::Max, negated(x), negated(y))?),
        Binary::Power => match y.free_of_p()? {
            Price::Constant(exponent, _) => x.power(exponent),
            exponent if let Some(fixed) = exponent.fixed() => {
                Part::without_p(Price::RealPower(x.free_of_p()?.into(), fixed))
            }
            exponent => unary(Unary::Exp, unary(Unary::Ln, x)?.map(|ln| ln.times(exponent)))?,
        },
    })
}

//! Polynomials of three variables on a box, in Bernstein form and in exact arithmetic.
//!
//! On its box, a polynomial's values are weighted means of its Bernstein coefficients. So it is not
//! negative if none of them is.

use std::ops::{Add, Mul, Sub};

use dashu_int::ops::{DivEuclid, Gcd};
use dashu_int::{IBig, UBig};
use ratiolab_core::{Error, Rational, Stop};

/// A box is halved at most this often, and at most so many boxes are tried.
const MAX_DEPTH: usize = 24;
const MAX_BOXES: usize = 20_000;

pub(crate) type Index = [usize; 3];
/// The least and the greatest value of each variable.
pub(crate) type Ranges = [[Rational; 2]; 3];

/// The sum over i of `terms[i]`/`below` × Π t^i·(1 − t)^(degree − i), with each t in [0, 1].
#[derive(Debug, Clone)]
pub(crate) struct Polynomial {
    terms: Vec<IBig>,
    degree: Index,
    below: UBig,
}

pub(crate) fn binomial(all: usize, chosen: usize) -> i128 {
    (0..chosen).fold(1, |ways, k| ways * (all as i128 - k as i128) / (k as i128 + 1))
}

fn binomials(degree: Index, index: Index) -> IBig {
    (0..3).map(|axis| IBig::from(binomial(degree[axis], index[axis]))).product()
}

/// Every index up to a degree, in the order of the terms.
fn indices([a, b, c]: Index) -> impl Iterator<Item = Index> {
    (0..=a).flat_map(move |i| (0..=b).flat_map(move |j| (0..=c).map(move |k| [i, j, k])))
}

fn place([_, b, c]: Index, [i, j, k]: Index) -> usize {
    (i * (b + 1) + j) * (c + 1) + k
}

impl Polynomial {
    pub fn constant(value: &Rational) -> Self {
        Self {
            terms: vec![value.numerator().clone()],
            degree: [0; 3],
            below: value.denominator().clone(),
        }
    }

    pub fn whole(value: i32) -> Self {
        Self::constant(&value.into())
    }

    /// The three variables of a box.
    pub fn variables(ranges: &Ranges) -> [Self; 3] {
        [0, 1, 2].map(|axis| {
            let [low, high] = &ranges[axis];
            let degree = [0, 1, 2].map(|other| usize::from(other == axis));
            let ramp = Self { terms: vec![IBig::ZERO, IBig::ONE], degree, below: UBig::ONE };
            ramp * &(high - low) + low
        })
    }

    /// 1 − `self`.
    pub fn complement(&self) -> Self {
        Self::whole(1) - self
    }

    /// The same polynomial, written with a degree that is no lower.
    pub fn raised(&self, degree: Index) -> Self {
        let degree = [0, 1, 2].map(|axis| degree[axis] - self.degree[axis]);
        let terms = indices(degree).map(|index| binomials(degree, index)).collect();
        self * &Self { terms, degree, below: UBig::ONE }
    }

    pub fn is_nonnegative(&self) -> bool {
        self.terms.iter().all(|term| *term >= IBig::ZERO)
    }

    pub fn is_positive(&self) -> bool {
        self.terms.iter().all(|term| *term > IBig::ZERO)
    }

    /// The coefficients along the third variable, in multiples of 2^−`bits` and rounded down.
    pub fn line(&self, [i, j]: [usize; 2], bits: usize) -> impl Iterator<Item = IBig> {
        (0..=self.degree[2]).map(move |k| {
            let term = &self.terms[place(self.degree, [i, j, k])] << bits;
            term.div_euclid(binomials(self.degree, [i, j, k]) * &self.below)
        })
    }
}

impl Mul<&Polynomial> for &Polynomial {
    type Output = Polynomial;
    fn mul(self, other: &Polynomial) -> Polynomial {
        let degree = [0, 1, 2].map(|axis| self.degree[axis] + other.degree[axis]);
        let mut terms = vec![IBig::ZERO; place(degree, degree) + 1];
        for (at, factor) in indices(other.degree).zip(&other.terms) {
            for (index, term) in indices(self.degree).zip(&self.terms) {
                terms[place(degree, index) + place(degree, at)] += term * factor;
            }
        }
        Polynomial { terms, degree, below: &self.below * &other.below }
    }
}

impl Add<&Polynomial> for &Polynomial {
    type Output = Polynomial;
    fn add(self, other: &Polynomial) -> Polynomial {
        let degree = [0, 1, 2].map(|axis| self.degree[axis].max(other.degree[axis]));
        let (a, b, common) =
            (self.raised(degree), other.raised(degree), (&self.below).gcd(&other.below));
        let (for_a, for_b) = (b.below / &common, &a.below / common);
        let terms = a.terms.into_iter().zip(b.terms).map(|(a, b)| a * &for_a + b * &for_b);
        Polynomial { terms: terms.collect(), degree, below: a.below * &for_a }
    }
}

impl Sub<&Polynomial> for &Polynomial {
    type Output = Polynomial;
    fn sub(self, other: &Polynomial) -> Polynomial {
        self.add(&(other * &Polynomial::whole(-1)))
    }
}

/// Lets the left side be owned, and the right side be a number.
macro_rules! forward {
    ($($name:ident $method:ident),*) => {$(
        impl $name<&Polynomial> for Polynomial {
            type Output = Polynomial;
            fn $method(self, other: &Polynomial) -> Polynomial {
                (&self).$method(other)
            }
        }
        impl $name<&Rational> for &Polynomial {
            type Output = Polynomial;
            fn $method(self, other: &Rational) -> Polynomial {
                self.$method(&Polynomial::constant(other))
            }
        }
        impl $name<&Rational> for Polynomial {
            type Output = Polynomial;
            fn $method(self, other: &Rational) -> Polynomial {
                (&self).$method(other)
            }
        }
    )*};
}
forward!(Add add, Sub sub, Mul mul);

/// Whether `holds` of a box's variables, or of those of each of its halves, and so on.
pub(crate) fn everywhere(
    ranges: Ranges,
    holds: impl Fn(&[Polynomial; 3]) -> bool,
    stop: &Stop,
) -> Result<bool, Error> {
    let mut open = vec![(ranges, 0)];
    for _ in 0..MAX_BOXES {
        let Some((ranges, depth)) = open.pop() else { return Ok(true) };
        if stop.fired() {
            return Err(Error::Interrupted);
        }
        if holds(&Polynomial::variables(&ranges)) {
            continue;
        }
        if depth == MAX_DEPTH {
            break;
        }
        let [low, high] = &ranges[depth % 3];
        for end in 0..if low == high { 1 } else { 2 } {
            let mut half = ranges.clone();
            half[depth % 3][end] = (low + high) / Rational::from(2);
            open.push((half, depth + 1));
        }
    }
    Ok(false)
}

#[cfg(test)]
mod tests {
    use ratiolab_core::parse_rational;

    use super::*;

    #[test]
    fn a_polynomial_is_accepted_only_if_it_is_nowhere_negative() {
        let is_above = |bound: &str| {
            let (ranges, bound) = (
                [0, 1, 2].map(|k| [Rational::from(-k), Rational::ONE]),
                parse_rational(bound).unwrap(),
            );
            // The least value is 0, where x = 1/3 and z = 1.
            let holds = |[x, y, z]: &[Polynomial; 3]| {
                let gap = x - &parse_rational("1/3").unwrap();
                (&gap * &gap + &(z.complement() * &(y + &Rational::ONE)) - &bound).is_nonnegative()
            };
            everywhere(ranges, holds, &Stop::default()).unwrap()
        };
        assert!(is_above("-0.001") && !is_above("1e-9"));
    }
}

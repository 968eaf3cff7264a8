//! Choosing the factor by which a user's scores are multiplied in the proof.

use ratiolab_core::{Error, Number, Rational, Stop, parse_rational};

use crate::check::Endings;

/// Each narrows the range to 0.618 of its length.
const STEPS: usize = 24;

/// The factor for which the checker proves most, by golden sections.
///
/// The ratio is concave in the factor until it drops to 0, which it has done once a fresh node's
/// score is its whole gain. The optimum can be tiny, so the search is over the logarithm.
pub(super) fn best_scale(endings: &Endings, stop: &Stop) -> Result<Rational, Error> {
    let first_price = endings.first_price().float();
    if first_price < 1e-290 {
        return Ok(Rational::ONE);
    }
    let scale =
        |exponent: f64| parse_rational(&format!("{:.5e}", libm::exp(exponent) / first_price));
    let probe = |exponent: f64| match stop.fired() {
        true => Err(Error::Interrupted),
        false => Ok((exponent, endings.ratio(&scale(exponent)?))),
    };
    let section = (5f64.sqrt() - 1.0) / 2.0;
    let (mut low, mut high) = (-12.0, 0.0);
    let mut left = probe(high - section * (high - low))?;
    let mut right = probe(low + section * (high - low))?;
    for _ in 0..STEPS {
        if left.1 >= right.1 {
            high = right.0;
            right = std::mem::replace(&mut left, probe(high - section * (high - low))?);
        } else {
            low = left.0;
            left = std::mem::replace(&mut right, probe(low + section * (high - low))?);
        }
    }
    scale(if left.1 >= right.1 { left.0 } else { right.0 })
}

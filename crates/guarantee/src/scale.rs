//! Choosing the factor by which a user's scores are multiplied in the proof.

use ratiolab_core::{Error, Number, Rational, Stop, parse_rational, rational_text};

/// Each narrows the range to 0.618 of its length.
const STEPS: usize = 24;

/// The factor for which the checker proves most, by golden sections.
///
/// The ratio is concave in the factor until it drops to 0, which it has done past `greatest`.
/// The optimum can be tiny, so the search is over the logarithm.
pub(crate) fn best_scale(
    greatest: Option<Rational>,
    ratio: impl Fn(&Rational) -> Rational,
    stop: &Stop,
) -> Result<Rational, Error> {
    let Some(greatest) = greatest else { return Ok(Rational::ONE) };
    // A price can be past the range of floats, so whole powers of 1e100 are kept apart.
    let (mut price, mut shift, step) =
        (Rational::ONE / greatest, Rational::ONE, parse_rational("1e100")?);
    while !(1e-200..1e200).contains(&price.float()) {
        let by = if price < Rational::ONE { step.clone() } else { Rational::ONE / &step };
        (price, shift) = (price * &by, shift * by);
    }
    let scale = |exponent: f64| {
        let scale =
            parse_rational(&format!("{:.5e}", libm::exp(exponent) / price.float()))? * &shift;
        parse_rational(&rational_text(&scale)).map_err(|_| Error::Invalid("this rule's scores are too large or too small for a certificate; multiply it by a constant".into()))
    };
    let probe = |exponent: f64| match stop.fired() {
        true => Err(Error::Interrupted),
        false => Ok((exponent, ratio(&scale(exponent)?))),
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

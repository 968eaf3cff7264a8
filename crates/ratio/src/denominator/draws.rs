//! The outcomes of i.i.d. arrivals, as far as OPT can tell them apart.

use ratiolab_core::{ArrivalId, Number, Rational};

/// The most types for which E[OPT] is enumerated: 1716 multisets of draws.
pub(crate) const MAX_TYPES: usize = 7;

/// Every ascending list of `types` draws, with the probability of drawing it in some order.
pub(crate) fn multisets(types: usize) -> Vec<(Vec<ArrivalId>, Rational)> {
    let mut lists = vec![(Vec::new(), Rational::ONE)];
    for length in 1..=types as u128 {
        let extend = |(list, probability): (Vec<ArrivalId>, Rational)| {
            (list.last().map_or(0, |last| last.0)..types as u32).map(ArrivalId).map(move |next| {
                let copies = list.iter().filter(|&&earlier| earlier == next).count() as u128 + 1;
                (
                    [&list[..], &[next]].concat(),
                    &probability * Rational::from_fraction(length, copies * types as u128),
                )
            })
        };
        lists = lists.into_iter().flat_map(extend).collect();
    }
    lists
}

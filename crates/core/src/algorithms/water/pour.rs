//! Where one unit of water comes to rest.

use crate::{Number, Offer};

/// The level that one unit fills up to, and how many offers lie below it. Those are moved to the
/// front. Levelling a set that is too large gives a surface that is too high, so whatever stands
/// above that surface is dry and can be dropped.
#[inline]
pub(super) fn surface<N: Number>(
    offers: &mut [Offer],
    level: impl Fn(Offer) -> N,
    width: impl Fn(Offer) -> N,
) -> (N, usize) {
    let mut wet = offers.len();
    let mut earlier = None;
    loop {
        let (mut volume, mut total_width) = (N::ONE, N::ZERO);
        for &offer in &offers[..wet] {
            let width = width(offer);
            volume += &(level(offer) * &width);
            total_width += &width;
        }
        // The surface only falls. In floats it could rise, if a very wide node had looked dry.
        let mean = volume / &total_width;
        let surface = earlier.filter(|earlier| *earlier < mean).unwrap_or(mean);
        let mut below = 0;
        for place in 0..wet {
            if level(offers[place]) < surface {
                offers.swap(below, place);
                below += 1;
            }
        }
        if below == wet || below == 0 {
            return (surface, below);
        }
        wet = below;
        earlier = Some(surface);
    }
}

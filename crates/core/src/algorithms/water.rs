//! The water-filling that the two balance algorithms share. A node's level is its memory.

use crate::{Error, Number, Offer, Turn, View};

/// For each of the s slots: pours one unit over the free neighbours not yet taken, lowest levels
/// first, and draws one in proportion to share × gain × `boost`. A share x raises a level by x·p/c.
/// `boost` gets the node's level and the highest level poured on, both from before the pouring.
pub(super) fn fill_and_draw<N: Number>(
    turn: &mut Turn<N>,
    boost: impl Fn(&N, &N) -> Result<N, Error>,
) -> Result<(), Error> {
    turn.keep_if(|view, offer| view.is_free(offer));
    let mut weights = turn.desk.columns.pop().unwrap_or_default();
    for _ in 0..turn.view.slots().min(turn.desk.shortlist.len()) {
        weights.clear();
        weights.resize(turn.view.offers().len(), N::ZERO);
        let (surface, wet) = surface(&turn.view, &mut turn.desk.shortlist);
        let wet = &turn.desk.shortlist[..wet];
        let levels = wet.iter().map(|&offer| turn.view.memory(offer));
        let highest = levels.fold(N::ZERO, |a, b| if b > a { b } else { a });
        for &offer in wet {
            let level = turn.view.memory(offer);
            let share = (surface.clone() - &level) * &width(&turn.view, offer);
            weights[offer.position()] = share * &turn.view.gain(offer) * &boost(&level, &highest)?;
            turn.view.remember(offer, surface.clone());
        }
        turn.take_drawn(1, |_, offer| weights[offer.position()].clone())?;
    }
    turn.desk.columns.push(weights);
    Ok(())
}

/// The share that raises a node's level by 1.
fn width<N: Number>(view: &View<N>, offer: Offer) -> N {
    N::from_count(view.capacity(offer)) / &view.p(offer)
}

/// The level that one unit fills up to, and how many offers lie below it. Those are moved to the
/// front. Levelling a set that is too large gives a surface that is too high, so whatever stands
/// above that surface is dry and can be dropped.
fn surface<N: Number>(view: &View<N>, offers: &mut [Offer]) -> (N, usize) {
    let mut wet = offers.len();
    loop {
        let (mut volume, mut total_width) = (N::ONE, N::ZERO);
        for &offer in &offers[..wet] {
            let width = width(view, offer);
            volume += &(view.memory(offer) * &width);
            total_width += &width;
        }
        let surface = volume / &total_width;
        let mut below = 0;
        for place in 0..wet {
            if view.memory(offers[place]) < surface {
                offers.swap(below, place);
                below += 1;
            }
        }
        if below == wet || below == 0 {
            return (surface, below);
        }
        wet = below;
    }
}

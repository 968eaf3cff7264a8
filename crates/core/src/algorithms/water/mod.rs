//! The water-filling that the two balance algorithms share. A node's level is its memory.
//!
//! A share is a difference of two levels times a node's width c/p, so floats lose it if widths or
//! gains differ by many orders of magnitude. Each pouring bounds that loss, and where it could
//! move the draw, takes its shares from a replay in rationals.

mod pour;
mod replay;

pub(crate) use replay::Pourings;

use crate::arithmetic::number::float;
use crate::{Error, Number, Offer, Turn, View};

/// The most by which rounding may move a draw's probabilities, for each pouring so far.
const TOLERANCE: f64 = 1e-11;
/// A bound on the relative error that one pouring adds to a level, for each node in it.
const LEVEL_ERROR: f64 = 2.0 * f64::EPSILON;

/// For each of the s slots: pours one unit over the free neighbours not yet taken, lowest levels
/// first, and draws one in proportion to share × gain × `boost`. A share x raises a level by x·p/c.
/// `boost` gets the node's level and the highest level poured on, both from before the pouring. It
/// is at most 1 for a level up to that.
pub(super) fn fill_and_draw<N: Number>(
    turn: &mut Turn<N>,
    boost: impl Fn(&N, &N) -> Result<N, Error>,
) -> Result<(), Error> {
    turn.keep_if(|view, offer| view.is_free(offer));
    if !N::EXACT {
        Pourings::record(&mut turn.view);
    }
    let mut weights = turn.desk.columns.pop().unwrap_or_default();
    for _ in 0..turn.view.slots().min(turn.desk.shortlist.len()) {
        weights.clear();
        weights.resize(turn.view.offers().len(), N::ZERO);
        let (view, offers) = (&turn.view, &mut turn.desk.shortlist);
        let (surface, wet) =
            pour::surface(offers, |offer| view.memory(offer), |offer| width(view, offer));
        let levels = offers[..wet].iter().map(|&offer| view.memory(offer));
        let highest = levels.fold(N::ZERO, |a, b| if b > a { b } else { a });
        let mut total = N::ZERO;
        for &offer in &offers[..wet] {
            let level = view.memory(offer);
            let share = (surface.clone() - &level) * &width(view, offer);
            weights[offer.position()] = share * &view.gain(offer) * &boost(&level, &highest)?;
            total += &weights[offer.position()];
        }
        if !N::EXACT && is_in_doubt(view, offers, surface.float(), total.float()) {
            let shares = replay::shares(view, &turn.desk.taken)?;
            let levels = shares.iter().map(|(offer, _)| view.memory(*offer));
            let highest = levels.fold(N::ZERO, |a, b| if b > a { b } else { a });
            weights.fill(N::ZERO);
            for (offer, share) in shares {
                let boost = boost(&view.memory(offer), &highest)?;
                weights[offer.position()] = float::<N>(share) * &view.gain(offer) * &boost;
            }
        }
        for &offer in &turn.desk.shortlist[..wet] {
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

/// Whether the rounding of levels could move a draw whose weights add up to `total`.
///
/// A surface is a weighted mean of levels, so errors add from one pouring to the next and are never
/// magnified. An error in a level changes that node's weight by width × gain times as much.
fn is_in_doubt<N: Number>(view: &View<N>, offers: &[Offer], surface: f64, total: f64) -> bool {
    let error = surface * LEVEL_ERROR * (offers.len() + 2) as f64;
    let pourings = view.memory.pourings.count() * view.slots();
    let waterline = surface + 2.0 * error * pourings as f64;
    let maybe_wet = offers.iter().filter(|&&offer| view.memory(offer).float() <= waterline);
    let leverage: f64 =
        maybe_wet.map(|&offer| view.capacity(offer) as f64 * view.open(offer).float()).sum();
    error * leverage > TOLERANCE * offers.len() as f64 * total
}

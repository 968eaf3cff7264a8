//! The water-filling that the two balance algorithms share. A node's level is its memory.
//!
//! A share is a difference of two levels times a node's width c/p, so floats lose it if widths or
//! gains differ by many orders of magnitude. Each pouring bounds that loss, and where it could
//! move the draw, takes its shares from a replay in rationals.

mod pour;
mod replay;

use crate::model::number::float;
use crate::turn::state::{Past, State};
use crate::{Error, Number, Objective, Offer, Turn, View};
use replay::Pourings;

/// The most by which the rounding of one pouring may move a draw's probabilities. It grows with the
/// pourings so far, up to the second figure: a long run can only be sampled, which errs far more.
const TOLERANCE: (f64, f64) = (1e-10, 1e-6);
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
    let Some(instance) = turn.view.instance.as_successes() else {
        return turn.view.objective().must_be(Objective::Successes, "water-filling");
    };
    let worth = turn.view.ledger.worth(instance);
    turn.keep_if(|view, offer| view.has_room(offer));
    turn.with_rewinding(|turn, water| pour_and_draw(turn, water, worth, boost))
}

/// What a run keeps besides the levels.
#[derive(Default)]
struct Water<N> {
    pourings: Pourings,
    /// A buffer for the offers' weights in a draw.
    weights: Vec<N>,
}

impl<N: Number> State for Water<N> {
    fn restart(&mut self) {
        self.pourings.forget_from(0);
    }

    fn rewind(&mut self, turn: usize) {
        self.pourings.forget_from(turn);
    }

    /// Levels are settled by pouring every row again.
    fn needs_past(&self) -> Past {
        Past::Rows
    }
}

fn pour_and_draw<N: Number>(
    turn: &mut Turn<N>,
    Water { pourings, weights }: &mut Water<N>,
    worth: &[N],
    boost: impl Fn(&N, &N) -> Result<N, Error>,
) -> Result<(), Error> {
    if !N::EXACT {
        pourings.record(&turn.view);
    }
    for _ in 0..turn.view.slots().min(turn.scratch.shortlist.len()) {
        let (view, offers) = (&turn.view, &mut turn.scratch.shortlist);
        let (mut surface, mut wet) =
            pour::surface(offers, |offer| view.memory(offer), |offer| width(view, offer));
        let share = |place: usize| {
            (surface.clone() - &view.memory(offers[place])) * &width(view, offers[place])
        };
        let total = weigh(view, worth, &offers[..wet], share, &boost, weights)?;
        if !N::EXACT && is_in_doubt(view, worth, pourings, offers, surface.float(), total.float()) {
            let exact = replay::next_pouring(view, pourings, &turn.scratch.taken)?;
            (*offers, surface, wet) = (exact.offers, float(exact.surface), exact.shares.len());
            weigh(
                view,
                worth,
                &offers[..wet],
                |place| float(exact.shares[place]),
                &boost,
                weights,
            )?;
        }
        for &offer in &turn.scratch.shortlist[..wet] {
            turn.view.remember(offer, surface.clone());
        }
        turn.take_drawn(1, |_, offer| weights[offer.position()].clone())?;
    }

    Ok(())
}

/// Sets the weight of each of the `wet` offers, and 0 for the others. Returns the total.
#[inline]
fn weigh<N: Number>(
    view: &View<N>,
    worth: &[N],
    wet: &[Offer],
    share: impl Fn(usize) -> N,
    boost: impl Fn(&N, &N) -> Result<N, Error>,
    weights: &mut Vec<N>,
) -> Result<N, Error> {
    weights.clear();
    weights.resize(view.offers().len(), N::ZERO);
    let levels = wet.iter().map(|&offer| view.memory(offer));
    let highest = levels.fold(N::ZERO, |a, b| if b > a { b } else { a });
    let mut total = N::ZERO;
    for (place, &offer) in wet.iter().enumerate() {
        let gain = view.p(offer) * &worth[offer.node.index()];
        weights[offer.position()] = share(place) * &gain * &boost(&view.memory(offer), &highest)?;
        total += &weights[offer.position()];
    }
    Ok(total)
}

/// The share that raises a node's level by 1.
fn width<N: Number>(view: &View<N>, offer: Offer) -> N {
    N::from_count(view.capacity(offer)) / &view.p(offer)
}

/// Whether the rounding of levels could move a draw whose weights add up to `total`.
///
/// A surface is a weighted mean of levels, so errors add from one pouring to the next and are never
/// magnified. An error in a level changes that node's weight by width × gain times as much. And a
/// node that is too near the surface to be called wet or dry must not be so wide that it sets it.
fn is_in_doubt<N: Number>(
    view: &View<N>,
    worth: &[N],
    pourings: &Pourings,
    offers: &[Offer],
    surface: f64,
    total: f64,
) -> bool {
    let error = surface * LEVEL_ERROR * (offers.len() + 2) as f64;
    let pourings = (pourings.count() * view.slots()) as f64;
    let margin = 2.0 * error * pourings;
    let (mut leverage, mut undecided_width) = (0.0, 0.0);
    for &offer in offers {
        let depth = surface - view.memory(offer).float();
        if depth >= -margin {
            leverage += view.capacity(offer) as f64 * worth[offer.node.index()].float();
            undecided_width += if depth <= margin { width(view, offer).float() } else { 0.0 };
        }
    }
    let allowed = (TOLERANCE.0 * pourings).min(TOLERANCE.1);
    error * leverage > allowed * total || error * undecided_width > allowed
}

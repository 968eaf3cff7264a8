//! The water levels of a run in floats, worked out again in rationals.

use dashu_int::ops::BitTest;
use rustc_hash::FxHashMap;

use super::pour;
use crate::{ArrivalId, Error, NodeId, Number, Offer, Rational, View};

/// A level's fraction grows with every pouring. Past twice these bits it is rounded to them, which
/// is some 300 digits finer than any width or gain could bring out.
const LEVEL_BITS: usize = 2048;

/// The turns of a run so far, and the levels as far as they have been replayed.
#[derive(Debug, Clone, Default)]
pub(super) struct Pourings {
    turns: Vec<PastTurn>,
    replayed: Replayed,
}

#[derive(Debug, Clone, Copy)]
struct PastTurn {
    arrival: ArrivalId,
    /// Its number in the run.
    number: usize,
    /// How many assignments had been made before it.
    mark: usize,
}

#[derive(Debug, Clone, Default)]
struct Replayed {
    turns: usize,
    levels: Levels,
}

type Levels = FxHashMap<NodeId, Rational>;

impl Pourings {
    /// How many turns there have been, the current one included.
    pub fn count(&self) -> usize {
        self.turns.len()
    }

    /// Notes the current turn.
    pub fn record<N: Number>(&mut self, view: &View<N>) {
        let (number, mark) = (view.turns_before(), view.ledger.assignments());
        self.turns.push(PastTurn { arrival: view.arrival, number, mark });
    }

    /// Drops the turns from this number on.
    pub fn forget_from(&mut self, number: usize) {
        self.turns.truncate(self.turns.partition_point(|turn| turn.number < number));
        if self.replayed.turns > self.turns.len() {
            self.replayed = Replayed::default();
        }
    }
}

/// One pouring, computed exactly and then rounded.
pub(super) struct Pouring {
    /// The offers that it was poured over, the wet ones first.
    pub offers: Vec<Offer>,
    /// The share of each wet one.
    pub shares: Vec<f64>,
    pub surface: f64,
}

/// The current turn's next pouring. `taken` are the offers drawn in its earlier ones.
#[cold]
pub(super) fn next_pouring<N: Number>(
    view: &View<N>,
    Pourings { turns, replayed }: &mut Pourings,
    taken: &[Offer],
) -> Result<Pouring, Error> {
    for pair in turns[replayed.turns..].windows(2) {
        if view.ledger.must_stop() {
            return Err(Error::Interrupted);
        }
        let drawn = (pair[0].mark..pair[1].mark).map(|entry| view.ledger.assigned_node(entry));
        pour_before_each(view, pair[0], drawn, &mut replayed.levels);
        replayed.turns += 1;
    }
    let current = *turns.last().expect("the current turn is recorded");
    let level = |offer: Offer| Some((offer.node, replayed.levels.get(&offer.node)?.clone()));
    let mut levels = view.offers().filter_map(level).collect();
    let mut offers =
        pour_before_each(view, current, taken.iter().map(|offer| offer.node), &mut levels);
    let (shares, surface) = pour_once(view, &mut offers, &mut levels);
    Ok(Pouring { offers, shares, surface })
}

/// Repeats the pourings of a turn that drew these nodes, and returns the offers left.
fn pour_before_each<N: Number>(
    view: &View<N>,
    turn: PastTurn,
    drawn: impl Iterator<Item = NodeId>,
    levels: &mut Levels,
) -> Vec<Offer> {
    let was_free = |offer: &Offer| {
        view.is_free(*offer)
            || view.ledger.sure_successes_before(offer.node, turn.mark) < view.capacity(*offer)
    };
    // The current turn's offers must keep their positions.
    let is_current = turn.number == view.turns_before();
    let row = if is_current { view.row } else { view.instance.row(turn.arrival) };
    let mut offers: Vec<_> = Offer::all(row).filter(was_free).collect();
    for node in drawn {
        pour_once(view, &mut offers, levels);
        offers.retain(|offer| offer.node != node);
    }
    offers
}

/// Returns the shares of the wet offers, which it moves to the front, and the surface.
fn pour_once<N: Number>(
    view: &View<N>,
    offers: &mut [Offer],
    levels: &mut Levels,
) -> (Vec<f64>, f64) {
    let level = |offer: Offer| levels.get(&offer.node).cloned().unwrap_or_default();
    let width = |offer: Offer| {
        Rational::from(view.capacity(offer)) / Rational::probability(view.instance, offer.p)
    };
    let (mut surface, wet) = pour::surface(offers, level, width);
    let share = |&offer: &Offer| ((&surface - level(offer)) * width(offer)).float();
    let shares = offers[..wet].iter().map(share).collect();
    if surface.denominator().bit_len() > 2 * LEVEL_BITS {
        let scale = Rational::from(2u8).pow(LEVEL_BITS as isize);
        surface = Rational::from((surface * &scale).round()) / scale;
    }
    levels.extend(offers[..wet].iter().map(|offer| (offer.node, surface.clone())));
    (shares, surface.float())
}

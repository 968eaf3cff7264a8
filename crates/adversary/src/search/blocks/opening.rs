//! Where an annealing run starts: on which rung, from which designs, and how hot.

use rand::RngExt;
use rand::seq::IndexedRandom;
use ratiolab_core::{Error, Instance, Rng};
use ratiolab_instances::blueprint::{Blueprint, Size};

use super::allowed::AllowedValues;
use super::design::scalings;
use super::seeds::{enlargements, is_within, random_design};
use crate::search::checkpoint::BlueprintFind;
use crate::{Chain, Search};

/// The first temperature of a new blueprint, and of a design that comes from the rung below.
const FRESH_HEAT: f64 = 0.012;
const CARRIED_HEAT: f64 = 0.002;

/// Whether new blueprints are first tried at this size, where trying one is cheap.
pub(super) fn is_small(size: Size) -> bool {
    size.arrivals.max(size.nodes) <= 20
}

/// What a climb has found so far.
#[derive(Clone, Copy)]
pub(super) struct Known<'a> {
    pub rungs: &'a [Size],
    pub ladder: &'a [Option<BlueprintFind>],
    pub cells: &'a Chain,
}

pub(super) struct Opening {
    pub rung: usize,
    /// At least one design of that rung's size.
    pub starts: Vec<Blueprint>,
    pub heat: f64,
}

impl Opening {
    /// A design from the rung below, in each way that it can be scaled.
    pub fn carried(
        design: &Blueprint,
        rung: usize,
        rungs: &[Size],
        allowed: &AllowedValues,
    ) -> Self {
        Self { rung, starts: scalings(design, rungs[rung], allowed), heat: CARRIED_HEAT }
    }

    /// A rung's best design again, an enlarged find among cells, or else a new blueprint.
    pub fn choose(
        search: &Search,
        known: Known,
        allowed: &AllowedValues,
        rng: &mut Rng,
    ) -> Result<Self, Error> {
        let small_rungs = known.rungs.iter().filter(|&&size| is_small(size)).count().max(1);
        let filled: Vec<_> =
            (0..known.rungs.len()).filter(|&rung| known.ladder[rung].is_some()).collect();
        let small_finds: Vec<_> = known.cells.finds().collect();
        let mut opening =
            match (rng.random_range(0..100), filled.choose(rng), small_finds.choose(rng)) {
                (0..45, Some(&rung), _) => {
                    // The higher rungs matter more.
                    let rung = rung.max(*filled.choose(rng).expect("one was chosen"));
                    Self::reheated(rung, known, allowed, rng)
                }
                (45..57, Some(_), Some(find)) => {
                    let rung = rng.random_range(0..small_rungs + 1).min(known.rungs.len() - 1);
                    let mut buffer = search.space.buffer()?;
                    let find = find.matrix.instance(&mut buffer);
                    Self::enlarged(find, rung, known.rungs[rung], allowed)
                }
                _ => {
                    let rung = if filled.is_empty() { 0 } else { rng.random_range(0..small_rungs) };
                    Self { rung, starts: Vec::new(), heat: FRESH_HEAT }
                }
            };
        if opening.starts.is_empty() {
            let size = known.rungs[opening.rung];
            opening
                .starts
                .extend((0..4).map(|_| random_design(size, search.space.s, allowed, rng)));
        }
        Ok(opening)
    }

    /// The best design of a filled rung, or of a neighbour, since only that is likely to fit.
    fn reheated(rung: usize, known: Known, allowed: &AllowedValues, rng: &mut Rng) -> Self {
        let near = (rung + rng.random_range(0..=2)).saturating_sub(1).min(known.rungs.len() - 1);
        let neighbour = known.ladder[near].as_ref().filter(|_| rng.random_bool(0.5));
        let best = neighbour.or(known.ladder[rung].as_ref()).expect("the rung is filled");
        Self {
            rung,
            starts: scalings(&best.design, known.rungs[rung], allowed),
            heat: FRESH_HEAT * libm::pow(0.03, rng.random::<f64>()),
        }
    }

    fn enlarged(find: &Instance, rung: usize, size: Size, allowed: &AllowedValues) -> Self {
        let designs = enlargements(find).into_iter().filter(|design| is_within(design.size, size));
        let starts =
            designs.flat_map(|design| scalings(&design, size, allowed).into_iter().take(1));
        Self { rung, starts: starts.collect(), heat: 2.0 * CARRIED_HEAT }
    }
}

//! The best competitive ratio of any online algorithm that knows m, against an oblivious adversary
//! on a grid.
//!
//! The algorithm sees the first row before it acts, so the value is the least over first rows of
//! the value of what follows. Those subgames are solved apart, and one is set aside as soon as it
//! is shown to be no harder than the hardest known.
//!
//! Two more facts keep the game small.
//!
//! - The adversary loses nothing by shuffling the nodes, so instances that differ only in their
//!   order count once.
//! - No choice at the last arrival can affect a later one, so it is answered greedily. The
//!   adversary needs at most s nonzeros there.
//!
//! In each subgame, both sides improve their strategies in turn, by predictive regret matching. The
//! lower bound is the ratio of the algorithm's strategy on its worst instance. The upper bound is
//! what the best algorithm gets against the adversary's distribution. So both are valid at any
//! moment. At the end an LP picks a distribution over few instances, which is checked in rationals.

mod deterministic;
mod payoffs;
mod policy;
mod purify;
mod regret;
mod shuffled;
mod states;
mod tree;

use std::sync::atomic::{AtomicUsize, Ordering};

use ratiolab_certificate::upper::{Distribution, Outcome};
use ratiolab_certificate::{Numeral, Proof};
use ratiolab_core::{Error, MatrixBuffer, Number, Objective, Order, Rational, Stop};
use ratiolab_instances::StrictInstance;
use rayon::prelude::*;

pub use policy::PolicyEntry;
#[doc(hidden)]
pub use shuffled::solve_shuffled_within;
pub use shuffled::{Shuffled, solve_shuffled};

use crate::{Certificate, Space, Values};
use regret::Subgame;
use states::States;
use tree::Tree;

const MAX_NODES: usize = 8;
const MAX_ARRIVALS: usize = 12;
/// The most actions and instances in a game, at about 100 bytes each.
const MAX_SIZE: usize = 30_000_000;
/// The most rows that one arrival can have.
const MAX_ROWS: f64 = 1e6;
/// A game counts as solved once its bounds are this close.
const TOLERANCE: f64 = 1e-9;
/// The iterations in the first round, and in the longest.
const FIRST_ROUND: u64 = 40;
const LONGEST_ROUND: u64 = 5000;

/// The work that [`solve`] is given unless the user says otherwise: about a minute's worth.
pub const DEFAULT_WORK: u64 = 10_000_000_000;

/// A space in the form that the game needs.
struct Rules {
    arrivals: usize,
    nodes: usize,
    s: usize,
    capacity: u64,
    grid: u16,
    states: States,
    buffer: MatrixBuffer,
}

impl Rules {
    fn new(space: &Space) -> Result<Self, Error> {
        let (buffer, &Space { arrivals, nodes, s, capacity, .. }) = (space.buffer()?, space);
        let (&Values::Grid(grid), true) =
            (&space.values, space.capacity_max.is_none_or(|most| most == capacity))
        else {
            return Err(Error::Invalid(
                "a game needs a grid, and one capacity for all nodes".into(),
            ));
        };
        if space.order != Order::Given {
            return Err(Error::Invalid("a game is played in the given order only".into()));
        }
        if space.weights().is_some() || !space.model().is_plain() {
            return Err(Error::Invalid(
                "weights, revealed outcomes and other benchmarks need a game on one instance"
                    .into(),
            ));
        }
        if nodes > MAX_NODES
            || arrivals > MAX_ARRIVALS
            || f64::from(grid + 1).powi(nodes as i32) > MAX_ROWS
        {
            return Err(Error::Invalid(format!(
                "a game is limited to {MAX_ARRIVALS} arrivals, {MAX_NODES} nodes and {MAX_ROWS:e} \
                 different rows"
            )));
        }
        // All but the last row are free, and shuffling the nodes merges at most n! of their lists.
        let prefixes = f64::from(grid + 1).powi((nodes * (arrivals - 1)) as i32)
            / (1..=nodes).product::<usize>() as f64;
        if prefixes * nodes as f64 > MAX_SIZE as f64 {
            return Err(too_large(space));
        }
        Ok(Self {
            arrivals,
            nodes,
            s,
            capacity,
            grid: grid as u16,
            states: States::new(space.objective, arrivals, capacity, grid)?,
            buffer,
        })
    }
}

fn too_large(space: &Space) -> Error {
    Error::Invalid(format!("the game of {space} is past the limit of {MAX_SIZE} moves"))
}

/// A game, solved or bracketed.
#[non_exhaustive]
pub struct Solution {
    /// What the policy guarantees on every instance of the grid, computed in floats. It says
    /// nothing of probabilities off the grid.
    pub lower: f64,
    /// What the certificate proves that no algorithm can beat.
    pub upper: Rational,
    /// The hard distribution, with the proof of `upper`.
    pub certificate: Certificate,
    /// The best ratio of a deterministic algorithm on the grid.
    pub deterministic: Rational,
    /// How many instances the adversary chooses from, after the reductions.
    pub instances: u64,
    rules: Rules,
    subgames: Vec<Subgame>,
}

impl Solution {
    /// Writes the policy as JSON, with an entry on each line.
    #[doc(hidden)]
    pub fn write_policy(&self, out: &mut dyn std::io::Write) -> std::io::Result<()> {
        match self.rules.states.objective {
            Objective::Successes => write!(out, "{{\"version\": 1")?,
            other => write!(out, "{{\"version\": 2, \"objective\": \"{other}\"")?,
        }
        write!(out, ", \"guarantee\": {}, \"entries\": [", self.lower)?;
        for (place, entry) in self.policy().enumerate() {
            write!(out, "{}\n{}", if place == 0 { "" } else { "," }, serde_json::json!(entry))?;
        }
        writeln!(out, "\n]}}")
    }

    /// Whether the bounds meet, to within 1e-9.
    pub fn is_solved(&self) -> bool {
        self.lower >= self.upper.float() - TOLERANCE
    }

    /// The policy that guarantees `lower`. Where it has no entry, every useful choice is the same
    /// up to symmetry, and the last arrival is answered greedily.
    pub fn policy(&self) -> impl Iterator<Item = PolicyEntry> {
        self.subgames.iter().flat_map(|subgame| policy::entries(subgame, &self.rules))
    }
}

/// Refuses a space whose game is plainly past the limits, without building it.
pub fn check(space: &Space) -> Result<(), Error> {
    Rules::new(space).map(drop)
}

/// Solves the game on `space`, which has a grid, or brackets it when `work` is spent or `stop`
/// fires. Without a deadline the result is the same on every run.
pub fn solve(space: &Space, work: u64, stop: &Stop) -> Result<Solution, Error> {
    let rules = Rules::new(space)?;
    stop.progress().begin("writing the game down", None);
    let mut subgames = build(space, &rules, stop)?;
    // A distribution on a coarser grid is one on this grid too, and is far cheaper to find.
    let mut hardest = match rules.grid {
        1 => None,
        _ => {
            let quick = stop.share(0.25);
            let coarse =
                solve(&Space { values: Values::Grid(1), ..space.clone() }, work / 4, &quick);
            coarse.ok().map(|coarse| (coarse.certificate, coarse.upper))
        }
    };
    let (mut round, mut work_left) = (FIRST_ROUND, work);
    stop.progress().begin("rounds played", None);
    let (certificate, upper, lower) = loop {
        let goal = hardest.as_ref().map_or(1.0, |(_, upper)| upper.float());
        let goal = subgames.iter().map(|subgame| subgame.upper).fold(goal, f64::min);
        let open = subgames.iter().filter(|subgame| subgame.lower < goal - TOLERANCE / 2.0);
        let size = open.map(Subgame::size).sum::<u64>().max(1);
        let iterations = round.min(work_left / size + 1);
        subgames
            .par_iter_mut()
            .with_max_len(1)
            .for_each(|subgame| subgame.improve(iterations, goal, TOLERANCE / 2.0, stop));
        stop.progress().add(iterations);
        work_left = work_left.saturating_sub(iterations * size);
        let is_last = work_left == 0 || size == 1 || stop.fired();
        let (certificate, upper) = harden(&subgames, &rules, hardest, is_last)?;
        let lower = subgames.iter().map(|subgame| subgame.lower).fold(upper.float(), f64::min);
        if is_last || lower >= upper.float() - TOLERANCE {
            break (certificate, upper, lower);
        }
        hardest = Some((certificate, upper));
        round = (2 * round).min(LONGEST_ROUND);
    };
    let deterministic = subgames
        .iter()
        .map(|subgame| deterministic::value(&subgame.tree, &rules))
        .min()
        .unwrap_or(Rational::ONE);
    let instances = subgames.iter().map(|subgame| subgame.tree.endings.len() as u64).sum();
    Ok(Solution { lower, upper, certificate, deterministic, instances, rules, subgames })
}

fn build(space: &Space, rules: &Rules, stop: &Stop) -> Result<Vec<Subgame>, Error> {
    let mut first_rows = tree::rows(&tree::blocks(&[], rules.nodes), rules.grid, rules.nodes);
    if rules.arrivals == 1 {
        first_rows.truncate(1);
    }
    let size = AtomicUsize::new(0);
    let check = |added: usize| match size.fetch_add(added, Ordering::Relaxed) {
        size if size > MAX_SIZE => Err(too_large(space)),
        _ if stop.interrupted() => Err(Error::Interrupted),
        _ if stop.fired() => Err(Error::Invalid(
            "the time ran out before the game was even written down; allow more".into(),
        )),
        _ => Ok(()),
    };
    first_rows
        .into_par_iter()
        .with_max_len(1)
        .map(|first| Ok(Subgame::new(Tree::build(rules, first, &check)?, rules)))
        .collect()
}

/// The best certified distribution: `known`, or one drawn from the most promising subgame.
fn harden(
    subgames: &[Subgame],
    rules: &Rules,
    mut known: Option<(Certificate, Rational)>,
    is_last: bool,
) -> Result<(Certificate, Rational), Error> {
    let subgame =
        subgames.iter().min_by(|a, b| a.upper.total_cmp(&b.upper)).expect("there is a first row");
    let mut worth = vec![0.0; subgame.tree.positions.len()];
    // Small supports come first, so that a larger one must be strictly better to replace them.
    for (count, by_lp) in
        [(1, false), (12, true), (60, true), (300, true), (if is_last { 300 } else { 1 }, false)]
    {
        let bar = known.as_ref().map_or(f64::INFINITY, |(_, upper)| upper.float() - 1e-12);
        if subgame.lower >= bar - TOLERANCE || (count > 12 && subgame.upper >= bar) {
            break;
        }
        let heaviest = purify::heaviest(subgame, count);
        let Some(support) =
            (if by_lp { purify::best_within(subgame, &heaviest) } else { Some(heaviest) })
        else {
            continue;
        };
        let (mut mixture, total) = (
            vec![0.0; subgame.tree.endings.len()],
            support.iter().map(|(_, weight)| weight).sum::<f64>(),
        );
        support.iter().for_each(|&(ending, weight)| mixture[ending] = weight / total);
        if subgame.payoffs.best_response(&subgame.tree, &mixture, &mut worth) < bar {
            let outcome = |(probability, instance, assignment)| Outcome {
                probability: Numeral::fraction(probability),
                instance: StrictInstance(instance),
                assignment,
            };
            let outcomes = purify::outcomes(subgame, rules, &support)?.into_iter().map(outcome);
            match Distribution::new(outcomes.collect(), &Stop::default()) {
                Ok((proof, ratio)) => {
                    known = known
                        .filter(|(_, upper)| *upper <= ratio)
                        .or(Some((Certificate(Proof::Distribution(proof)), ratio)))
                }
                Err(Error::TooLarge) if known.is_some() => {}
                Err(error) => return Err(error),
            }
        }
    }
    known.ok_or(Error::TooLarge)
}

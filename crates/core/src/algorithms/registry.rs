//! The built-in algorithms, with their constants and what may be assumed of them.

use std::sync::Arc;

use super::auction::Auctioned;
use super::balance_ocs::BalanceOcs;
use super::balance_swor::BalanceSwor;
use super::constants::{Constants, PMAX, TICKETS};
use super::deck::Deck;
use super::discounted::Discounted;
use super::exponential_averaging::ExponentialAveraging;
use super::forecast::{PoissonOcs, TopHalf, TwoChoices, swor};
use super::greedy::Greedy;
use super::lottery::Lottery;
use super::min_degree::min_degree;
use super::msvv::msvv;
use super::perturbed_greedy::perturbed_greedy;
use super::priced::Priced;
use super::random::Random;
use super::ranking::Ranking;
use super::ranking_load::RankingLoad;
use super::split::Split;
use super::uniform::Uniform;
use crate::{Error, Online};

/// A built-in algorithm, and what is known about it.
#[derive(Debug, serde::Serialize)]
pub struct BuiltIn {
    /// Its name on the command line and in configs.
    pub name: &'static str,
    /// What it does.
    pub rule: &'static str,
    /// Where it comes from.
    pub source: &'static str,
    /// Its proved competitive ratio.
    pub guarantee: &'static str,
    /// Where that guarantee holds.
    pub regime: &'static str,
    #[serde(skip)]
    pub(super) make: fn(Constants) -> Result<Arc<dyn Online>, Error>,
    /// The names of the constants that it reads.
    #[serde(skip)]
    pub(super) constants: &'static [&'static str],
    /// Whether no chance event can tie many arrivals to one node, which allows narrower intervals.
    #[serde(skip)]
    pub(super) is_steady: bool,
    /// Whether it is made for a theorem of ours, which is against the benchmark `fixed`.
    #[serde(skip)]
    pub(super) has_theorem: bool,
    /// Whether its name is still a formula where its words are constants, as it was before the
    /// algorithm was added.
    #[serde(skip)]
    pub(super) yields_to_constants: bool,
}

/// What is safe to say of any algorithm.
const ANY: BuiltIn = BuiltIn {
    name: "",
    rule: "",
    source: "",
    guarantee: "none",
    regime: "",
    make: |_| unreachable!("every entry says how it is made"),
    constants: &[],
    is_steady: false,
    has_theorem: false,
    yields_to_constants: true,
};
const STEADY: BuiltIn = BuiltIn { is_steady: true, ..ANY };
/// Those of the first release, whose names no formula has ever had.
const ORIGINAL: BuiltIn = BuiltIn { yields_to_constants: false, ..STEADY };

const PAPER: &str =
    "Chen, Tang, Wang, Xiao and Yang, A Competitive Analysis of Online Failure-Aware Assignment";
const SAMPLING: &str = "Huang, Lee, Lu and Shu, Online Matching Meets Sampling Without Replacement";
const COMPARED: &str =
    "as compared by Huang, Lee, Lu and Shu, Online Matching Meets Sampling Without Replacement";
const NONE_HERE: &str = "none with forecasts that are estimated from samples";
const FORECASTS: &str = "published for p = c = s = 1 and i.i.d. arrivals";
const OURS: &str = "ratiolab; the proof is computer-assisted and unrefereed";
const MATCHING: &str = "p = c = s = 1";
const EQUAL: &str = "equal capacities, p in {0, p}; the proof is plain for s = 1 only";

/// Every built-in algorithm.
pub const BUILT_IN: &[BuiltIn] = &[
    BuiltIn {
        name: "greedy",
        rule: "the s largest gains; ties to the lowest index",
        source: PAPER,
        guarantee: "1/2, the best of any deterministic algorithm",
        regime: "every instance",
        make: |_| Ok(Arc::new(Greedy)),
        ..ORIGINAL
    },
    BuiltIn {
        name: "random",
        rule: "of the s·(m−i+1) largest gains, draw s in proportion to gain",
        source: PAPER,
        guarantee: "3/4; it tends to 0 as instances grow",
        regime: "m ≤ 2, s = 1",
        make: |_| Ok(Arc::new(Random)),
        ..ORIGINAL
    },
    BuiltIn {
        name: "ranking",
        rule: "the s largest gains; ties by one random order of the nodes",
        source: PAPER,
        guarantee: "1 − 1/e",
        regime: EQUAL,
        make: |_| Ok(Arc::new(Ranking)),
        ..ORIGINAL
    },
    BuiltIn {
        name: "ranking-load",
        rule: "the s feasible nodes of least load; ties by one random order of the nodes",
        source: PAPER,
        guarantee: "1 − 1/e",
        regime: EQUAL,
        make: |_| Ok(Arc::new(RankingLoad)),
        ..ORIGINAL
    },
    BuiltIn {
        name: "uniform",
        rule: "s uniformly random nodes among those not surely full",
        source: "Karp, Vazirani and Vazirani, An Optimal Algorithm for On-line Bipartite Matching",
        guarantee: "1/2",
        regime: MATCHING,
        make: |_| Ok(Arc::new(Uniform)),
        ..ORIGINAL
    },
    BuiltIn {
        name: "perturbed-greedy",
        rule: "the s highest of gain * (1 - exp(rank - 1))",
        source: "Aggarwal, Goel, Karande and Mehta, Online Vertex-Weighted Bipartite Matching and \
                 Single-bid Budgeted Allocations",
        guarantee: "1 − 1/e",
        regime: MATCHING,
        make: |_| Ok(Arc::new(perturbed_greedy())),
        is_steady: false,
        ..ORIGINAL
    },
    BuiltIn {
        name: "min-degree",
        rule: "the s highest of gain / seen; ties to the lowest index",
        source: "Borodin, Karavasilis and Pankratov, An Experimental Study of Algorithms for \
                 Online Bipartite Matching",
        guarantee: "1/2",
        regime: MATCHING,
        make: |_| Ok(Arc::new(min_degree())),
        ..ORIGINAL
    },
    BuiltIn {
        name: "balance-swor",
        rule: "water-fill the free nodes' levels; draw in proportion to share × gain",
        source: SAMPLING,
        guarantee: "0.513",
        regime: MATCHING,
        make: |_| Ok(Arc::new(BalanceSwor)),
        ..ORIGINAL
    },
    BuiltIn {
        name: "balance-ocs",
        rule: "as balance-swor, each share weighted by exp(y + y²/2 + (4 − 2√3)y³/3) at level y",
        source: "Gao, He, Huang, Nie, Yuan and Zhong, Improved Online Correlated Selection",
        guarantee: "0.593",
        regime: MATCHING,
        make: |_| Ok(Arc::new(BalanceOcs)),
        ..ORIGINAL
    },
    BuiltIn {
        name: "swor",
        rule: "draw: forecast * open",
        source: SAMPLING,
        guarantee: "0.707",
        regime: "p = c = s = 1, i.i.d. arrivals, weights from the paper's linear program",
        make: |_| Ok(Arc::new(swor())),
        ..ORIGINAL
    },
    BuiltIn {
        name: "priced",
        rule: "the s highest of gain × a share that falls with the node's value; ties to the \
               lowest index",
        source: "ratiolab, by the method of Devanur and Jain, Online Matching with Concave Returns",
        guarantee: "what `ratiolab prove` gives: 0.641 at pmax = 0.1 and c = 1",
        regime: "every p at most the constant `pmax`",
        make: |constants| Ok(Arc::new(Priced::new(constants.p_max()?))),
        constants: &[PMAX],
        has_theorem: true,
        ..STEADY
    },
    BuiltIn {
        name: "poisson-ocs",
        rule: "draw in proportion to forecast × open × exp(share of arrivals gone × the node's total forecast)",
        source: COMPARED,
        guarantee: NONE_HERE,
        regime: FORECASTS,
        make: |_| Ok(Arc::new(PoissonOcs)),
        ..STEADY
    },
    BuiltIn {
        name: "top-half",
        rule: "lay the free nodes' forecasts end to end; take the one at a uniform point of [0, 1/2)",
        source: COMPARED,
        guarantee: NONE_HERE,
        regime: FORECASTS,
        make: |_| Ok(Arc::new(TopHalf)),
        ..STEADY
    },
    BuiltIn {
        name: "two-choices",
        rule: "lay all the forecasts on [0, 1); try a uniform point, and then the point 1/2 away",
        source: "Manshadi, Oveis Gharan and Saberi, as compared by Huang, Lee, Lu and Shu",
        guarantee: NONE_HERE,
        regime: FORECASTS,
        make: |_| Ok(Arc::new(TwoChoices)),
        ..STEADY
    },
    BuiltIn {
        name: "discounted",
        rule: "the s highest of w·p·E[max(0, 1 − (c/(c + 1))^(c − successes))]; ties to the lowest index",
        source: OURS,
        guarantee: "1 − (c/(c + 1))^c: 1/2, 5/9, 37/64, …",
        regime: "every instance, with c the least capacity",
        make: |_| Ok(Arc::new(Auctioned::new(Discounted))),
        has_theorem: true,
        ..ANY
    },
    BuiltIn {
        name: "split",
        rule: "sell each slot as 16 `tickets` at the prices of `priced`, and draw in proportion to tickets",
        source: OURS,
        guarantee: "what `ratiolab prove` gives: 0.596 at pmax = 0.5 and c = 1",
        regime: "every p at most the constant `pmax`",
        make: |constants| Ok(Arc::new(Auctioned::new(Split::new(constants)?))),
        constants: &[PMAX, TICKETS],
        has_theorem: true,
        ..ANY
    },
    BuiltIn {
        name: "lottery",
        rule: "sell each slot as 2 tickets; a node that loses one large lottery is likely to win its next",
        source: OURS,
        guarantee: "77/150 = 0.5133",
        regime: "every instance",
        make: |_| Ok(Arc::new(Auctioned::new(Lottery))),
        has_theorem: true,
        ..ANY
    },
    BuiltIn {
        name: "deck",
        rule: "sell the slot as 16 or 32 `tickets`; each node draws its luck from a deck with one ace",
        source: OURS,
        guarantee: "0.534 with 16 tickets, and 0.536 with 32",
        regime: "every instance with s = 1",
        make: |constants| Ok(Arc::new(Auctioned::new(Deck::new(constants)?))),
        constants: &[TICKETS],
        has_theorem: true,
        ..ANY
    },
    BuiltIn {
        name: "msvv",
        rule: "the s highest of bid * (1 - exp(-open))",
        source: "Mehta, Saberi, Vazirani and Vazirani, AdWords and Generalized Online Matching",
        guarantee: "1 − 1/e in the limit of small bids; `ratiolab prove` gives it for any",
        regime: "the objective `budget`",
        make: |_| Ok(Arc::new(msvv())),
        ..ANY
    },
    BuiltIn {
        name: "exponential-averaging",
        rule: "the s bids furthest above their nodes' thresholds, which are weighted means of what each holds",
        source: "Feldman, Korula, Mirrokni, Muthukrishnan and Pál, Online Ad Assignment with Free Disposal",
        guarantee: "1 − (1 + 1/c)^−c",
        regime: "the objective `disposal`, with c the least capacity",
        make: |_| Ok(Arc::new(ExponentialAveraging)),
        ..ANY
    },
];

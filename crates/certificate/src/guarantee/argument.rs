//! The kinds of proof of a lower bound: what each gives, and of which rule.

use ratiolab_core::algorithms::{Constants, deck};
use ratiolab_core::{AlgorithmSpec, Number, Objective, Rational, Stop};
use serde::{Deserialize, Serialize};

use super::formula::ranks::{self, Ranks};
use super::formula::{self, Refusal};
use super::table::{self, Prices};
use super::{Deck, Lottery, Node};
use crate::verdict::wrong;
use crate::{Fault, Numeral};

/// The ratio of `discounted` rises with the capacity, and is worked out for none above this.
const LARGEST_DISCOUNTED: u64 = 1 << 16;

const MAX_BIDS: u64 = 1_000_000_000_000_000;

/// The objective, the largest p and the capacity of the instances that a guarantee is about. Its argument says
/// what else must hold of them.
#[derive(Debug, Clone, PartialEq)]
pub struct Class {
    pub objective: Objective,
    pub p_max: Numeral,
    pub capacity: u64,
}

/// The proof of a lower bound.
#[derive(Debug, Clone, PartialEq)]
pub enum Argument {
    /// The rule scores gain × share, by this table.
    Table(Prices),
    /// The rule is a formula, whose scores the proof multiplies by this. There is none if its price
    /// is not shown to vanish.
    Formula(Option<Numeral>),
    /// The rule is a formula of `rank`, whose scores the proof multiplies by this.
    Ranks(Numeral),
    ClosedForm(ClosedForm),
    Lottery(Box<Lottery>),
    Deck(Box<Deck>),
}

/// A rule whose lemma gives its ratio outright.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum ClosedForm {
    /// 1 − (c/(c + 1))^c.
    Discounted,
    /// 1 − 1/e.
    Ranking,
}

impl Class {
    pub fn node(&self) -> Result<Node, Fault> {
        match self.p_max.value.is_zero() || self.capacity == 0 {
            true => wrong("p-max and capacity must be above 0"),
            false => Ok(Node::new(self.p_max.value.clone(), self.capacity)),
        }
    }

    /// The p and the capacity of the triangle that bounds the class from above. Where each bid is 1/b of
    /// a budget, a node is one of capacity b with sure successes.
    pub fn triangle(&self) -> Result<(Rational, u64), Fault> {
        let Node { p_max, capacity, .. } = self.node()?;
        match self.objective {
            Objective::Successes => Ok((p_max, self.capacity)),
            Objective::Budget => match u64::try_from((capacity / p_max).ceil()) {
                Ok(bids) if bids <= MAX_BIDS => Ok((Rational::ONE, bids)),
                _ => wrong(format!(
                    "a budget of more than {MAX_BIDS:e} of the largest bid is past the limit"
                )),
            },
            other => wrong(format!(
                "no proof here is for the objective `{other}`; `search` and `game` bound its ratios from above"
            )),
        }
    }

    pub fn triangle_node(&self) -> Result<Node, Fault> {
        self.triangle().map(|(p, capacity)| Node::new(p, capacity))
    }

    /// The ratio of `lottery` or `deck` here, given that of a node of capacity 1. Larger nodes bid
    /// as in `discounted`.
    pub fn with_larger_nodes(&self, single: &Rational) -> Rational {
        if self.capacity == 1 {
            discounted(2).min(single.clone())
        } else {
            discounted(self.capacity)
        }
    }
}

fn discounted(capacity: u64) -> Rational {
    let capacity = capacity.min(LARGEST_DISCOUNTED);
    Rational::ONE
        - Rational::from_fraction(capacity.into(), u128::from(capacity) + 1).pow(capacity as isize)
}

/// 1 − 1/e from below: its series alternates, and is cut after a negative term.
fn one_less_inverse_e() -> Rational {
    (1..=30).rev().fold(Rational::ZERO, |rest, term| (Rational::ONE - rest) / Rational::from(term))
}

impl From<Refusal> for Fault {
    fn from(refusal: Refusal) -> Self {
        match refusal {
            Refusal::Form(cause) => Self::Wrong(format!("the rule is outside the proof: {cause}")),
            Refusal::Tail => Self::Wrong("its price is not shown to vanish".into()),
            Refusal::Error(error) => error.into(),
        }
    }
}

impl Argument {
    /// Whether it holds for s = 1 alone.
    pub fn needs_one_slot(&self) -> bool {
        matches!(self, Self::Deck(_))
    }

    /// Whether it holds only where every p is 0 or 1.
    pub fn needs_sure_successes(&self) -> bool {
        matches!(self, Self::Ranks(_) | Self::ClosedForm(ClosedForm::Ranking))
    }

    /// Whether it holds for any mixture of capacities from the class's up.
    pub fn covers_larger_capacities(&self) -> bool {
        matches!(self, Self::ClosedForm(ClosedForm::Discounted) | Self::Lottery(_) | Self::Deck(_))
    }

    /// Whether it holds with any weights on the nodes.
    pub(super) fn covers_weights(&self, algorithm: Option<&AlgorithmSpec>, class: &Class) -> bool {
        match self {
            Self::Formula(_) => {
                algorithm.is_some_and(|spec| formula::scales_with_weights(class, spec))
            }
            Self::Ranks(_) => algorithm.is_some_and(ranks::scales_with_weights),
            Self::ClosedForm(ClosedForm::Ranking) => {
                algorithm.is_some_and(|spec| spec.text() == "perturbed-greedy")
            }
            _ => true,
        }
    }

    /// What it proves of a rule on a class.
    pub fn ratio(
        &self,
        algorithm: Option<&AlgorithmSpec>,
        class: &Class,
        stop: &Stop,
    ) -> Result<Rational, Fault> {
        let node = class.node()?;
        class.triangle()?;
        if !class.objective.is_successes() && !matches!(self, Self::Table(_) | Self::Formula(_)) {
            return wrong(format!(
                "this proof is for the objective `successes`, and not `{}`",
                class.objective
            ));
        }
        if self.needs_sure_successes() && !(node.p_max.is_one() && class.capacity == 1) {
            return wrong("a rule of ranks is proved for p = c = 1");
        }
        match (self, algorithm) {
            (Self::Table(prices), _) => table::ratio(class, prices, stop),
            (Self::Lottery(lottery), _) => Ok(class.with_larger_nodes(&lottery.check(stop)?)),
            (Self::Deck(deck), _) => {
                deck.check(&node.p_max, stop).map(|()| class.with_larger_nodes(deck.ratio()))
            }
            (_, None) => wrong("this kind of proof needs the name or the formula of its rule"),
            (Self::ClosedForm(ClosedForm::Discounted), _) => Ok(discounted(class.capacity)),
            (Self::ClosedForm(ClosedForm::Ranking), _) => Ok(one_less_inverse_e()),
            (Self::Ranks(scale), Some(spec)) => Ok(Ranks::new(spec)?.ratio(scale.value())),
            (Self::Formula(scale), Some(spec)) => {
                let scale = scale.clone().map_or(Rational::ONE, |scale| scale.value);
                match formula::endings(class, spec, stop) {
                    Ok(_) if scale <= Rational::ZERO => wrong("its scale must be above 0"),
                    Err(Refusal::Tail) => Ok(Rational::ZERO),
                    endings => Ok(endings?.ratio(&scale)),
                }
            }
        }
    }

    /// It proves something of a named algorithm only if it describes the rule that the name runs.
    pub(super) fn check_name(&self, spec: &AlgorithmSpec, class: &Class) -> Result<(), Fault> {
        let name = spec.built_in().map_or("", |entry| entry.name);
        let (is_own, part) = match self {
            Self::Formula(_) | Self::Ranks(_) => return Ok(()),
            Self::Table(prices) => (Prices::of(spec, class)?.as_ref() == Some(prices), "table"),
            Self::ClosedForm(form) => (form.names().contains(&name), "closed form"),
            Self::Lottery(lottery) => {
                (name == "lottery" && **lottery == Lottery::built_in(), "set of constants")
            }
            Self::Deck(own) => (
                name == "deck" && own.is(&deck::Deck::new(Constants(spec.parameters()))?),
                "set of constants",
            ),
        };
        if is_own { Ok(()) } else { wrong(format!("its {part} is not the one that `{spec}` uses")) }
    }
}

impl ClosedForm {
    /// The built-in algorithms that it is about.
    pub fn names(self) -> &'static [&'static str] {
        match self {
            Self::Discounted => &["discounted"],
            Self::Ranking => &["ranking", "ranking-load", "perturbed-greedy"],
        }
    }
}

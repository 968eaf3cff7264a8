//! The nodes' states in a rough run.

use crate::arithmetic::ball::Ball;
use crate::shortcuts::separable::{Separable, multiply};
use crate::turn::Memory;
use crate::turn::variables::Variable;
use crate::{Instance, Ledger, NodeId, Offer, View};

/// A ledger is slow on a p near 1 unless it is a short decimal, so p is cut to a multiple of one over this.
const DECIMALS: f64 = 1e9;

pub(super) enum States {
    /// Every capacity is 1, and the rule reads only this power of `open`.
    Light {
        open: Vec<f64>,
        power: u32,
    },
    General {
        ledger: Box<Ledger<f64>>,
        memory: Box<Memory<f64>>,
    },
}

impl States {
    pub fn new(rule: &Separable, nodes: &Instance) -> Self {
        match rule.open_power().filter(|_| nodes.capacities().iter().all(|&capacity| capacity == 1))
        {
            Some(power) => Self::Light { open: vec![1.0; nodes.node_count()], power },
            None => Self::General { ledger: Box::default(), memory: Box::default() },
        }
    }

    pub fn reset(&mut self, nodes: &Instance) {
        match self {
            Self::Light { open, .. } => open.fill(1.0),
            Self::General { ledger, .. } => ledger.reset(nodes, false),
        }
    }

    /// Gives a node an arrival, and returns the gain for a weight of 1.
    #[inline(always)]
    pub fn assign(&mut self, nodes: &Instance, node: NodeId, p: f64) -> f64 {
        match self {
            Self::Light { open, .. } => {
                let gain = p * open[node.index()];
                open[node.index()] -= gain;
                gain
            }
            Self::General { ledger, .. } => ledger.assign(
                nodes,
                node,
                if p > 0.5 { (p * DECIMALS) as u64 as f64 / DECIMALS } else { p },
            ),
        }
    }

    /// A node's factor of the score, given its rank and the part of the factor that follows from that.
    #[inline(always)]
    pub fn factor(
        &mut self,
        rule: &Separable,
        nodes: &Instance,
        node: NodeId,
        [rank, ranked]: [f64; 2],
    ) -> f64 {
        match self {
            Self::Light { open, power } => {
                (0..*power).fold(ranked, |product, _| product * open[node.index()])
            }
            Self::General { ledger, memory } => {
                let (view, offer) = (
                    View::of_nodes(nodes, ledger, memory, None),
                    Offer { node, ..Offer::default() },
                );
                let input = |variable: Variable| match variable {
                    Variable::Rank => Ball::exact(rank),
                    _ => Ball::exact(variable.ball(&view, offer).middle),
                };
                multiply(&rule.state, Ball::exact(ranked), &input).middle
            }
        }
    }
}

use ratiolab_core::algorithms::BUILT_IN;
use serde_json::json;

use crate::{Console, Failure};

const RULES: &str = "\
A formula is an algorithm too. It takes the s highest scores, or with `draw:` in front, draws in
proportion to them. It has + - * / ^, exp, ln, sqrt, abs, min, max, pow, e, and these variables:
  p          the pair's probability
  weight     the node's weight
  gain       p times the weight, times the probability that the node is not full
  load       the arrivals that the node has been given
  full       the probability that the node is full
  open       the probability that it is not
  mass       the sum of p over what the node has been given
  capacity   the node's capacity
  rank       uniform in [0, 1), fixed per node and run
  seen       the arrivals so far that could use the node, this one included
  remaining  the arrivals after this one
  s          the nodes that an arrival is given
  bid        weight * p
  left       on budgets, the unspent budget
  least      with free disposal, the bid that a new one would push out; otherwise 0
  forecast   with --order iid, how often the optimum uses the pair
Other names are constants, given with --set.
row_max(X), row_min(X) and row_sum(X) take X over the arrival's feasible nodes, and row_count(X)
counts those where X is above 0. An ending such as `if gain >= 0.1` declines the nodes where it fails.
Through the Python package, file.py:Name is a class.";

/// List the built-in algorithms, and what a formula can use
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ratiolab algorithms --json")]
pub struct Algorithms {}

impl Algorithms {
    pub fn run(&self, console: &Console) -> Result<(), Failure> {
        console.show(&json!({"algorithms": BUILT_IN}), || {
            let entries = BUILT_IN.iter().map(|entry| {
                format!(
                    "{}\n  rule       {}\n  guarantee  {}\n  regime     {}\n  source     {}\n\n",
                    entry.name, entry.rule, entry.guarantee, entry.regime, entry.source
                )
            });
            entries.collect::<String>() + RULES
        })
    }
}

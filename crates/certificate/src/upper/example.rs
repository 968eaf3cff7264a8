//! One instance with an offline solution, and the words for a claim that rests on such.

use ratiolab_core::{
    AlgorithmSpec, Assignment, Error, Instance, Model, NodeId, Order, Probability, Rational,
};
use ratiolab_instances::blueprint::Blueprint;

use super::{WrittenShares, benchmark};
use crate::verdict::wrong;
use crate::{Fault, Numeral};

/// A longer fraction is claimed rounded up to `DECIMALS` places.
const MAX_FRACTION: usize = 40;
const DECIMALS: u32 = 12;

/// An instance, the model that it is played in, and what shows its benchmark to be high.
#[derive(Debug, Clone, PartialEq)]
pub struct Example {
    pub instance: Instance,
    /// What the instance was made from.
    pub blueprint: Option<Blueprint>,
    pub model: Model,
    pub assignment: Assignment,
    /// For the benchmark `lp`, a fractional assignment, unless the whole one is as good.
    pub shares: WrittenShares,
    /// The algorithm that the ratio divides by, in place of the benchmark. There is then no assignment.
    pub against: Option<AlgorithmSpec>,
}

impl Example {
    /// Refuses parts that are not what a reader would take them for.
    pub(super) fn check(&self) -> Result<(), Fault> {
        self.model.check()?;
        if self.instance.objective() != self.model.objective {
            return wrong("its claim and its instance name different objectives");
        }
        if self.against.is_none()
            && self.model.order == Order::Iid
            && !self.model.benchmark.is_fixed()
        {
            return wrong("a claim about drawn arrivals needs the benchmark `fixed`");
        }
        if let Some(blueprint) = &self.blueprint
            && blueprint.instance(blueprint.size)?.with_objective(self.model.objective)
                != self.instance
        {
            return wrong("its blueprint does not give its instance");
        }
        if !self.shares.is_empty() && self.model.benchmark != ratiolab_core::Benchmark::Lp {
            return wrong("only the benchmark `lp` has shares");
        }
        Ok(self.instance.value::<f64>(&self.assignment).map(drop)?)
    }

    /// The claim that an algorithm has at most `bound` on it.
    pub(super) fn claim(&self, algorithm: &AlgorithmSpec, bound: &Numeral) -> String {
        let Some(rival) = &self.against else {
            return claim(Some(algorithm), bound, &[&self.instance], self.model);
        };
        let scope = scope(&[&self.instance], self.model, "");
        format!(
            "{} gets at most {bound} times what `{rival}` gets, in expectation,{scope}",
            named(algorithm)
        )
    }

    /// What the benchmark is at least, on the instance's own rows.
    pub(super) fn offline(&self) -> Result<Rational, Error> {
        benchmark::value(&self.instance, self.model.benchmark, &self.assignment, &self.shares)
    }

    /// `value` over `offline`. A benchmark of 0 gives the ratio 1, but an assignment worth 0 shows
    /// nothing of the benchmark.
    pub(super) fn ratio(&self, value: Rational, offline: Rational) -> Result<Rational, Fault> {
        match offline.is_zero() {
            true if self.against.is_some() => wrong("the algorithm that it divides by gets 0"),
            true if self.model.highest_ratio() > 1.0 && !value.is_zero() => {
                wrong("its assignment is worth 0")
            }
            true => Ok(Rational::ONE),
            false => Ok(value / offline),
        }
    }
}

/// `ratio` as it is, or rounded up if it is long.
pub fn claimed(ratio: &Rational) -> Numeral {
    let scale = Rational::from(10u64.pow(DECIMALS));
    match Numeral::fraction(ratio.clone()) {
        exact if exact.text.len() <= MAX_FRACTION => exact,
        _ => Numeral::decimal(Rational::from((ratio * &scale).ceil()) / scale),
    }
}

/// The outcome of an exact check.
pub(super) fn compare(proved: &Rational, bound: &Numeral) -> (bool, String) {
    let reason = "in rational arithmetic the proof gives a ratio of at most";
    (*proved <= bound.value, format!("{reason} {}", claimed(proved)))
}

/// "of 1" or "from 1 to 4", for the least and the greatest of some values.
fn span<T: ToString>(ends: [Option<T>; 2]) -> String {
    match ends.map(|end| end.map_or("0".into(), |end| end.to_string())) {
        [least, most] if least == most => format!("of {least}"),
        [least, most] => format!("from {least} to {most}"),
    }
}

/// The claim that an algorithm, or every one, has at most `bound` on some instances of one size.
pub(super) fn claim(
    algorithm: Option<&AlgorithmSpec>,
    bound: &Numeral,
    instances: &[&Instance],
    model: Model,
) -> String {
    let subject = algorithm.map_or("every online algorithm, randomized or not,".into(), named);
    let scope =
        scope(instances, model, &format!(" and against the benchmark `{}`", model.benchmark));
    format!("{subject} has a competitive ratio of at most {bound}{scope}")
}

/// An algorithm, and for a class the file that it is in.
fn named(spec: &AlgorithmSpec) -> String {
    format!(
        "`{spec}`{}",
        spec.seal().map_or(String::new(), |hash| format!(" (of the file with the hash {hash})"))
    )
}

/// The objective, or for the paper's the outcomes, which only that has.
pub(super) fn setting(model: Model) -> String {
    match model.objective.is_successes() {
        true => format!("with outcomes {}", model.outcomes),
        false => format!("under the objective {}", model.objective),
    }
}

/// What a claim says of its instances and its model.
fn scope(instances: &[&Instance], model: Model, benchmark: &str) -> String {
    let Some(first) = instances.first() else { return String::new() };

    let ends = |instance: &&Instance| {
        let all = || instance.probabilities().iter().copied();
        let ends = all().reduce(f64::min).into_iter().chain(all().reduce(f64::max));
        ends.map(|p| instance.typed(p)).collect::<Vec<_>>()
    };
    let mut p: Vec<Probability> = instances.iter().flat_map(ends).collect();
    p.sort_by_key(Probability::exact);
    let weights = || (0..first.node_count() as u32).map(|node| first.weight(NodeId(node)));
    let weights = match first.weights() {
        [] => "no weights".into(),
        _ => {
            let ends = [weights().min_by_key(|w| w.exact()), weights().max_by_key(|w| w.exact())];
            format!("weights {}", span(ends))
        }
    };
    let order = match model.order {
        Order::Given => "in the given order",
        Order::Random => "in random order",
        Order::Iid => "with arrivals drawn i.i.d.",
    };
    format!(
        " on {} arrivals and {} nodes with s = {}, {order}, {}{benchmark}, \
         given capacities {}, {weights}, and edges with p {}",
        first.arrival_count(),
        first.node_count(),
        first.s(),
        setting(model),
        span([first.capacities().iter().min(), first.capacities().iter().max()]),
        span([p.first(), p.last()]),
    )
}

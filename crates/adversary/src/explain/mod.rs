//! Why a find is bad: where its value is lost, the simplest blueprint that is about as bad, and how
//! that fares at other sizes.

mod fitting;
mod growth;
mod losses;
mod request;
mod shortening;

use std::time::Duration;

use ratiolab_core::{Error, Model, Stop, Stream};
use ratiolab_instances::blueprint::{Blueprint, Size, group_name};
use ratiolab_ratio::{Contender, Witnessed};
use serde_json::json;

use crate::search::blocks::design::{at_size, count, without_padding};
use crate::search::objective::unless_stopped;
use crate::{Finding, Search, Space, Values};
use fitting::Cuts;
pub use losses::{BlockValue, Losses};
pub use request::{ExplainRequest, Subject};

/// The sizes at which the simplest blueprint is measured, besides its own and twice that.
const SIDES: [usize; 6] = [100, 200, 400, 1000, 2000, 4000];
/// The share of the loss that shortening may spend. The rest covers the error of its own figures.
const SPENDABLE: f64 = 0.75;
/// A space is no larger, though an instance that is explained may be.
const LARGEST_SIDE: usize = 2000;

/// How long a step that cannot be left out may take on its second try.
const GRACE: Duration = Duration::from_secs(15);

/// What [`ExplainRequest::run`] comes to.
#[derive(Debug, Clone)]
pub struct Explanation {
    /// The find, measured afresh.
    pub find: Finding,
    pub losses: Losses,
    /// The simplest blueprint found, at the size of the find.
    pub blueprint: Blueprint,
    /// Its ratio at that size, and then at larger ones, as far as the time and the limits allowed.
    pub sizes: Vec<(Size, Witnessed)>,
    /// How much higher than the find's its ratio was allowed to be.
    pub loss: f64,
    /// Whether it is that close. An instance that is not made of blocks may have none that is.
    pub is_within_loss: bool,
    /// Whether its parts grow with the size. If every way to grow them raised the ratio, a larger size
    /// only adds idle rows and nodes.
    pub grows: bool,
}

impl Explanation {
    /// What the command and Python both give. Phases are counted from 1 and groups have letters, as in
    /// a blueprint's file.
    pub fn summary(&self) -> serde_json::Value {
        let block = |block: &BlockValue| json!({"phase": block.phase + 1, "group": group_name(block.group), "algorithm": block.algorithm, "optimum": block.optimum});
        let size = |(size, measured): &(Size, Witnessed)| {
            json!({
                "nodes": size.nodes,
                "arrivals": size.arrivals,
                "ratio": measured.ratio.estimate,
                "ratio_high": measured.ratio.high,
                "samples": measured.evidence.samples(),
            })
        };
        json!({
            "against": self.find.against.as_ref().map(ToString::to_string),
            "ratio": self.find.ratio.estimate,
            "ratio_low": self.find.ratio.low,
            "ratio_high": self.find.ratio.high,
            "ratio_exact": self.find.ratio_exact,
            "samples": self.find.evidence.samples(),
            "objective": self.find.objective,
            "order": self.find.order,
            "outcomes": self.find.outcomes,
            "benchmark": self.find.benchmark,
            "phase_arrivals": self.losses.rows,
            "group_nodes": self.losses.nodes,
            "blocks": Vec::from_iter(self.losses.blocks.iter().map(block)),
            "block_samples": self.losses.samples,
            "blueprint": self.blueprint,
            "loss": self.loss,
            "is_within_loss": self.is_within_loss,
            "grows": self.grows,
            "sizes": Vec::from_iter(self.sizes.iter().map(size)),
        })
    }
}

/// The search in whose space an instance's simpler forms are sought.
fn search_around(
    Subject { instance, against, .. }: &Subject,
    contender: &Contender,
    model: Model,
) -> Result<Search, Error> {
    let all = || instance.probabilities().iter().copied();
    let (Some(least), Some(most)) = (all().reduce(f64::min), all().reduce(f64::max)) else {
        return Err(Error::Invalid(
            "the instance has no edge, so there is nothing to explain".into(),
        ));
    };
    let [arrivals, nodes] = [instance.arrival_count(), instance.node_count()];
    let weights = || instance.weights().iter().map(|weight| weight.float());
    let space = Space {
        s: instance.s(),
        values: if least == most { Values::Equal } else { Values::UpTo }(instance.typed(most)),
        weight_max: weights()
            .reduce(f64::max)
            .filter(|_| weights().all(|w| (1.0..=1e9).contains(&w))),
        objective: model.objective,
        order: model.order,
        outcomes: model.outcomes,
        benchmark: against.is_none().then_some(model.benchmark),
        against: against.clone(),
        ..Space::new(arrivals.min(LARGEST_SIDE), nodes.min(LARGEST_SIDE))
    };
    Search::as_it_is(contender.clone(), &space)
}

/// Takes a step without which there is no answer. If its share of the time proves too short, as on a
/// busy machine, it is taken again with more.
fn at_any_rate<T>(share: &Stop, step: impl Fn(&Stop) -> Result<T, Error>) -> Result<T, Error> {
    match step(share) {
        Err(Error::Interrupted) if !share.interrupted() => {
            step(&share.without_deadline().within(Some(GRACE)))
        }
        other => other,
    }
}

fn explain(
    subject: &Subject,
    contender: &Contender,
    (model, loss): (Model, f64),
    stream: Stream,
    stop: &Stop,
) -> Result<Explanation, Error> {
    let Subject { instance, blueprint, .. } = subject;
    let search = search_around(subject, contender, model)?;
    stop.progress().begin("measuring the find", None);
    let measured = at_any_rate(&stop.share(0.2), |stop| {
        search.witness(instance, false, stream.child(0), stop)
    })?;
    let mut find = search.found(instance.clone(), measured);
    let is_plain =
        |blueprint: &&Blueprint| blueprint.phases.iter().all(|phase| phase.copies == [1, 1]);
    let given = blueprint.as_ref().filter(is_plain);
    find.blueprint = given.cloned();
    let (cuts, design) = match given.and_then(|blueprint| at_size(blueprint, blueprint.size)) {
        Some(design) => {
            let rows = design.phases.iter().map(|phase| count(phase.extent)).collect();
            let nodes = design.groups.iter().map(|group| count(group.extent)).collect();
            (Cuts { rows, nodes }, design)
        }
        None => fitting::blocks_of(instance),
    };
    stop.progress().begin("finding where the value is lost", None);
    let losses = at_any_rate(stop, |stop| Losses::of(&find, &search, cuts.clone(), stop))?;

    stop.progress().begin("simplifying the blueprint", None);
    let design =
        if model.order == ratiolab_core::Order::Iid { design } else { without_padding(&design) };
    let bar = find.ratio.estimate + SPENDABLE * loss;
    let stages = at_any_rate(&stop.share(0.55), |stop| {
        shortening::shorten(&search, design.clone(), bar, stream.child(1), stop)
    })?;
    let measure = |design: &Blueprint, stop: &Stop| {
        search.witness(&design.instance(design.size)?, true, stream.child(2), stop)
    };
    let is_close = |found: &Witnessed| found.ratio.estimate <= find.ratio.estimate + loss;
    let mut chosen = None;
    // The first stage is the find's own design, which must do if no later one bears measuring.
    for design in stages.iter().rev().step_by(stages.len().div_ceil(3)).chain(stages.first()) {
        let found = at_any_rate(&stop.share(0.1), |stop| measure(design, stop))?;
        if is_close(&chosen.insert((design, found)).1) {
            break;
        }
    }
    let (design, own) = chosen.expect("there is a first stage");
    let (mut blueprint, mut grows) = at_any_rate(&stop.share(0.3), |stop| {
        growth::growing(&search, design, stream.child(3), stop)
    })?;

    stop.progress().begin("measuring it at larger sizes", None);
    let (is_within_loss, nodes) = (is_close(&own), blueprint.size.nodes);
    let mut sizes = vec![(blueprint.size, own)];
    let mut larger = Vec::from_iter(SIDES.into_iter().filter(|&side| side > 2 * nodes));
    larger.splice(..0, (2 * nodes <= SIDES[SIDES.len() - 1]).then_some(2 * nodes));
    while let Some(&nodes) = larger.get(sizes.len() - 1) {
        let place = sizes.len() - 1;
        let (size, share) = (blueprint.size_with(nodes), 0.8 / (larger.len() - place) as f64);
        let share = stop.share(share);
        // With many arrivals for each node, the limit on generated instances comes first.
        let Ok(instance) = blueprint.instance(size) else { break };
        let step = |stop: &Stop| search.witness(&instance, true, stream.child(2), stop);
        match unless_stopped(if place == 0 { at_any_rate(&share, step) } else { step(&share) })? {
            // A slow algorithm can leave the ways to grow unjudged.
            Some(found)
                if place == 0 && grows && growth::has_risen(&search, &sizes[0].1, &found) =>
            {
                (blueprint, grows) = (growth::padding(design), false);
            }
            Some(found) if !stop.interrupted() => sizes.push((size, found)),
            _ => break,
        }
    }
    Ok(Explanation { find, losses, blueprint, sizes, loss, is_within_loss, grows })
}

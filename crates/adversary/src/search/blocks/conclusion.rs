//! From the finds of several climbs to one finding.

use ratiolab_core::{Error, Order, Stop, Stream};
use ratiolab_instances::InstanceJson;
use ratiolab_instances::blueprint::{Blueprint, Size};
use ratiolab_ratio::{Quotient, Witnessed};

use super::annealing::Track;
use super::design::{of_instance, padded, published, without_idle_nodes};
use super::seeds::is_within;
use super::simplify::simplify;
use crate::search::checkpoint::{BlueprintFind, UNJUDGED};
use crate::search::objective::unless_stopped;
use crate::search::{OVERTIME, found_nothing};
use crate::{Checkpoint, Finding, Search};

/// How many of the best finds meet again on fresh random numbers, and about the nanoseconds and the
/// most runs for each.
const FINALISTS: usize = 4;
const FINAL_WORK: u64 = 60_000_000;
const FINAL_RUNS: usize = 50_000;
/// A larger find must be better than a smaller one by this much to be preferred.
const NEGLIGIBLE: f64 = 1e-7;

impl Search {
    /// The worst of the climbs' finds that fit in `room`, simplified and measured afresh.
    pub(crate) fn conclude_climbs(
        &self,
        climbs: &[&Checkpoint],
        room: Size,
        stop: &Stop,
    ) -> Result<Finding, Error> {
        let stream = climbs.first().ok_or_else(found_nothing)?.stream;
        let choosing = stop.share(0.4);
        let mut track = self.track(&choosing.overtime(OVERTIME))?;
        stop.progress().begin("comparing the finds", None);
        let finalists = self.finalists(climbs, room)?;
        let first = finalists
            .iter()
            .min_by(|a, b| a.ratio.total_cmp(&b.ratio))
            .ok_or_else(found_nothing)?;
        // With no time to compare them afresh, the climbs' own figures must do.
        let best = unless_stopped(best_of(&finalists, &mut track, stream.child(2)))?
            .unwrap_or(&first.design);
        let simple = simplify(best.clone(), &mut track, stream.child(6), &choosing)?;
        let design = without_idle_nodes(&simple, self.space.s.min(self.space.nodes));

        stop.progress().begin("measuring the worst find", None);
        let (instance, order) = (design.instance(design.size)?, self.space.order);
        let own = unless_stopped(quotient(&design, &mut track, stream.child(2)))?;
        let measured = Witnessed::measure(
            &instance,
            &self.contender,
            self.space.model(),
            stream.child(3),
            stop,
        )?;
        own.iter().try_for_each(|own| measured.check_against(own, order))?;
        let mut finding =
            Finding::new(self.contender.spec(), instance, self.space.model(), measured);
        finding.blueprint = Some(published(&design));
        // An empty type would be drawn like any other, so there a smaller find stays as it is.
        if order != Order::Iid && design.size != room {
            finding.instance =
                InstanceJson(padded(&design, room, self.space.capacity).instance(room)?);
            finding.assignment.splice(..0, vec![Vec::new(); room.arrivals - design.size.arrivals]);
        }
        Ok(finding)
    }

    /// The least ratio among the finds that fit in `room`, as the climbs themselves judged it.
    pub(crate) fn least_ratio(&self, climbs: &[&Checkpoint], room: Size) -> Result<f64, Error> {
        let finalists = self.finalists(climbs, room)?;
        Ok(finalists.iter().map(|find| find.ratio).fold(f64::INFINITY, f64::min))
    }

    /// The best few finds, the smallest first. The user's start is always among them.
    fn finalists(&self, climbs: &[&Checkpoint], room: Size) -> Result<Vec<BlueprintFind>, Error> {
        let (mut finds, mut buffer) = (Vec::new(), self.space.buffer()?);
        for climb in climbs {
            finds.extend(climb.blueprints.iter().flatten().cloned());
            for find in &climb.matrices {
                let design = of_instance(find.matrix.instance(&mut buffer));
                finds.push(BlueprintFind {
                    design: self.with_enough_nodes(&design),
                    ratio: find.ratio,
                });
            }
        }
        let cells = |find: &BlueprintFind| find.design.size.arrivals * find.design.size.nodes;
        let key = |find: &BlueprintFind| ((find.ratio / NEGLIGIBLE) as u64, cells(find));
        finds.retain(|find| is_within(find.design.size, room));
        finds.sort_by_key(key);
        finds.dedup_by(|a, b| a.design == b.design);
        finds.truncate(FINALISTS);
        let start = climbs[0].start.iter().filter(|start| is_within(start.size, room));
        finds.extend(
            start.map(|start| BlueprintFind {
                design: self.with_enough_nodes(start),
                ratio: UNJUDGED,
            }),
        );
        finds.sort_by_key(cells);
        Ok(finds)
    }
}

fn quotient(design: &Blueprint, track: &mut Track, stream: Stream) -> Result<Quotient, Error> {
    let mut entrant = track.enter(design)?;
    let runs = entrant.runs_within(FINAL_WORK).min(FINAL_RUNS);
    track.racer.run(&mut entrant, stream, runs)?;
    Ok(entrant.quotient())
}

fn best_of<'a>(
    finalists: &'a [BlueprintFind],
    track: &mut Track,
    stream: Stream,
) -> Result<&'a Blueprint, Error> {
    let mut best = (&finalists[0].design, f64::INFINITY);
    for BlueprintFind { design, .. } in finalists {
        let ratio = quotient(design, track, stream)?.ratio();
        best = if ratio < best.1 - NEGLIGIBLE { (design, ratio) } else { best };
    }
    Ok(best.0)
}

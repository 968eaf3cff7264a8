//! From the finds of several climbs to one finding.

use ratiolab_core::{Error, Needs, Order, Stop, Stream};
use ratiolab_instances::InstanceJson;
use ratiolab_instances::blueprint::{Blueprint, Size};
use ratiolab_ratio::Quotient;

use super::annealing::Track;
use super::design::{
    cells, is_coarse, of_instance, padded, published, scalings, without_decays, without_idle_nodes,
};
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
/// A sampled ratio that is within this of an exact one may truly be below it.
const CLOSE: f64 = 0.01;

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
        let mut finalists = self.finalists(climbs, room)?;
        let leader = finalists.first().ok_or_else(found_nothing)?.design.clone();
        if leader.size != room
            && room == self.space.size()
            && !Needs::of(&*self.algorithm).is_foreign
        {
            let enlarged = scalings(&leader, room, &track.allowed).into_iter();
            finalists.extend(enlarged.map(|design| BlueprintFind { design, ratio: UNJUDGED }));
        }
        let mut ranked =
            ranking(finalists.into_iter().map(|find| find.design), &mut track, stream.child(2))?;
        // With no time to compare them afresh, the climbs' own figures must do.
        let best = ranked.first().map_or(leader, |(design, _)| design.clone());
        let simple = match is_coarse(&best) {
            true => simplify(best.clone(), &mut track, stream.child(6), &choosing)?,
            false => best.clone(),
        };
        stop.progress().begin("measuring the worst find", None);
        let mut finding = self.finding_of(&simple, room, Some(&mut track), stream, stop)?;

        // Samples chose it. If it turns out to be known exactly, so may its close rivals be.
        ranked.retain(|(design, quotient)| {
            let is_close = quotient.ratio() < finding.ratio.estimate + CLOSE;
            let is_start = climbs[0].start.as_ref() == Some(design);
            quotient.samples.is_some()
                && *design != simple
                && (is_start || (is_close && cells(design.size) <= cells(best.size)))
        });
        for (design, _) in ranked {
            if finding.evidence.samples().is_some() || stop.fired() {
                break;
            }
            let rival = unless_stopped(self.finding_of(&design, room, None, stream, stop))?;
            finding = rival.filter(|rival| rival.is_surely_below(&finding)).unwrap_or(finding);
        }
        Ok(finding)
    }

    /// A design measured afresh and padded to `room`. With a `track`, the search's own figure is held
    /// to that.
    pub(crate) fn finding_of(
        &self,
        design: &Blueprint,
        room: Size,
        track: Option<&mut Track>,
        stream: Stream,
        stop: &Stop,
    ) -> Result<Finding, Error> {
        let design =
            without_decays(&without_idle_nodes(design, self.space.s.min(self.space.nodes)));
        let (instance, model) = (design.instance(design.size)?, self.space.model());
        let own = track.map(|track| unless_stopped(quotient(&design, track, stream.child(2))));
        let own = own.transpose()?.flatten();
        let measured = self.witness(&instance, false, stream.child(3), stop)?;
        own.iter().try_for_each(|own| measured.check_against(own, model.order))?;
        let mut finding = self.found(instance, measured);
        finding.blueprint = Some(published(&design));
        // An empty type would be drawn like any other, so there a smaller find stays as it is.
        if model.order != Order::Iid && design.size != room {
            finding.instance = InstanceJson(
                padded(&design, room, self.space.capacity)
                    .instance(room)?
                    .with_objective(self.space.objective),
            );
            finding.assignment.splice(..0, vec![Vec::new(); room.arrivals - design.size.arrivals]);
        }
        Ok(finding)
    }

    /// The worst find of a line, as the line itself judged it.
    pub(crate) fn best_of_line(&self, line: &Checkpoint) -> Result<Option<Blueprint>, Error> {
        let best = self.finalists(&[line], self.space.size())?.into_iter().next();
        Ok(best.map(|find| published(&without_decays(&find.design))))
    }

    /// The least ratio among the finds that fit in `room`, as the climbs themselves judged it.
    pub(crate) fn least_ratio(&self, climbs: &[&Checkpoint], room: Size) -> Result<f64, Error> {
        let finalists = self.finalists(climbs, room)?;
        Ok(finalists.iter().map(|find| find.ratio).fold(f64::INFINITY, f64::min))
    }

    /// The best few finds, the best first. The user's start is always among them.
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

        let key =
            |find: &BlueprintFind| ((find.ratio / NEGLIGIBLE) as u64, cells(find.design.size));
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

        Ok(finds)
    }
}

pub(super) fn quotient(
    design: &Blueprint,
    track: &mut Track,
    stream: Stream,
) -> Result<Quotient, Error> {
    Ok(track.judge(design, stream, (FINAL_WORK, FINAL_RUNS))?.quotient())
}

/// Those of some designs that there is time to measure, the worst first.
pub(super) fn ranking(
    designs: impl Iterator<Item = Blueprint>,
    track: &mut Track,
    stream: Stream,
) -> Result<Vec<(Blueprint, Quotient)>, Error> {
    let mut ranked = Vec::new();
    for design in designs {
        let Some(quotient) = unless_stopped(quotient(&design, track, stream))? else { break };
        ranked.push((design, quotient));
    }
    ranked.sort_by_key(|(design, quotient)| {
        ((quotient.ratio() / NEGLIGIBLE) as u64, cells(design.size))
    });
    Ok(ranked)
}

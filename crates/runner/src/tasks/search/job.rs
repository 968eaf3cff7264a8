//! One part of a search, and the find that all the parts come to.

use ratiolab_adversary::{
    Checkpoint, EarlierChain, EarlierClimb, Exhaustive, Finding, Pool, Scan, Search, Space, Start,
};
use ratiolab_core::{AlgorithmSpec, Evaluator, Model, Stop, Stream};
use ratiolab_ratio::ASSUMED_TIE;
use serde::{Deserialize, Serialize};

use super::rows::{Searched, add_row, is_written_out};
use super::size_ahead;
use crate::Error;
use crate::inputs::Input;
use crate::job::{Headway, Job};
use crate::key::{Key, task_key};
use crate::rows::{Case, Outputs};
use crate::store::{Outcome, Stored};
use crate::tasks::{lacks_its_flag, was_misjudged};
use crate::worker::Worker;
use ratiolab_instances::blueprint::Blueprint;

const LINE: &str = "line";
const SCAN: &str = "scan";
const FINDING: &str = "finding";
/// The work allowed for enumerating an algorithm's choices on its worst instance.
const TALLY_WORK: u64 = 5_000_000;
/// The child of a search's stream for the finds of others. No line has this number.
const SHARING: u64 = u64::MAX;

#[derive(Serialize)]
pub(super) struct SearchJob {
    pub algorithm: (AlgorithmSpec, Key),
    pub space: Space,
    #[serde(flatten)]
    pub part: Part,
}

#[derive(Serialize)]
#[serde(untagged)]
pub(super) enum Part {
    Line {
        seed: u64,
        chain: u64,
        evaluations: u64,
        #[serde(skip_serializing_if = "Option::is_none")]
        start: Option<Input>,
        #[serde(skip_serializing_if = "Vec::is_empty")]
        pool: Vec<Input>,
        #[serde(skip_serializing_if = "std::ops::Not::not")]
        no_catalogue: bool,
    },
    Scan {
        part: u64,
        parts: u64,
    },
}

/// The worst find of all the parts, with how often the algorithm takes each edge of it.
#[derive(Serialize, Deserialize)]
struct Found {
    finding: Finding,
    chosen: Vec<f64>,
}

/// The line of search that an outcome holds, in the form of any release.
fn line(outcome: &Outcome) -> Option<Checkpoint> {
    let chain = || outcome.get::<EarlierChain>("chain").map(Checkpoint::from);
    let climb = || outcome.get::<EarlierClimb>("climb").map(Checkpoint::from);
    outcome.get(LINE).or_else(chain).or_else(climb)
}

impl SearchJob {
    fn seed(&self) -> Option<u64> {
        if let Part::Line { seed, .. } = self.part { Some(seed) } else { None }
    }

    fn kind(&self) -> &'static str {
        if self.seed().is_some() { "search" } else { "exhaustive" }
    }

    /// A finding as an outcome.
    fn found(&self, finding: Finding, stop: &Stop) -> Result<Outcome, Error> {
        let Self { algorithm: (spec, _), space, .. } = self;
        let mut chosen = Vec::new();
        if let Some((instance, _)) =
            finding.measured().filter(|(instance, _)| is_written_out(instance))
        {
            let (tally, _) = Evaluator::<f64>::new(stop.clone()).tally_in_order(
                &instance.with_model(space.model()),
                &*spec.build()?,
                space.order,
                TALLY_WORK,
            )?;
            chosen.extend(tally.iter().map(|edge| (edge.chosen * 1e6).round() / 1e6));
        }
        if stop.interrupted() {
            return Err(ratiolab_core::Error::Interrupted.into());
        }
        let is_plain = finding.blueprint.is_none()
            && finding.model().is_papers()
            && finding.instance.0.weights().is_empty();
        let is_new = finding.against.is_some()
            || !finding.objective.is_successes()
            || spec.is_class()
            || finding.blueprint.as_ref().is_some_and(Blueprint::is_of_version_2);
        let version = if is_new { 4 } else { 2 - u32::from(is_plain) };
        Ok(Outcome::new(version, FINDING, &Found { finding, chosen }))
    }
}

impl Job for SearchJob {
    fn key(&self) -> Key {
        task_key(if self.seed().is_some() { "Chain" } else { "Scan" }, self)
    }

    fn model(&self) -> Model {
        self.space.model()
    }

    fn cells_ahead(&self, column: &str) -> Option<Vec<String>> {
        match column {
            "kind" => Some(vec![self.kind().into()]),
            "algorithm" => Some(vec![self.algorithm.0.text().into()]),
            _ => size_ahead(&self.space, column),
        }
    }

    fn compute(&self, key: &Key, worker: &Worker) -> Result<Outcome, Error> {
        worker.warn(self.space.warning(&self.algorithm.0));
        let (search, mut saved) =
            (Search::new(&self.algorithm.0, &self.space)?, worker.checkpoint(key)?);
        if saved.take_if(|saved| self.is_suspect(saved)).is_some() {
            worker.warn(["an earlier release could misjudge this algorithm's instances, so its paused enumeration starts again".into()]);
        }
        let saved =
            saved.as_ref().or_else(|| self.adopt(&worker.stranded)).map(|saved| &saved.outcome);
        match self.part {
            Part::Line { seed, chain, evaluations, ref start, ref pool, no_catalogue } => {
                let read = |file| worker.read_unchanged(file, |path| Ok(Start::read(path)?));
                let start = start.as_ref().map(read).transpose()?;
                let search = search
                    .starting_from(start.as_ref(), !no_catalogue)?
                    .with_pool(&worker.pool(pool)?);
                let mut line = match saved.and_then(line) {
                    Some(saved) => worker.whole(|stop| search.resume(&saved, stop))?,
                    None => search.line(Stream::new(seed).child(chain), evaluations),
                };
                worker.in_slices(key, |slice| {
                    line.advance(&search, slice)?;
                    let saved = line.checkpoint(!line.is_done());
                    Ok((
                        line.is_done(),
                        Outcome::new(if saved.has_blocks() { 4 } else { 3 }, LINE, &saved),
                    ))
                })
            }
            Part::Scan { part, parts } => {
                let exhaustive = Exhaustive::new(&search)?;
                let mut scan = saved
                    .and_then(|saved| saved.get(SCAN))
                    .unwrap_or_else(|| exhaustive.part(part, parts));
                worker.in_slices(key, |slice| {
                    exhaustive.advance(&mut scan, slice)?;
                    Ok((scan.is_done(), Outcome::new(1, SCAN, &scan)))
                })
            }
        }
    }

    /// A line never is, since its finds are measured again. Revision 2 cut an interval at 1.
    fn is_suspect(&self, &Stored { ref outcome, revision }: &Stored) -> bool {
        if let Some(Found { finding, .. }) = outcome.get(FINDING) {
            let is_rounded = finding.ratio_exact.is_none();
            let is_cut = is_rounded && finding.ratio.high >= self.model().highest_ratio();
            return (revision < 2 && is_rounded)
                || (revision < 3 && is_cut)
                || lacks_its_flag(revision, finding.note.as_deref());
        }
        match self.part {
            Part::Line { .. } => line(outcome).is_none(),
            Part::Scan { .. } => {
                outcome.get::<Scan>(SCAN).is_none()
                    || (revision < 2 && was_misjudged(&self.algorithm.0))
            }
        }
    }

    /// The furthest state of its line, which is known by its random stream.
    fn adopt<'a>(&self, stranded: &'a [Stored]) -> Option<&'a Stored> {
        let Part::Line { seed, chain, evaluations, .. } = self.part else { return None };
        let lines = stranded.iter().filter_map(|stored| Some((stored, line(&stored.outcome)?)));
        let own =
            lines.filter(|(_, line)| line.is_line_of(Stream::new(seed).child(chain), evaluations));
        own.max_by_key(|(_, line)| line.evaluations).map(|(stored, _)| stored)
    }

    fn headway(&self, outcome: &Outcome) -> Headway {
        match (line(outcome), outcome.get::<Scan>(SCAN)) {
            (Some(line), _) => Headway {
                evaluations: line.evaluations,
                least_ratio: line.progress.last().map(|record| record.1),
            },
            (_, Some(scan)) => {
                Headway { evaluations: scan.evaluations(), least_ratio: scan.worst_ratio() }
            }
            _ => Headway::default(),
        }
    }

    fn has_conclusion(&self) -> bool {
        true
    }

    /// Picks the worst find of the parts, and only then measures it. Choosing among measurements
    /// instead would favour a lucky sample.
    fn conclude(&self, parts: &[&Outcome], stop: &Stop) -> Result<Outcome, Error> {
        let Self { algorithm: (spec, _), space, part } = self;
        let search = Search::new(spec, space)?;
        let finding = match part {
            Part::Line { .. } => search
                .conclude_lines(&Vec::from_iter(parts.iter().copied().filter_map(line)), stop)?,
            Part::Scan { .. } => {
                let scans =
                    parts.iter().map(|part| part.read(SCAN)).collect::<Result<Vec<_>, _>>()?;
                Exhaustive::new(&search)?.conclude(&scans, stop)?
            }
        };
        self.found(finding, stop)
    }

    fn find(&self, conclusion: &Outcome) -> Option<Blueprint> {
        conclusion.get(FINDING).map(|found: Found| found.finding.as_member())
    }

    fn improve(
        &self,
        conclusion: &Outcome,
        (pool, rescales): (&Pool, bool),
        stop: &Stop,
    ) -> Result<Option<Outcome>, Error> {
        // An enumeration has seen its whole space.
        let Some(seed) = self.seed() else { return Ok(None) };
        let (search, own) =
            (Search::new(&self.algorithm.0, &self.space)?, conclusion.read::<Found>(FINDING)?);
        let stream = Stream::new(seed).child(SHARING).child(rescales.into());
        let worse = search.worse_in(pool, &own.finding, rescales, stream, stop)?;
        worse.map(|finding| self.found(finding, stop)).transpose()
    }

    fn add_rows(
        &self,
        case: &Case,
        parts: &[&Outcome],
        conclusion: &Outcome,
        outputs: &mut Outputs,
    ) -> Result<(), Error> {
        let Found { mut finding, chosen } = conclusion.read(FINDING)?;
        // The store does not hold a class's text, which its certificate is planned with.
        if self.algorithm.0.is_class() {
            finding.algorithm = Some(self.algorithm.0.sealed());
        }
        let lines: Vec<_> = parts.iter().copied().filter_map(line).collect();
        if self.space.is_large() && !lines.iter().all(Checkpoint::has_blocks) {
            outputs.warnings.push("an earlier release began this search, which sees no further than about 8 × 8; change `evals` to search it again".into());
        }
        outputs.warnings.extend(finding.has_assumed_a_tie.then(|| ASSUMED_TIE.into()));
        let searched = Searched {
            size: self.space.size(),
            s: self.space.s,
            seed: self.seed(),
            kind: self.kind(),
            evaluations: Some(parts.iter().map(|part| self.headway(part).evaluations).sum()),
            lines: &lines,
            chosen: &chosen,
        };
        add_row(case, searched, &finding, outputs);
        Ok(())
    }
}

//! One tuner, and the winner that all the tuners of a point come to.

use ratiolab_adversary::tuning::{Family, LAST_SHARE, Tuner};
use ratiolab_adversary::{Pool, Search, Space, Start};
use ratiolab_core::algorithms::Ranges;
use ratiolab_core::{AlgorithmSpec, Model, Stop, Stream};
use ratiolab_guarantee::ProveRequest;
use ratiolab_instances::blueprint::Blueprint;
use serde::Serialize;

use super::rows::{COLUMNS, add_rows};
use crate::Error;
use crate::inputs::Input;
use crate::job::{Headway, Job};
use crate::key::{Key, task_key};
use crate::rows::{Case, Outputs};
use crate::store::{Outcome, Stored};
use crate::tuning::{Tuning, covering};
use crate::worker::Worker;

const TUNER: &str = "tuner";
const TUNING: &str = "tuning";
/// The version of their records.
const VERSION: u32 = 4;

#[derive(Serialize)]
pub(super) struct TuneJob {
    pub algorithm: (AlgorithmSpec, Key),
    pub ranges: Ranges,
    /// The class, if it is tuned by proof.
    pub class: Option<ProveRequest>,
    pub space: Space,
    pub seed: u64,
    pub tuner: u64,
    pub tuners: u64,
    pub rounds: u64,
    /// Of all the tuners and the last attack together.
    pub evaluations: Option<u64>,
    pub start: Option<Input>,
    pub pool: Vec<Input>,
    pub no_catalogue: bool,
}

impl TuneJob {
    /// The family with the shipped pool. A tuner holds the user's finds itself, since the end of a run
    /// may have no input files.
    fn family(&self) -> Result<Family, Error> {
        let family = Family::of_spec(&self.algorithm.0, self.ranges.clone(), self.space.clone())?;
        Ok(family.starting_from(None, &Pool::default(), !self.no_catalogue)?)
    }

    fn share(&self, share: f64) -> Option<u64> {
        self.evaluations.map(|all| ((all as f64 * share) as u64).max(1))
    }

    fn new_tuner(&self, worker: &Worker) -> Result<Tuner, Error> {
        let read = |file| worker.read_unchanged(file, |path| Ok(Start::read(path)?));
        let start = self.start.as_ref().map(read).transpose()?;
        let own = self.family()?.starting_from(start, &worker.pool(&self.pool)?, false)?;
        let budget = self.share((1.0 - LAST_SHARE) / (self.tuners * self.rounds) as f64);
        Ok(Tuner::new(Stream::new(self.seed).child(self.tuner), self.rounds, budget, 1)
            .knowing(own.own_finds()))
    }
}

impl Job for TuneJob {
    fn key(&self) -> Key {
        task_key("Tune", self)
    }

    fn model(&self) -> Model {
        self.space.model()
    }

    fn cells_ahead(&self, column: &str) -> Option<Vec<String>> {
        match column {
            "kind" => Some(vec!["tune".into(), "slice".into()]),
            "algorithm" => Some(vec![self.algorithm.0.text().into()]),
            _ => None,
        }
    }

    fn chooses(&self, column: &str) -> bool {
        self.ranges.names().chain(COLUMNS).chain(["block"]).any(|name| name == column)
    }

    fn compute(&self, key: &Key, worker: &Worker) -> Result<Outcome, Error> {
        if let Some(class) = &self.class {
            let tune = |stop: &Stop| {
                ratiolab_guarantee::tune::tune(
                    &self.algorithm.0,
                    &self.ranges,
                    class,
                    self.evaluations,
                    stop,
                )
            };
            return Ok(Outcome::new(VERSION, TUNING, &covering(&self.space, worker.whole(tune)?)?));
        }
        let (family, saved) = (self.family()?, worker.checkpoint(key)?);
        let mut tuner = match saved.and_then(|saved| saved.outcome.get(TUNER)) {
            Some(tuner) => tuner,
            None => self.new_tuner(worker)?,
        };
        worker.in_slices(key, |slice| {
            tuner.advance(&family, slice, &mut |_| {})?;
            Ok((tuner.is_done(), Outcome::new(VERSION, TUNER, &tuner)))
        })
    }

    fn is_suspect(&self, Stored { outcome, .. }: &Stored) -> bool {
        outcome.get::<Tuner>(TUNER).is_none() && outcome.get::<Tuning>(TUNING).is_none()
    }

    fn headway(&self, outcome: &Outcome) -> Headway {
        Headway {
            evaluations: outcome.get(TUNER).map_or(0, |tuner: Tuner| tuner.evaluations),
            least_ratio: None,
        }
    }

    fn has_conclusion(&self) -> bool {
        self.class.is_none()
    }

    fn conclude(&self, parts: &[&Outcome], stop: &Stop) -> Result<Outcome, Error> {
        let tuners =
            parts.iter().map(|part| part.read(TUNER)).collect::<Result<Vec<Tuner>, _>>()?;
        let tuned = self.family()?.verdict(&tuners, self.share(LAST_SHARE), stop);
        if stop.interrupted() {
            return Err(ratiolab_core::Error::Interrupted.into());
        }
        Ok(Outcome::new(VERSION, TUNING, &Tuning::Searched(tuned?.into())))
    }

    fn find(&self, conclusion: &Outcome) -> Option<Blueprint> {
        let Tuning::Searched(tuned) = conclusion.get(TUNING)? else { return None };
        Some(tuned.finding.as_member())
    }

    fn improve(
        &self,
        conclusion: &Outcome,
        (pool, rescales): (&Pool, bool),
        stop: &Stop,
    ) -> Result<Option<Outcome>, Error> {
        let Tuning::Searched(mut tuned) = conclusion.read(TUNING)? else { return Ok(None) };
        let search = Search::new(&self.algorithm.0.with_constants(&tuned.constants)?, &self.space)?;
        let stream = Stream::new(self.seed).child(u64::MAX).child(rescales.into());
        let Some(worse) = search.worse_in(pool, &tuned.finding, rescales, stream, stop)? else {
            return Ok(None);
        };
        tuned.finding = worse;
        Ok(Some(Outcome::new(VERSION, TUNING, &Tuning::Searched(tuned))))
    }

    fn add_rows(
        &self,
        case: &Case,
        _: &[&Outcome],
        conclusion: &Outcome,
        outputs: &mut Outputs,
    ) -> Result<(), Error> {
        let (spec, mut tuning) = (&self.algorithm.0, conclusion.read(TUNING)?);
        // The store does not hold a class's text, which its certificate is planned with.
        if let Tuning::Searched(tuned) = &mut tuning
            && spec.is_class()
        {
            tuned.finding.algorithm = Some(spec.with_constants(&tuned.constants)?.sealed());
        }
        add_rows(case, spec.text(), &tuning, (self.space.size(), self.space.s), outputs);
        Ok(())
    }
}

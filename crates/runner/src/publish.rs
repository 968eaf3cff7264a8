//! Writing a finished experiment: its table, manifest, certificates, figures and report.

use std::path::Path;

use ratiolab_adversary::{Exhaustive, Search, Space};
use ratiolab_core::{Evaluator, Stop};
use ratiolab_ratio::ASSUMED_TIE;
use ratiolab_report::{Rendered, Results, WorstCase};
use rayon::prelude::*;

use crate::config::Origin;
use crate::job::{Job, Outcome};
use crate::key::Key;
use crate::manifest::Manifest;
use crate::plan::Case;
use crate::rows::{Outputs, is_written_out};
use crate::store::{Contents, Store};
use crate::{Error, Experiment, FailedTask, RunReport, upgrade};

/// The work allowed for enumerating an algorithm's choices on its worst instance.
const TALLY_WORK: u64 = 5_000_000;

impl Experiment {
    fn parts<'a>(&self, case: &Case, contents: &'a Contents) -> Vec<&'a Outcome> {
        self.plan.tasks[case.tasks.clone()]
            .iter()
            .map(|task| contents.done(&task.key).expect("all tasks are done"))
            .collect()
    }

    /// The key of what a case comes to: for a search, a result of its own, made from all its parts.
    fn conclusion_key(&self, case: &Case) -> Key {
        let first = &self.plan.tasks[case.tasks.start];
        match first.job {
            Job::Chain { .. } | Job::Scan { .. } => self.plan.digest(case.tasks.clone()),
            _ => first.key,
        }
    }

    /// Picks the worst find of a search's parts, and only then measures it. Choosing among
    /// measurements instead would favour a lucky sample.
    fn conclude(
        &self,
        case: &Case,
        contents: &Contents,
        stop: &Stop,
    ) -> Result<Outcome, ratiolab_core::Error> {
        let (Job::Chain { algorithm, space, .. } | Job::Scan { algorithm, space, .. }) =
            &self.plan.tasks[case.tasks.start].job
        else {
            unreachable!("only a search has a conclusion apart from its task");
        };
        let (search, parts) = (Search::new(&algorithm.0, space)?, self.parts(case, contents));
        let lines: Vec<_> = parts.iter().filter_map(|part| part.line()).collect();
        let scans = parts.iter().filter_map(|part| {
            if let Outcome::Scan(scan) = part { Some(scan.clone()) } else { None }
        });
        let finding = match lines.is_empty() {
            true => Exhaustive::new(&search)?.conclude(&scans.collect::<Vec<_>>(), stop)?,
            false => search.conclude_lines(&lines, stop)?,
        };
        let mut chosen = Vec::new();
        if let Some((instance, _)) =
            finding.measured().filter(|(instance, _)| is_written_out(instance))
        {
            let mut evaluator = Evaluator::<f64>::new(stop.clone());
            let (tally, _) = evaluator.tally_in_order(
                &instance.with_outcomes(space.outcomes),
                &*algorithm.0.build()?,
                space.order,
                TALLY_WORK,
            )?;
            chosen.extend(tally.iter().map(|edge| (edge.chosen * 1e6).round() / 1e6));
        }
        if stop.interrupted() {
            Err(ratiolab_core::Error::Interrupted)
        } else {
            Ok(Outcome::Finding { finding: Box::new(finding), chosen })
        }
    }

    /// Writes everything, given that `contents` has every task done.
    pub(crate) fn publish(
        &self,
        folder: &Path,
        store: &Store,
        mut contents: Contents,
        stop: &Stop,
        report: &mut RunReport,
    ) -> Result<(), Error> {
        let (cases, stop) = (&self.plan.cases, stop.without_deadline());
        let keys: Vec<_> = cases.iter().map(|case| self.conclusion_key(case)).collect();
        for (case, key) in cases.iter().zip(&keys) {
            let job = &self.plan.tasks[case.tasks.start].job;
            let finding =
                contents.earlier(key).filter(|outcome| matches!(outcome, Outcome::Finding { .. }));
            if finding.is_some_and(|finding| upgrade::is_suspect(job, finding)) {
                contents.remove(key);
            }
        }
        let open: Vec<_> =
            cases.iter().zip(&keys).filter(|(_, key)| contents.done(key).is_none()).collect();
        let conclude = |&(case, key): &(&Case, &Key)| match self.conclude(case, &contents, &stop) {
            Ok(outcome) => store.append(key, &outcome).map(|()| Ok(outcome)),
            Err(error) => Ok(Err(error)),
        };
        let concluded =
            open.par_iter().with_max_len(1).map(conclude).collect::<Result<Vec<_>, _>>()?;
        store.sync()?;
        for ((case, key), outcome) in open.into_iter().zip(concluded) {
            match outcome {
                Ok(outcome) => contents.insert(*key, outcome),
                Err(ratiolab_core::Error::Interrupted) => report.unfinished += 1,
                Err(error) => report.failed.push(FailedTask {
                    task: self.plan.label(case.tasks.start),
                    reason: error.to_string(),
                }),
            }
        }
        if report.unfinished > 0 || !report.failed.is_empty() {
            return Ok(());
        }
        let mut outputs = Outputs::new(&self.plan);
        for (case, key) in cases.iter().zip(&keys) {
            let has_cells_only = |part: &&Outcome| matches!(part, Outcome::Chain(_));
            let space = self.plan.tasks[case.tasks.start].job.space();
            if space.is_some_and(Space::is_large)
                && self.parts(case, &contents).iter().any(has_cells_only)
            {
                report.warnings.push(format!(
                    "{}: an earlier release began this search, which sees no further than about \
                     8 × 8; change `evals` to search it again",
                    self.plan.label(case.tasks.start)
                ));
            }
            if contents.outcomes[key].has_assumed_a_tie() {
                report
                    .warnings
                    .push(format!("{}: {ASSUMED_TIE}", self.plan.label(case.tasks.start)));
            }
            outputs.add(
                case,
                &self.plan.tasks[case.tasks.start].job,
                &self.parts(case, &contents),
                &contents.outcomes[key],
            );
        }
        // Freeing a large store takes as long as writing its table.
        rayon::join(|| self.write(folder, &outputs), || drop(contents)).0?;
        report.rendered =
            Some(self.render(folder, &self.manifest, &outputs.results, &outputs.worst)?);
        Ok(())
    }

    fn write(&self, folder: &Path, outputs: &Outputs) -> Result<(), Error> {
        outputs.write(folder)?;
        self.manifest.write(&Manifest::finished(folder))
    }
}

/// Draws a finished folder's figures, tables and report again, computing nothing. They follow the
/// config in its manifest, or the one at `config`, which may be edited for looks.
pub fn plot(folder: &Path, config: Option<&Path>) -> Result<Rendered, Error> {
    let manifest = Manifest::read(&Manifest::finished(folder))?;
    let mut styled = manifest.clone();
    if let Some(path) = config {
        (styled.config, styled.config_name) = (
            ratiolab_instances::read_text(path)?,
            path.file_name().unwrap_or_default().to_string_lossy().into(),
        );
    }
    let (results, path) = (Results::read(&folder.join("results.csv"))?, folder.join("worst.json"));
    let mut worst = Vec::<WorstCase>::new();
    if let Some(bytes) = crate::files::read(&path)? {
        worst = serde_json::from_slice(&bytes)
            .map_err(|error| Error::Invalid(format!("{} is damaged: {error}", path.display())))?;
    }
    let mut experiment = Experiment::from_manifest(styled)?;
    if let Some(path) = config {
        experiment.path = path.to_owned();
        let origin =
            Origin { name: &experiment.manifest.config_name, text: &experiment.manifest.config };
        experiment.plan.check_selections(origin, &experiment.config)?;
        experiment.check_style(origin)?;
    }
    let results = results.with_constants(experiment.plan.constants.clone());
    experiment.render(folder, &manifest, &results, &worst)
}

//! Writing a finished experiment: its table, manifest, certificates, figures and report.

use std::path::Path;

use ratiolab_adversary::{Exhaustive, Search};
use ratiolab_core::{Evaluator, Stop};
use ratiolab_ratio::ASSUMED_TIE;
use ratiolab_report::{Rendered, Results, WorstCase, write_atomically};
use rayon::prelude::*;

use crate::config::Origin;
use crate::job::{Job, Outcome};
use crate::key::Key;
use crate::manifest::Manifest;
use crate::plan::Case;
use crate::rows::Outputs;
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
        let (search, mut chains, mut scans) =
            (Search::new(&algorithm.0, space)?, Vec::new(), Vec::new());
        for part in self.parts(case, contents) {
            match part {
                Outcome::Chain(chain) => chains.push((**chain).clone()),
                Outcome::Scan(scan) => scans.push(scan.clone()),
                _ => {}
            }
        }
        let finding = if scans.is_empty() {
            search.conclude(&chains, stop)?
        } else {
            Exhaustive::new(&search)?.conclude(&scans, stop)?
        };
        let (tally, _) = Evaluator::<f64>::new(stop.clone()).tally_in_order(
            &finding.instance.0,
            &*algorithm.0.build()?,
            space.order,
            TALLY_WORK,
        )?;
        let chosen = tally.iter().map(|edge| (edge.chosen * 1e6).round() / 1e6).collect();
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
        outputs.certificates.par_iter().try_for_each(|(id, certificate)| {
            write_atomically(&folder.join(format!("certificates/{id}.json")), |out| {
                out.write_all(certificate.to_json().as_bytes())
            })
        })?;
        // A file that an earlier config left is emptied, so that it cannot pass for this one's.
        let (worst, differences) = (folder.join("worst.json"), folder.join("differences.csv"));
        if !outputs.worst.is_empty() || worst.exists() {
            let lines: Vec<_> = outputs
                .worst
                .iter()
                .map(|case| serde_json::to_string(case).expect("a worst case is plain data"))
                .collect();
            write_atomically(&worst, |out| writeln!(out, "[\n{}\n]", lines.join(",\n")))?;
        }
        if outputs.differences.rows().len() > 0 || differences.exists() {
            write_atomically(&differences, |out| outputs.differences.write(out))?;
        }
        write_atomically(&folder.join("results.csv"), |out| outputs.results.write(out))?;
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
    if path.exists() {
        let text = std::fs::read_to_string(&path).map_err(Error::io("read", &path))?;
        worst = serde_json::from_str(&text)
            .map_err(|error| Error::Invalid(format!("{} is damaged: {error}", path.display())))?;
    }
    let experiment = Experiment::from_manifest(styled)?;
    if config.is_some() {
        let origin =
            Origin { name: &experiment.manifest.config_name, text: &experiment.manifest.config };
        experiment.plan.check_selections(origin, &experiment.config)?;
    }
    let results = results.with_constants(experiment.plan.constants.clone());
    experiment.render(folder, &manifest, &results, &worst)
}

//! Writing a finished experiment: its table, manifest, certificates, figures and report.

use std::path::Path;

use ratiolab_core::Stop;

use rayon::prelude::*;

use crate::drawing::{DRAWN_BY, draw};
use crate::key::Key;
use crate::manifest::Manifest;
use crate::rows::{Case, Outputs};
use crate::store::{Contents, Outcome, Store};
use crate::syntax::Origin;
use crate::{Error, Experiment, FailedTask, RunReport};

impl Experiment {
    fn parts<'a>(&self, case: &Case, contents: &'a Contents) -> Vec<&'a Outcome> {
        self.plan.tasks[case.tasks.clone()]
            .iter()
            .map(|task| contents.done(&task.key).expect("all tasks are done"))
            .collect()
    }

    /// The key of what a case comes to: for a search, a result of its own, made from all its parts.
    fn conclusion_key(&self, case: &Case) -> Key {
        match self.plan.job(case).has_conclusion() {
            true => self.plan.digest(case.tasks.clone()),
            false => self.plan.tasks[case.tasks.start].key,
        }
    }

    /// Works out and stores the outcome of each of some cases under a key, unless it is there. Returns
    /// whether all are there now.
    pub(crate) fn conclude(
        &self,
        wanted: &[(usize, Key)],
        work: impl Fn(usize, &Contents) -> Result<Outcome, Error> + Sync,
        (store, contents): (&Store, &mut Contents),
        report: &mut RunReport,
    ) -> Result<bool, Error> {
        let mut seen = rustc_hash::FxHashSet::default();
        let open = Vec::from_iter(
            wanted.iter().filter(|(_, key)| contents.done(key).is_none() && seen.insert(key)),
        );
        let conclude = |(case, key): &&(usize, Key)| match work(*case, contents) {
            Ok(outcome) => store.append(key, &outcome).map(|()| Ok(outcome)),
            Err(error) => Ok(Err(error)),
        };
        let concluded =
            open.par_iter().with_max_len(1).map(conclude).collect::<Result<Vec<_>, _>>()?;
        store.sync()?;
        for (&(case, key), outcome) in open.into_iter().zip(concluded) {
            match outcome {
                Ok(outcome) => contents.insert(key, outcome),
                Err(Error::Core(ratiolab_core::Error::Interrupted)) => report.unfinished += 1,
                Err(error) => report.failed.push(FailedTask {
                    task: self.plan.label(self.plan.cases[case].tasks.start),
                    reason: error.to_string(),
                }),
            }
        }
        Ok(report.unfinished == 0 && report.failed.is_empty())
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
        let mut keys: Vec<_> = cases.iter().map(|case| self.conclusion_key(case)).collect();
        for (case, key) in cases.iter().zip(&keys) {
            let job = self.plan.job(case);
            if job.has_conclusion()
                && contents.foreign(key).is_some_and(|stored| job.is_suspect(stored))
            {
                contents.outcomes.remove(key);
            }
        }
        let conclude = |case: usize, contents: &Contents| {
            self.plan.job(&cases[case]).conclude(&self.parts(&cases[case], contents), &stop)
        };
        let wanted = Vec::from_iter(keys.iter().copied().enumerate());
        if self.conclude(&wanted, conclude, (store, &mut contents), report)? {
            self.share_finds(&mut keys, (store, &mut contents), &stop, report)?;
        }
        if report.unfinished > 0 || !report.failed.is_empty() {
            return Ok(());
        }
        let mut outputs = self.plan.empty_outputs();
        for (case, key) in cases.iter().zip(&keys) {
            let (parts, conclusion) =
                (self.parts(case, &contents), &contents.outcomes[key].outcome);
            self.plan.job(case).add_rows(case, &parts, conclusion, &mut outputs)?;
            let named = |warning| format!("{}: {warning}", self.plan.label(case.tasks.start));
            report.warnings.extend(outputs.warnings.drain(..).map(named));
        }
        // Freeing a large store takes as long as writing its table.
        rayon::join(|| self.write(folder, &outputs), || drop(contents)).0?;
        let other = self.drawn_by.as_deref().map(|text| Origin { name: DRAWN_BY, text });
        let rendered = draw(folder, &self.manifest, (other, self.home()), &outputs.numbers())?;
        report.warnings.extend(rendered.warnings.clone());
        report.rendered = Some(rendered);
        Ok(())
    }

    fn write(&self, folder: &Path, outputs: &Outputs) -> Result<(), Error> {
        outputs.write(folder)?;
        crate::holding::unpack(folder, &self.manifest)?;
        self.manifest.write(&Manifest::finished(folder))
    }
}

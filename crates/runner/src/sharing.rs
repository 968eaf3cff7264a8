//! Letting every search of an experiment try the finds of the others.
//!
//! This comes after all tasks, and so does not depend on threads or shards. In a first round each search
//! tries every find, at its own size too. That makes new instances, which a second round passes round as
//! they are. After it no row is above what any find of the table gives in its space.

use ratiolab_adversary::Pool;
use ratiolab_core::Stop;
use ratiolab_instances::blueprint::Blueprint;

use crate::key::{Key, digest};
use crate::store::{Contents, Outcome, Store};
use crate::{Error, Experiment, RunReport};

/// The outcome of a round that changed nothing.
const KEPT: &str = "kept";

impl Experiment {
    /// Replaces the key of each case's conclusion by that of a better one, where there is one.
    pub(crate) fn share_finds(
        &self,
        keys: &mut [Key],
        (store, contents): (&Store, &mut Contents),
        stop: &Stop,
        report: &mut RunReport,
    ) -> Result<(), Error> {
        let job = |case: usize| self.plan.job(&self.plan.cases[case]);
        let find = |case: usize, key: &Key, contents: &Contents| {
            job(case).find(&contents.outcomes[key].outcome)
        };
        let searches = Vec::from_iter((0..keys.len()).filter(|&case| job(case).has_conclusion()));
        let mut finds: Vec<Blueprint> =
            searches.iter().filter_map(|&case| find(case, &keys[case], contents)).collect();
        if !self.config.share_finds.unwrap_or(true) || finds.len() < 2 {
            return Ok(());
        }
        for rescales in [true, false] {
            let pool = Pool::from_iter(std::mem::take(&mut finds));
            if pool.members().is_empty() {
                break;
            }
            let round = digest(&(pool.members(), rescales));
            let tried =
                Vec::from_iter(searches.iter().map(|&case| (case, digest(&(keys[case], round)))));
            let improve = |case: usize, contents: &Contents| {
                let better = job(case).improve(
                    &contents.outcomes[&keys[case]].outcome,
                    (&pool, rescales),
                    stop,
                )?;
                Ok(better.unwrap_or_else(|| Outcome::new(1, KEPT, &true)))
            };
            if !self.conclude(&tried, improve, (store, contents), report)? {
                break;
            }
            for (case, key) in tried {
                if contents.outcomes[&key].outcome.get::<bool>(KEPT).is_none() {
                    finds.extend(find(case, &key, contents));
                    keys[case] = key;
                }
            }
        }
        Ok(())
    }
}

//! What a kind of task must provide. Each kind is a file in `tasks/`.

use ratiolab_adversary::Pool;
use ratiolab_core::{Model, Stop};
use ratiolab_instances::blueprint::Blueprint;

use crate::Error;
use crate::key::Key;
use crate::rows::{Case, Outputs};
use crate::store::{Outcome, Stored};
use crate::worker::Worker;

/// How far a task has got, for `status`.
#[derive(Default)]
pub(crate) struct Headway {
    pub evaluations: u64,
    pub least_ratio: Option<f64>,
}

/// The definition of one task. It alone knows what its outcomes hold.
pub(crate) trait Job: Send + Sync + 'static {
    /// A hash of all that its outcome depends on.
    fn key(&self) -> Key;

    /// What its ratios are about.
    fn model(&self) -> Model {
        Model::default()
    }

    /// Its rows' cells in `kind`, in `algorithm`, and in any other column that its case and its model
    /// do not settle.
    fn cells_ahead(&self, column: &str) -> Option<Vec<String>>;

    /// Whether only computing will show its cells in this column, though its case might have had one.
    fn chooses(&self, _column: &str) -> bool {
        false
    }

    /// Does it.
    fn compute(&self, key: &Key, worker: &Worker) -> Result<Outcome, Error>;

    /// Whether an outcome of another revision may be wrong, or cannot be read. It is then computed
    /// again.
    fn is_suspect(&self, stored: &Stored) -> bool;

    /// What it should go on from, among the outcomes that no task's key leads to.
    fn adopt<'a>(&self, _stranded: &'a [Stored]) -> Option<&'a Stored> {
        None
    }

    fn headway(&self, _outcome: &Outcome) -> Headway {
        Headway::default()
    }

    /// Whether the tasks of its case are parts, from which one more outcome is made.
    fn has_conclusion(&self) -> bool {
        false
    }

    /// That outcome.
    fn conclude(&self, parts: &[&Outcome], _stop: &Stop) -> Result<Outcome, Error> {
        Ok(parts[0].clone())
    }

    /// The instance that its conclusion has found, for the other cases to try.
    fn find(&self, _conclusion: &Outcome) -> Option<Blueprint> {
        None
    }

    /// A better conclusion, if one of those finds gives it. The flag says whether they may be rescaled.
    fn improve(
        &self,
        _conclusion: &Outcome,
        _finds: (&Pool, bool),
        _stop: &Stop,
    ) -> Result<Option<Outcome>, Error> {
        Ok(None)
    }

    /// Adds its case's rows, and whatever is saved beside them.
    fn add_rows(
        &self,
        case: &Case,
        parts: &[&Outcome],
        conclusion: &Outcome,
        outputs: &mut Outputs,
    ) -> Result<(), Error>;
}

use crate::{Algorithm, Error, Instance, Number, Ties, Turn, shortcuts};

/// RANKING as Lemma 1 of Chen et al. argues about it: the s feasible nodes of least load, with ties
/// settled by one random order. Its ratio is 1 − 1/e for equal capacities and p in {0, p}.
pub(super) struct RankingLoad;

impl<N: Number> Algorithm<N> for RankingLoad {
    fn choose(&self, turn: &mut Turn<N>) -> Result<(), Error> {
        turn.keep_best(turn.view.slots(), Ties::Ranked, |view, a, b| {
            view.load(b).cmp(&view.load(a))
        });
        turn.take_shortlist();
        Ok(())
    }

    /// In a plain matching a loaded node is full, so this has the value of `ranking`.
    fn shortcut(&self, instance: &Instance, work: u64) -> Option<N> {
        shortcuts::ranking_matching(instance, work)
    }

    fn has_shortcut_for_revealed(&self) -> bool {
        true
    }

    fn ignores_node_indices(&self) -> bool {
        true
    }
}

//! One independent line of a search, of whichever kind its space needs.

use ratiolab_core::{Error, Stop, Stream};

use super::{Chain, Climb};
use crate::{Checkpoint, Finding, Search};

/// Raise this with any change to what a line holds or does. A stored line then goes on from its finds.
const STATE_REVISION: u32 = 2;

/// A line of search, with all that is needed to take it up again.
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
pub enum Line {
    /// Over the cells of a small space.
    Cells(Box<Chain>),
    /// Over the blocks of a large one.
    Blocks(Box<Climb>),
}

impl Line {
    /// How many candidates have been evaluated.
    pub fn evaluations(&self) -> u64 {
        match self {
            Self::Cells(chain) => chain.evaluations(),
            Self::Blocks(climb) => climb.evaluations(),
        }
    }

    /// Whether the budget is spent.
    pub fn is_done(&self) -> bool {
        match self {
            Self::Cells(chain) => chain.is_done(),
            Self::Blocks(climb) => climb.is_done(),
        }
    }

    /// Each new record, after how many evaluations, as the search itself judged it.
    pub fn progress(&self) -> &[(u64, f64)] {
        match self {
            Self::Cells(chain) => chain.progress(),
            Self::Blocks(climb) => climb.progress(),
        }
    }

    /// What is stored of it. If it `will_go_on`, that includes its state.
    pub fn checkpoint(&self, will_go_on: bool) -> Checkpoint {
        let state = || serde_json::value::to_raw_value(self).expect("a line is plain data");
        let promised = match self {
            Self::Cells(chain) => chain.checkpoint(),
            Self::Blocks(climb) => climb.checkpoint(will_go_on),
        };
        Checkpoint { state: will_go_on.then(|| (STATE_REVISION, state())), ..promised }
    }

    /// Goes on until the budget is spent or `stop` fires. Where it pauses changes nothing.
    pub fn advance(&mut self, search: &Search, stop: &Stop) -> Result<(), Error> {
        self.advance_until(search, stop, &stop.without_deadline())
    }

    pub(crate) fn advance_until(
        &mut self,
        search: &Search,
        pause: &Stop,
        abandon: &Stop,
    ) -> Result<(), Error> {
        match self {
            Self::Cells(chain) => chain.advance_until(search, pause, abandon),
            Self::Blocks(climb) => climb.advance_until(search, pause, abandon),
        }
    }
}

#[doc(hidden)]
impl Search {
    /// Whether it searches blocks: in a large space, or from finds of the user's.
    pub fn searches_blocks(&self) -> bool {
        self.space.is_large() || self.start.is_some() || self.pool.own > 0
    }

    /// A line that will make `evaluations` evaluations with the randomness of `stream`.
    pub fn line(&self, stream: Stream, evaluations: u64) -> Line {
        match self.searches_blocks() {
            true => Line::Blocks(Box::new(Climb::new(self, stream, evaluations))),
            false => Line::Cells(Box::new(Chain::new(stream, evaluations))),
        }
    }

    /// A stored line: as it was if this release stored it, and otherwise from its finds.
    pub fn resume(&self, saved: &Checkpoint, stop: &Stop) -> Result<Line, Error> {
        let state = saved.state.as_ref().filter(|(revision, _)| *revision == STATE_REVISION);
        if let Some(line) = state.and_then(|(_, state)| serde_json::from_str(state.get()).ok()) {
            return Ok(line);
        }
        if saved.has_blocks() {
            return Ok(Line::Blocks(Climb::inherit(saved, self, stop)?.into()));
        }
        let chain = Chain::new(saved.stream, saved.budget).inherit(
            saved.evaluations,
            &saved.matrices,
            self,
            stop,
        )?;
        Ok(Line::Cells(chain.with_records(&saved.progress).into()))
    }

    /// The worst find of some lines, simplified unless `stop` has fired, and measured afresh.
    pub fn conclude_lines(&self, lines: &[Checkpoint], stop: &Stop) -> Result<Finding, Error> {
        let (climbs, chains): (Vec<_>, Vec<_>) = lines.iter().partition(|line| line.has_blocks());
        if chains.is_empty() {
            return self.conclude_climbs(&climbs, self.space.size(), stop);
        }
        // A store of release 815df8a has chains in a large space too, perhaps beside new climbs.
        let of_cells = self.conclude(&chains, stop)?;
        if climbs.is_empty() {
            return Ok(of_cells);
        }
        let of_blocks = self.conclude_climbs(&climbs, self.space.size(), stop)?;
        Ok(if of_blocks.ratio.high < of_cells.ratio.high { of_blocks } else { of_cells })
    }
}

//! The sizes that a climb works at, and the tools that it needs there.

use ratiolab_core::{Error, Stop};
use ratiolab_instances::blueprint::{Blueprint, Size};

use super::allowed::AllowedValues;
use super::annealing::Track;
use super::design::padded;
use crate::Search;

/// The sides of the rungs. The space's own size is one more.
const SIDES: [usize; 8] = [8, 12, 20, 40, 100, 200, 400, 1000];
/// Cells are searched up to this side.
const CELL_SIDE: usize = 8;

impl Search {
    /// The sizes of the ladder, ascending. The user's start has a rung of its own size.
    pub(super) fn rungs(&self) -> Vec<Size> {
        let whole = self.space.size();
        let rung = |side: usize| Size {
            arrivals: side.min(whole.arrivals),
            nodes: side.max(self.space.s).min(whole.nodes),
        };
        let mut rungs: Vec<_> = SIDES.into_iter().map(rung).chain([whole]).collect();
        rungs.extend(self.start.as_ref().map(|start| self.with_enough_nodes(start).size));
        rungs.sort_by_key(|size| (size.arrivals * size.nodes, size.nodes));
        rungs.dedup();
        rungs
    }

    /// A design with idle nodes added if it has fewer than s, since s would act as their number.
    pub(crate) fn with_enough_nodes(&self, design: &Blueprint) -> Blueprint {
        let size = Size { arrivals: 0, nodes: self.space.s.min(self.space.nodes) };
        padded(design, size, self.space.capacity)
    }

    /// The same search on the corner of its space where cells are searched.
    pub(super) fn corner(&self) -> Self {
        let mut corner = self.clone();
        corner.space.arrivals = self.space.arrivals.min(CELL_SIDE);
        corner.space.nodes = self.space.nodes.min(CELL_SIDE);
        corner
    }

    pub(crate) fn track(&self, stop: &Stop) -> Result<Track, Error> {
        Ok(Track {
            racer: self.racer(stop),
            allowed: AllowedValues::new(&self.space)?,
            holder: None,
            gauge: None,
        })
    }
}

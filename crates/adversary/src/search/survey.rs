//! The worst ratio at every size, and where that seems to be heading.

use ratiolab_core::{Error, Stop};
use ratiolab_instances::blueprint::Size;
use ratiolab_ratio::Trend;

use super::line::Line;
use crate::{Finding, Search, SearchReport};

/// The sides that a survey reports.
pub(crate) const SIDES: [usize; 13] = [2, 3, 4, 5, 6, 8, 12, 20, 40, 100, 200, 400, 1000];
/// The share of the time for searching. Measuring each size's find has the rest.
const SEARCH_SHARE: f64 = 0.75;
/// The evaluations for 2 × 2, which is below the ladder of any larger search.
const SMALLEST_EVALUATIONS: u64 = 4000;

/// The worst find at each size.
#[derive(Debug, Clone)]
pub struct Survey {
    /// By ascending size. Unless a larger instance was worse, a size repeats the find before it.
    pub sizes: Vec<(Size, Finding)>,
    /// How many instances were evaluated.
    pub evaluations: u64,
}

impl Survey {
    /// The worst find of all, as a search of the largest size would report it.
    pub fn worst(&self) -> SearchReport {
        let (_, finding) = self.sizes.last().expect("a survey has sizes");
        SearchReport { finding: finding.clone(), evaluations: self.evaluations, is_complete: false }
    }

    /// The curve through the larger sizes.
    pub fn trend(&self) -> Option<Trend> {
        let points: Vec<_> =
            self.sizes.iter().map(|(size, finding)| (size.nodes as f64, finding.ratio)).collect();
        Trend::fit(&points)
    }
}

impl Search {
    /// Searches its whole space, which is square, and reports each side of `SIDES` within it.
    pub(crate) fn survey(
        &self,
        seed: u64,
        evaluations: Option<u64>,
        stop: &Stop,
    ) -> Result<Survey, Error> {
        let mut smallest = self.clone();
        (smallest.space.arrivals, smallest.space.nodes, smallest.start) =
            (SIDES[0], SIDES[0], None);
        let first = smallest.run(seed, Some(SMALLEST_EVALUATIONS), &stop.share(0.02))?;
        let lines = self.explore(seed, evaluations, &stop.share(SEARCH_SHARE))?;
        let climbs: Vec<_> = lines
            .iter()
            .filter_map(|line| if let Line::Blocks(climb) = line { Some(&**climb) } else { None })
            .collect();
        let mut sizes = vec![(smallest.space.size(), first.finding)];
        for (place, &side) in SIDES.iter().enumerate().skip(1) {
            let size = Size { arrivals: side, nodes: side };
            // The largest sizes take longest to measure, so the shares grow.
            let share = place as f64 / (place..SIDES.len()).sum::<usize>() as f64;
            let found = match self.conclude_climbs(&climbs, size, &stop.share(share)) {
                Err(Error::Interrupted) => None,
                Err(Error::Invalid(_)) if stop.fired() || side < self.space.s => None,
                outcome => Some(outcome?),
            };
            let (_, smaller) = sizes.last().expect("the first size is there");
            let is_worse = |found: &Finding| {
                found.ratio.estimate < smaller.ratio.estimate
                    && found.blueprint != smaller.blueprint
            };
            sizes.push((size, found.filter(is_worse).unwrap_or_else(|| smaller.clone())));
        }
        Ok(Survey {
            sizes,
            evaluations: first.evaluations + lines.iter().map(Line::evaluations).sum::<u64>(),
        })
    }
}

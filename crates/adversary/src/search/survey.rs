//! The worst ratio at every size, and where that seems to be heading.

use std::time::Duration;

use ratiolab_core::{Error, Stop};
use ratiolab_instances::blueprint::Size;
use ratiolab_ratio::Trend;

use crate::{Checkpoint, Finding, Pool, Search, SearchReport};

/// The sides that a survey reports.
pub(crate) const SIDES: [usize; 13] = [2, 3, 4, 5, 6, 8, 12, 20, 40, 100, 200, 400, 1000];
/// The least share of the time for searching. Measuring each size's find has the rest, up to this.
const SEARCH_SHARE: f64 = 0.55;
const MEASURING: Duration = Duration::from_secs(12);
/// The evaluations for 2 × 2, which is below the ladder of any larger search.
const SMALLEST_EVALUATIONS: u64 = 4000;

/// The worst find at each size.
#[derive(Debug, Clone)]
pub struct Survey {
    /// The sizes that were tried, ascending. Unless a larger instance was worse, a size repeats the find before it.
    pub sizes: Vec<(Size, Finding)>,
    /// The largest side that the search had the time to try.
    pub largest_tried: usize,
    /// How many instances were evaluated.
    pub evaluations: u64,
    /// The least ratio of each independent line.
    pub searches: Vec<f64>,
}

impl Survey {
    /// The worst find of all, as a search of the largest size would report it.
    pub fn worst(&self) -> SearchReport {
        let (_, finding) = self.sizes.last().expect("a survey has sizes");
        let (evaluations, searches) = (self.evaluations, self.searches.clone());
        SearchReport { finding: finding.clone(), evaluations, searches, is_complete: false }
    }

    /// Whether every size was tried.
    pub fn is_whole(&self) -> bool {
        self.largest_tried >= SIDES[SIDES.len() - 1]
    }

    /// The sizes at which something worse was found than at any smaller one.
    pub fn reached(&self) -> impl Iterator<Item = &(Size, Finding)> {
        let is_new = |&place: &usize| {
            place == 0 || self.sizes[place].1.ratio != self.sizes[place - 1].1.ratio
        };
        (0..self.sizes.len()).filter(is_new).map(|place| &self.sizes[place])
    }

    /// The curve through the larger of those.
    pub fn trend(&self) -> Option<Trend> {
        let points: Vec<_> =
            self.reached().map(|(size, finding)| (size.nodes as f64, finding.ratio)).collect();
        Trend::fit(&points).filter(|_| Trend::has_a_large_size(&points))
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
        (smallest.space.arrivals, smallest.space.nodes) = (SIDES[0], SIDES[0]);
        (smallest.start, smallest.pool) = (None, Pool::default());
        let first = smallest.run(seed, Some(SMALLEST_EVALUATIONS), &stop.share(0.02))?;
        let time = stop
            .remaining()
            .map(|time| time.mul_f64(SEARCH_SHARE).max(time.saturating_sub(MEASURING)));
        let lines = self.explore(seed, evaluations, &stop.within(time))?;
        let climbs: Vec<_> = lines.iter().filter(|line| line.has_blocks()).collect();
        let mut sizes = vec![(smallest.space.size(), first.finding)];
        for (side, found) in SIDES[1..].iter().zip(self.conclude_each_side(&climbs, stop)?) {
            let (_, smaller) = sizes.last().expect("the first size is there");
            let worse = found.filter(|found| found.ratio.estimate < smaller.ratio.estimate);
            sizes.push((square(*side), worse.unwrap_or_else(|| smaller.clone())));
        }
        let largest_tried =
            climbs.iter().map(|climb| climb.largest_side()).fold(SIDES[0], usize::max);
        let beyond = sizes.iter().position(|(size, _)| size.nodes >= largest_tried);
        sizes.truncate(beyond.map_or(sizes.len(), |last| last + 1));
        Ok(Survey {
            sizes,
            largest_tried,
            searches: Checkpoint::least_ratios(&lines),
            evaluations: first.evaluations + lines.iter().map(|line| line.evaluations).sum::<u64>(),
        })
    }

    /// For each of `SIDES` after the first, the find that needs that much room, if there is one. The
    /// largest are measured first, since they matter most if time runs out.
    fn conclude_each_side(
        &self,
        climbs: &[&Checkpoint],
        stop: &Stop,
    ) -> Result<Vec<Option<Finding>>, Error> {
        let mut finds = Vec::new();
        for place in (1..SIDES.len()).rev() {
            let (room, smaller) = (square(SIDES[place]), square(SIDES[place - 1]));
            // The larger sizes take longer to measure, so they get larger shares.
            let share = (place + 1) as f64 / (2..=place + 1).sum::<usize>() as f64;
            let is_new = self.least_ratio(climbs, room)? < self.least_ratio(climbs, smaller)?;
            // The worst find of all must be measured, so it alone may run over.
            let stop = match finds.iter().any(Option::is_some) {
                true => stop.share_with_overtime(share),
                false => stop.share(share),
            };
            let outcome = is_new.then(|| self.conclude_climbs(climbs, room, &stop));
            finds.push(match outcome {
                Some(Err(Error::Interrupted)) => None,
                Some(Err(Error::Invalid(_))) if stop.fired() || room.nodes < self.space.s => None,
                outcome => outcome.transpose()?,
            });
        }
        finds.reverse();
        Ok(finds)
    }
}

fn square(side: usize) -> Size {
    Size { arrivals: side, nodes: side }
}

//! The quick, low-variance ratios by which a descent steers. They are biased, and never reported.

use ratiolab_core::sketch::Sketch;
use ratiolab_core::{Error, NodeId, Stream};
use ratiolab_instances::blueprint::{Blueprint, Extent, Size};

use super::numbers;
use crate::Search;
use crate::search::blocks::allowed::AllowedValues;
use crate::search::blocks::annealing::Track;
use crate::search::blocks::design::{parts, published};

/// A design is gauged with this many nodes for each part, and at least that many in all: if it is
/// sketched, and if not.
const SKETCHED_SIDE: [usize; 2] = [16, 120];
const BUILT_SIDE: [usize; 2] = [5, 40];
/// From this many nodes on, ranks are spread evenly over the nodes.
const EVEN_SIDE: usize = 200;
const GOLDEN_RATIO: f64 = 0.618_033_988_749_894_9;
/// About the nanoseconds for the runs on an instance that has been built.
const RUNS_COST: u64 = 300_000;

/// Measures one design with any numbers.
pub(crate) struct Gauge {
    /// The design at the size at which it is measured.
    design: Blueprint,
    /// Without one, each instance is built and run as any other.
    sketch: Option<Sketch>,
    /// The least and the greatest that each number may be.
    pub ranges: Vec<[f64; 2]>,
    spreads_ranks: bool,
    stream: Stream,
    runs: usize,
    sets: usize,
    /// About the nanoseconds that it has spent since this was cleared.
    pub work: u64,
}

impl Search {
    /// Whether its designs can be sketched, and if so whether the algorithm has ranks.
    pub(crate) fn sketches(&self) -> Option<bool> {
        let model = self.space.model();
        let is_plain = self.space.s == 1
            && self.rival.is_none()
            && model.is_papers()
            && model.order.is_given();
        Sketch::suits(&*self.algorithm).filter(|_| is_plain)
    }
}

/// The design with fewer rows and nodes, if every part keeps some.
fn shrunk(design: &Blueprint, [per_part, least]: [usize; 2]) -> Option<Blueprint> {
    let Size { arrivals, nodes } = design.size;
    let (side, wanted) = (arrivals.max(nodes), least.max(per_part * parts(design)));
    let size = Size { arrivals: arrivals * wanted / side, nodes: nodes * wanted / side };
    let (rows, widths) = published(design).part_sizes(size).ok()?;
    if wanted >= side || rows.contains(&0) || widths.contains(&0) {
        return None;
    }
    let mut small = Blueprint { size, ..design.clone() };
    small.phases.iter_mut().zip(rows).for_each(|(phase, rows)| phase.extent = Extent::Count(rows));
    small
        .groups
        .iter_mut()
        .zip(widths)
        .for_each(|(group, nodes)| group.extent = Extent::Count(nodes));
    Some(small)
}

impl Gauge {
    /// A sketch keeps dividing by the assignment that is good for the design as it is now.
    pub fn new(
        search: &Search,
        design: &Blueprint,
        allowed: &AllowedValues,
    ) -> Result<Self, Error> {
        let ranges = numbers::ranges(design, allowed);
        let is_sketched = search.sketches().is_some();
        let small = shrunk(design, if is_sketched { SKETCHED_SIDE } else { BUILT_SIDE });
        let spreads_ranks = small.is_some() || design.size.nodes >= EVEN_SIDE;
        let (design, mut sketch) = (small.unwrap_or_else(|| design.clone()), None);
        if is_sketched {
            let instance = design.instance(design.size)?;
            let rows = Vec::from_iter(instance.arrivals());
            let (assignment, _) = ratiolab_offline::scarcest_first(&instance, &rows);
            sketch = Sketch::new(&*search.algorithm, numbers::outline(&design), &assignment);
        }
        Ok(Self {
            design,
            sketch,
            ranges,
            spreads_ranks,
            stream: Stream::new(0),
            runs: 0,
            sets: 1,
            work: 0,
        })
    }

    pub fn is_sketch(&self) -> bool {
        self.sketch.is_some()
    }

    /// Draws the random numbers that the next ratios share. They are in so many `sets`, each of which
    /// will do for a comparison.
    ///
    /// Where a design stands for a large one, node j has the rank j·φ + u modulo 1. Any run of nodes
    /// then has evenly spread ranks, as a large group has, and the variance is about a tenth. At a
    /// small size that would mislead, so there each node's ranks are spread over the runs.
    pub fn draw(&mut self, stream: Stream, sets: usize) {
        let runs = sets * if self.spreads_ranks { 2 } else { 8 };
        (self.stream, self.runs, self.sets) = (stream, runs, sets);
        let (offsets, strides) = (stream.child(0), stream.child(1));
        let rank = |run: usize, node: NodeId| {
            let (start, stride) = match self.spreads_ranks {
                true => (offsets.rank(NodeId(0)) + f64::from(node.0) * GOLDEN_RATIO, 1),
                false => (offsets.rank(node), (strides.rank(node) * runs as f64) as usize | 1),
            };
            (start + (run * stride) as f64 / runs as f64).fract()
        };
        self.sketch.iter_mut().for_each(|sketch| sketch.set_ranks(runs, rank));
    }

    /// The ratio with these numbers, on one set of random numbers or on all.
    pub fn ratio(
        &mut self,
        numbers: &[f64],
        set: Option<usize>,
        track: &mut Track,
    ) -> Result<f64, Error> {
        let (first, stride) = set.map_or((0, 1), |set| (set % self.sets, self.sets));
        let Some(sketch) = &mut self.sketch else {
            let design = numbers::write(&self.design, numbers, &track.allowed);
            let entrant = track.judge(
                &design,
                self.stream.child(first as u64),
                (RUNS_COST, 16 * self.runs / stride),
            )?;
            self.work += entrant.cost(entrant.runs());
            return Ok(entrant.ratio());
        };
        let (ramps, weights) = numbers.split_at(numbers.len() - self.design.groups.len());
        let per_row = 40 + parts(&self.design) as u64;
        self.work += per_row * ((self.runs / stride + 1) * self.design.size.arrivals) as u64;
        Ok(sketch.ratio(ramps.as_chunks().0, weights, (first, stride)))
    }

    /// The ratio with the design's own numbers.
    pub fn own_ratio(&mut self, track: &mut Track) -> Result<f64, Error> {
        self.ratio(&numbers::read(&self.design), None, track)
    }
}

#[cfg(test)]
mod tests {
    use ratiolab_core::Stop;

    use super::*;
    use crate::Space;
    use crate::search::blocks::design::at_size;

    #[test]
    fn a_sketch_agrees_with_runs_on_the_instance() {
        let text = r#"nodes = 30
            groups = [{ name = "a", weight = 2 }, { name = "b", share = 2, capacity = CAPACITY }]
            [[phase]]
            meets = [
              { group = "a", pattern = "all", p = 0.5, last-p = 0.1, ramp = "geometric", own-p = 0.3 },
              { group = "b", pattern = "triangle", p = 0.6, own-p = 1, last-own-p = 0.7 },
            ]
            [[phase]]
            meets = [{ group = "a", pattern = "all", p = 0.4 }, { group = "b", pattern = "diagonal", p = 0.2 }]"#;
        for (rule, capacity) in [
            ("perturbed-greedy", "1"),
            ("perturbed-greedy", "2"),
            ("p^2 * steps(open, 0.1, 0.7) * (1 - rank)", "1"),
            ("gain * open", "1"),
        ] {
            let blueprint = Blueprint::from_text(&text.replace("CAPACITY", capacity)).unwrap();
            let design = at_size(&blueprint, blueprint.size).unwrap();
            let search = Search::new(&rule.parse().unwrap(), &Space::new(30, 30)).unwrap();
            let mut track = search.track(&Stop::default()).unwrap();
            let mut gauge = Gauge::new(&search, &design, &track.allowed).unwrap();
            gauge.draw(Stream::new(1), 500);
            let rough = gauge.own_ratio(&mut track).unwrap();
            let built = track.judge(&design, Stream::new(2), (u64::MAX, 4000)).unwrap().ratio();
            assert!(gauge.is_sketch() && (rough - built).abs() < 0.002, "{rule}: {rough} {built}");
        }
    }
}

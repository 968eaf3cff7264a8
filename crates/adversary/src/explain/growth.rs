//! Choosing how a design grows. It does not say which of its parts are few by nature.

use ratiolab_core::{Error, Order, Stop, Stream};
use ratiolab_instances::blueprint::{Blueprint, Extent, Group, Phase};
use ratiolab_ratio::Witnessed;

use crate::Search;
use crate::search::blocks::design::{cells, with_shares};
use crate::search::blocks::seeds::enlargements;
use crate::search::objective::unless_stopped;

/// The nanoseconds and the most runs for judging one way.
const JUDGING: (u64, usize) = (60_000_000, 50_000);
/// How much higher a ratio may be at twice the size: as it is judged, and as it is then measured.
const RISE: f64 = 0.003;
const MEASURED_RISE: f64 = 0.005;
/// A design of at most this many cells may grow by making a block of each.
const ENLARGED_CELLS: usize = 600;

/// The blueprint that is `design` at its own size and the worst at twice that, and whether it grows.
pub(super) fn growing(
    search: &Search,
    design: &Blueprint,
    stream: Stream,
    stop: &Stop,
) -> Result<(Blueprint, bool), Error> {
    let mut track = search.track(stop)?;
    let mut judge = |blueprint: &Blueprint, nodes: usize| {
        let sized = Blueprint { size: blueprint.size_with(nodes), ..blueprint.clone() };
        // A size that is past the limits goes unjudged, as does one for which there is no time.
        let Ok(instance) = sized.instance(sized.size) else { return Ok(None) };
        unless_stopped(track.judge_built(instance, stream, JUDGING).map(|entrant| entrant.ratio()))
    };
    let mut ways = Vec::from([2, 0, 1, 3].map(|few| with_shares(design, few)));
    ways.dedup();
    let plain = ways.len();
    if cells(design.size) <= ENLARGED_CELLS {
        let enlarged = enlargements(&design.instance(design.size)?);
        ways.extend(enlarged.iter().map(|design| with_shares(design, 0)));
    }
    let own = judge(design, design.size.nodes)?;
    let mut best = (0, f64::INFINITY);
    for (place, way) in ways.iter().enumerate() {
        // A block for each cell is long, so it is the last resort.
        if place >= plain && own.is_some_and(|own| best.1 <= own + RISE) {
            break;
        }
        let ratio = judge(way, 2 * design.size.nodes)?.unwrap_or(f64::INFINITY);
        best = if ratio < best.1 - 1e-4 { (place, ratio) } else { best };
    }
    if may_pad(search) && own.is_some_and(|own| best.1.is_finite() && best.1 > own + RISE) {
        return Ok((padding(design), false));
    }
    Ok((Blueprint { is_mirrored: true, ..in_lowest_terms(ways.swap_remove(best.0)) }, true))
}

/// Whether the measured ratio at twice the size is so much higher that padding would be better.
pub(super) fn has_risen(search: &Search, own: &Witnessed, twice: &Witnessed) -> bool {
    may_pad(search) && twice.ratio.estimate > own.ratio.estimate + MEASURED_RISE
}

/// An empty type would be drawn like any other, so under `iid` padding would change the ratio.
fn may_pad(search: &Search) -> bool {
    search.space.order != Order::Iid
}

/// The design, with a phase and a group that take up whatever room it leaves.
pub(super) fn padding(design: &Blueprint) -> Blueprint {
    let mut padded = Blueprint { is_mirrored: true, ..design.clone() };
    padded.phases.insert(0, Phase::new(Extent::Share(1.0), Vec::new()));
    padded.groups.push(Group::new(Extent::Share(1.0), design.groups[0].capacity));
    padded
}

/// The same instance with the smallest whole shares that give it.
fn in_lowest_terms(blueprint: Blueprint) -> Blueprint {
    let sizes = blueprint.part_sizes(blueprint.size).ok();
    let shares = |extent: &Extent| if let Extent::Share(share) = extent { *share } else { 0.0 };
    let scaled = |whole: f64| {
        let mut short = Blueprint { is_mirrored: true, ..blueprint.clone() };
        let mut phases = Vec::from_iter(short.phases.iter_mut().map(|phase| &mut phase.extent));
        let mut groups = Vec::from_iter(short.groups.iter_mut().map(|group| &mut group.extent));
        for extents in [&mut phases, &mut groups] {
            let total: f64 = extents.iter().map(|extent| shares(extent)).sum();
            for extent in extents.iter_mut().filter(|extent| shares(extent) > 0.0) {
                **extent = Extent::Share((shares(extent) * whole / total).round());
            }
        }
        short
    };
    let mut short = (1..=100).map(|whole| scaled(f64::from(whole)));
    let same = short.find(|short| short.part_sizes(short.size).ok() == sizes);
    same.unwrap_or(blueprint)
}

//! The winner of a tuning, the attack that judges it, and what the evidence says of other constants.

use std::collections::BTreeMap;
use std::time::Duration;

use ratiolab_core::statistics::Estimate;
use ratiolab_core::{Error, Number, Stop, Stream, parse_rational};
use ratiolab_instances::blueprint::Blueprint;
use serde::{Deserialize, Serialize};

use super::choosing::Choice;
use super::panel::Panel;
use super::tuner::{Tuner, worst_for};
use super::{Constants, Family, LAST_SHARE, VERDICT_SHARE};
use crate::search::objective::unless_stopped;
use crate::{Finding, Pool};

/// The values along each range at which the evidence is shown, besides the winner's.
const SLICE_POINTS: usize = 15;
/// In a slice, only so many of the winner's worst finds are measured, if there are many constants.
const SLICE_FINDS: usize = 60;
/// Ratios closer than this are never told apart.
const LEAST_MARGIN: f64 = 0.002;
/// The time that a result still gets after a stop.
const OVERTIME: Duration = Duration::from_secs(2);

/// The two ends of a range, by constant.
type Plausible = BTreeMap<String, [f64; 2]>;

/// The evidence for one value of one constant, with the others as the winner has them.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Slice {
    pub constant: String,
    pub value: String,
    /// The ratio on the find of the pool that is worst for it. Its true worst case is at most that.
    pub ratio: Estimate,
    /// Whether that leaves it possible that it is as good as the winner.
    pub is_plausible: bool,
}

/// What a tuning comes to.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Tuned {
    pub constants: Constants,
    /// The worst instance known for them.
    pub finding: Finding,
    /// The least ratio on the pool before the last attack, unless a stop left no time for that attack.
    pub before_attack: Option<f64>,
    /// Where each line of that attack ended.
    pub searches: Vec<f64>,
    /// How far below the winner's a ratio must be to count as worse: what the last attack took off,
    /// or how far its lines disagree, or the least margin.
    pub margin: f64,
    /// For each constant, the least and the greatest value that the evidence cannot tell from it.
    pub plausible: Plausible,
    pub slices: Vec<Slice>,
    /// Every find that was made, for the next run.
    pub pool: Vec<Blueprint>,
    pub rounds: usize,
    pub evaluations: u64,
}

fn number(text: &str) -> f64 {
    parse_rational(text).expect("a constant is a decimal").float()
}

impl Family {
    /// Picks the best point that any tuner has attacked, on all their finds, and attacks it afresh.
    pub fn verdict(
        &self,
        tuners: &[Tuner],
        evaluations: Option<u64>,
        stop: &Stop,
    ) -> Result<Tuned, Error> {
        let stream = tuners[0].stream.child(u64::MAX);
        let mut finds =
            Pool::from_iter(tuners.iter().flat_map(|tuner| tuner.finds.clone())).members().to_vec();
        let points = Vec::from_iter(tuners.iter().flat_map(|tuner| tuner.attacked.iter().rev()));
        let (unhurried, last) = (Stop::default(), stop.overtime(OVERTIME));
        let mut panel = Panel::new(self, &finds, stream.child(0), &unhurried)?;
        let Some(&first) = points.first().filter(|_| !panel.is_empty()) else {
            return Err(Error::Invalid(
                "the tuning was stopped before its first attack had found anything".into(),
            ));
        };
        let mut winner = Choice::at(first.clone(), &panel)?;
        panel.obey(&last);
        unless_stopped(
            points[1..].iter().try_for_each(|point| winner.consider(point, &panel).map(drop)),
        )?;
        let (search, is_attacked) =
            (self.attack(&winner.point, &worst_for(&winner, &panel))?, !stop.fired());
        let attacking = stop.share(LAST_SHARE / (LAST_SHARE + VERDICT_SHARE));
        let report = is_attacked
            .then(|| search.run(rand::RngExt::random(&mut stream.rng()), evaluations, &attacking));
        let (finding, searches, spent) = match report {
            Some(Ok(report)) => (Some(report.finding), report.searches, report.evaluations),
            // By the clock, an attack may end before it has measured anything.
            Some(Err(Error::Invalid(_))) if evaluations.is_none() => (None, Vec::new(), 0),
            Some(Err(error)) if !attacking.fired() => return Err(error),
            _ => (None, Vec::new(), 0),
        };
        let before_attack = finding.as_ref().map(|_| winner.least());
        // An attack that was cut short may not have got back to the worst find of the pool.
        let finding =
            match finding.filter(|found| found.ratio.estimate <= winner.least() + LEAST_MARGIN) {
                Some(finding) => finding,
                None => search.finding_of(
                    panel.design(winner.scores[0].0),
                    self.space.size(),
                    None,
                    stream,
                    stop,
                )?,
            };
        drop(panel);
        finds.push(finding.as_member());
        let spread =
            searches.last().zip(searches.first()).map_or(0.0, |(most, least)| most - least);
        let margin = LEAST_MARGIN.max(spread).max(winner.least() - finding.ratio.estimate);
        let bar = finding.ratio.estimate - margin;
        let (slices, plausible) =
            self.evidence(&finds, (&winner.point, &points), bar, stream.child(1), &last)?;
        Ok(Tuned {
            constants: self.ranges.at(&winner.point),
            finding,
            before_attack,
            searches,
            margin,
            plausible,
            slices,
            pool: finds,
            rounds: points.len(),
            evaluations: spent + tuners.iter().map(|tuner| tuner.evaluations).sum::<u64>(),
        })
    }

    /// The slices through the winner, and the plausible range of each constant. A point is ruled out only
    /// by a find that puts it surely under `bar`, so a range ends at the nearest such beyond all that are not.
    fn evidence(
        &self,
        finds: &[Blueprint],
        (winner, attacked): (&[f64], &[&Vec<f64>]),
        bar: f64,
        stream: Stream,
        stop: &Stop,
    ) -> Result<(Vec<Slice>, Plausible), Error> {
        let (mut slices, mut standing) = (Vec::new(), vec![winner.to_vec()]);
        let mut refuted = vec![Vec::new(); winner.len()];
        let mut gather = || {
            let panel = Panel::new(self, finds, stream, stop)?;
            let order = Vec::from_iter(panel.ranking(winner)?.into_iter().map(|score| score.0));
            let order = &order[..order.len().min((SLICE_FINDS / winner.len()).max(8))];
            let worst = |point: &[f64]| {
                let scores = panel.scores(point, order, f64::NEG_INFINITY)?;
                let (member, _) = scores
                    .into_iter()
                    .min_by(|a, b| a.1.total_cmp(&b.1))
                    .expect("the panel has finds");
                // With these constants the algorithm fails, so there is no ratio to show.
                panel.afresh(point, member).map(Some).or_else(|error| {
                    matches!(error, Error::Algorithm(_)).then_some(None).ok_or(error)
                })
            };
            let count = (2 * SLICE_POINTS / winner.len()).clamp(SLICE_POINTS / 2, SLICE_POINTS);
            for (axis, name) in self.ranges.names().enumerate() {
                let grid = (0..count).map(|step| step as f64 / (count - 1) as f64);
                for share in [winner[axis]].into_iter().chain(grid) {
                    let mut point = winner.to_vec();
                    point[axis] = share;
                    let (constant, value) = (name.to_owned(), self.ranges.at(&point)[name].clone());
                    if slices
                        .iter()
                        .any(|slice: &Slice| (&slice.constant, &slice.value) == (&constant, &value))
                    {
                        continue;
                    }
                    let ratio = worst(&point)?;
                    let is_plausible =
                        point == winner || ratio.is_some_and(|ratio| ratio.high >= bar);
                    slices.extend(ratio.map(|ratio| Slice {
                        constant,
                        value,
                        ratio,
                        is_plausible,
                    }));
                    if is_plausible { standing.push(point) } else { refuted[axis].push(share) }
                }
            }
            for &point in attacked.iter().filter(|_| winner.len() > 1) {
                standing
                    .extend(worst(point)?.filter(|ratio| ratio.high >= bar).map(|_| point.clone()));
            }
            Ok(())
        };
        unless_stopped(gather())?;
        slices.sort_by(|a, b| {
            (&a.constant, number(&a.value))
                .partial_cmp(&(&b.constant, number(&b.value)))
                .expect("they are finite")
        });
        let range = |(axis, name): (usize, &str)| {
            let (shares, refuted) =
                (|| standing.iter().map(|point| point[axis]), || refuted[axis].iter().copied());
            let (least, most) = (shares().fold(1.0, f64::min), shares().fold(0.0, f64::max));
            let low = refuted().filter(|&share| share < least).fold(0.0, f64::max);
            let high = refuted().filter(|&share| share > most).fold(1.0, f64::min);
            (
                name.to_owned(),
                [low, high].map(|share| number(&self.ranges.at(&vec![share; winner.len()])[name])),
            )
        };
        let plausible = self.ranges.names().enumerate().map(range).collect();
        Ok((slices, plausible))
    }
}

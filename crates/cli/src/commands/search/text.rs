//! What a search found, for people.

use std::fmt;

use ratiolab_adversary::{Evidence, Finding, SearchReport, Space, Survey};
use ratiolab_core::{AlgorithmSpec, Order};
use ratiolab_ratio::{Status, ratio_text};
use ratiolab_report::{Table, finding_layout, number_cell};
use ratiolab_runner::Known;

pub fn ratio(finding: &Finding, status: Status) -> String {
    ratio_text(finding.ratio, finding.ratio_exact.as_deref(), status)
}

/// A value to so many significant digits.
pub fn significant(value: f64, digits: usize) -> String {
    number_cell(format!("{value:.*e}", digits - 1).parse().unwrap_or(value))
}

/// The answer of a search, and how far it can be trusted.
pub struct Headline<'a> {
    pub spec: &'a AlgorithmSpec,
    pub space: &'a Space,
    pub report: &'a SearchReport,
    pub known: &'a Known,
}

impl fmt::Display for Headline<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { spec, space, report, known } = self;
        let (finding, status) = (&report.finding, report.status());
        writeln!(f, "worst ratio {}", ratio(finding, status))?;
        writeln!(f, "of {spec} on {space}, after {} evaluations\n", report.evaluations)?;
        writeln!(f, "{}", basis(finding))?;
        match (status, &report.searches[..]) {
            (Status::WorstPossible, _) => {
                writeln!(f, "No instance of this space is worse: all were compared, in floats.")
            }
            (_, [least, .., most]) => writeln!(
                f,
                "This is only the worst found; a worse instance may exist. Its {} separate lines of search \
                 ended between {least:.4} and {most:.4}, and the true worst case may be lower by far more than that.",
                report.searches.len()
            ),
            _ => writeln!(
                f,
                "This is only the worst found, by one line of search; a worse instance may exist."
            ),
        }?;
        finding.note.iter().try_for_each(|note| writeln!(f, "Note: {note}."))?;
        f.write_str(&known.sentence)
    }
}

/// How a find's ratio is known.
pub fn basis(finding: &Finding) -> String {
    match finding.evidence {
        Evidence::Rational if finding.against.is_some() => "Proved in rationals.".into(),
        Evidence::Rational => "Proved in rationals: the competitive ratio is at most this.".into(),
        Evidence::Sampled(samples) => format!(
            "Not proved: sampled from {samples} fresh runs. The ± is this one instance's sampling error \
             alone, at 95%."
        ),
        _ => "Enumerated in floats, not proved in rationals.".to_owned(),
    }
}

pub fn finding(finding: &Finding) -> String {
    let offline = match finding.order {
        _ if let Some(rival) = &finding.against => format!("The runs of {rival} are"),
        Order::Iid => "Over all draws, the offline assignments are on average".into(),
        _ if finding.opt_lower == finding.opt_upper => format!("{} is", finding.benchmark.symbol()),
        _ => "The best offline assignment found is".into(),
    };
    format!(
        "{}\n\
         Size reached: {} (arrivals × nodes), not counting any that are only padding.\n\
         {offline} worth {}. The algorithm gets {}.",
        finding_layout(finding),
        finding.reached(),
        significant(finding.opt_lower, 7),
        significant(finding.value, 7),
    )
}

/// `goal` is the ratio at which the search was to stop.
pub fn survey(survey: &Survey, goal: Option<f64>) -> String {
    let mut table = Table::new(["size, at most", "worst ratio found", "size reached", "known by"]);
    for (size, finding) in survey.reached() {
        let basis = match finding.evidence {
            Evidence::Rational => "rationals".into(),
            Evidence::Sampled(samples) => format!("{samples} samples"),
            _ => "floats".to_owned(),
        };
        table.push([
            size.to_string(),
            ratio(finding, Status::WorstFound),
            finding.reached().to_string(),
            basis,
        ]);
    }
    let mut table = table.to_string();
    let (side, worst) = (survey.largest_tried, survey.worst().finding.ratio.low);
    table += &match goal {
        Some(goal) if worst <= goal => {
            format!("The search stopped early, at {side} × {side}: it had met its goal.")
        }
        _ if survey.is_whole() => {
            "A size that is not listed gave nothing worse than the one before it.".into()
        }
        _ => format!("NO SIZE PAST {side} × {side} WAS TRIED. Give the search more time."),
    };
    let Some(trend) = survey.trend() else { return table };
    let course = match trend.still_falling {
        true => {
            "The ratio is STILL FALLING at the largest sizes tried, so the true one may be far lower."
        }
        false => {
            "The largest sizes gave little or nothing worse. That may be the algorithm's limit, or \
             only the search's."
        }
    };
    format!(
        "{table}\n\
         {course}\n\
         Extrapolation, which proves nothing: from size {} on it fits {:.3} + {:.2}/n^{}, whose limit is {:.3}.",
        trend.from_size, trend.limit, trend.scale, trend.exponent, trend.limit
    )
}

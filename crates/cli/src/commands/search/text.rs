//! What a search found, for people.

use ratiolab_adversary::{Evidence, Finding, Survey};
use ratiolab_core::Order;
use ratiolab_ratio::{Status, ratio_text};
use ratiolab_report::{Table, finding_layout, number_cell};

fn ratio(finding: &Finding, status: Status) -> String {
    ratio_text(finding.ratio, finding.ratio_exact.as_deref(), status)
}

pub fn finding(finding: &Finding, status: Status) -> String {
    let offline = match finding.order {
        Order::Iid => "Over all draws, the offline assignments are on average".into(),
        _ if finding.opt_lower == finding.opt_upper => format!("{} is", finding.benchmark.symbol()),
        _ => "The best offline assignment found is".into(),
    };
    let basis = match finding.evidence {
        Evidence::Rational => "Proved in rationals: the competitive ratio is at most this.".into(),
        Evidence::Sampled(samples) => {
            format!("Not proved: sampled from {samples} fresh runs, with a 95% interval.")
        }
        _ => "Enumerated in floats, not proved in rationals.".to_owned(),
    };
    let reach = match status {
        Status::WorstPossible => {
            "No instance of this space is worse: all were compared, in floats."
        }
        _ => "This is only the worst found; a worse instance may exist.",
    };
    let rounded = |value: f64| number_cell((value * 1e6).round() / 1e6);
    format!(
        "{}\n\
         Size reached: {} (arrivals × nodes), not counting any that are only padding.\n\
         {offline} worth {}. The algorithm gets {}.\n\n\
         worst ratio {}\n\
         {basis}\n\
         {reach}{}",
        finding_layout(finding),
        finding.reached(),
        rounded(finding.opt_lower),
        rounded(finding.value),
        ratio(finding, status),
        finding.note.as_ref().map(|note| format!("\nNote: {note}.")).unwrap_or_default()
    )
}

pub fn survey(survey: &Survey) -> String {
    let mut table = Table::new(["size, at most", "worst ratio found", "size reached", "known by"]);
    for (size, finding) in &survey.sizes {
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
    if !survey.is_whole() {
        let side = survey.largest_tried;
        table += &format!("\nNO SIZE PAST {side} × {side} WAS TRIED. Give the search more time.");
    }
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

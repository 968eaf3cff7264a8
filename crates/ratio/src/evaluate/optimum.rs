//! The denominator, where it needs no sampling: OPT, or E[OPT] over every draw of a few types.

use std::collections::BTreeSet;

use ratiolab_core::{ArrivalId, Error, Instance, Number, Order, Rational, Stop};

use super::{EvalOptions, OptimumSummary};

/// The most types for which E[OPT] is enumerated: 1716 multisets of draws.
const MAX_TYPES: usize = 7;

/// An optimum, its exact value if asked for, and any warnings.
pub(super) struct Known {
    pub summary: OptimumSummary,
    pub exact: Option<Rational>,
    pub warnings: Vec<String>,
}

pub(super) fn needs_sampling(instance: &Instance, options: &EvalOptions) -> Result<bool, Error> {
    let is_large = instance.arrival_count() > MAX_TYPES;
    match options.order {
        Order::Iid if is_large && options.exact => Err(Error::Invalid(format!(
            "exact enumeration of i.i.d. arrivals is limited to {MAX_TYPES} types; drop --exact \
             to sample"
        ))),
        Order::Iid => Ok(is_large || options.forces_sampling()),
        _ => Ok(false),
    }
}

pub(super) fn known(
    instance: &Instance,
    options: &EvalOptions,
    stop: &Stop,
) -> Result<Known, Error> {
    if options.order != Order::Iid {
        return single(instance, options, stop);
    }
    let (mut lower, mut upper, mut exact) = (0.0, 0.0, options.exact.then_some(Rational::ZERO));
    let (mut optimal, mut methods, mut warnings) = (true, BTreeSet::new(), Vec::new());
    for (draw, probability) in multisets(instance.arrival_count()) {
        let part = single(&instance.select(&draw), options, stop)?;
        lower += probability.float() * part.summary.lower;
        upper += probability.float() * part.summary.upper;
        exact = exact.zip(part.exact).map(|(total, value)| total + probability * value);
        optimal &= part.summary.optimal;
        methods.extend(part.summary.method.split('+').map(String::from));
        warnings.extend(part.warnings);
    }
    let summary = OptimumSummary::known(
        lower,
        upper,
        optimal,
        Vec::from_iter(methods).join("+"),
        exact.as_ref(),
    );
    Ok(Known { summary, exact, warnings })
}

fn single(instance: &Instance, options: &EvalOptions, stop: &Stop) -> Result<Known, Error> {
    let optimum = match options.exact {
        true => ratiolab_offline::solve_exact(instance, options.work, stop)?,
        false => ratiolab_offline::solve(instance, options.work, stop),
    };
    let summary = OptimumSummary::known(
        optimum.lower,
        optimum.upper,
        optimum.optimal,
        optimum.method,
        optimum.exact.as_ref(),
    );
    Ok(Known { summary, exact: optimum.exact, warnings: optimum.warnings })
}

/// Every ascending list of `types` draws, with the probability of drawing it in some order.
fn multisets(types: usize) -> Vec<(Vec<ArrivalId>, Rational)> {
    let mut lists = vec![(Vec::new(), Rational::ONE)];
    for length in 1..=types as u128 {
        let extend = |(list, probability): (Vec<ArrivalId>, Rational)| {
            (list.last().map_or(0, |last| last.0)..types as u32).map(ArrivalId).map(move |next| {
                let copies = list.iter().filter(|&&earlier| earlier == next).count() as u128 + 1;
                (
                    [&list[..], &[next]].concat(),
                    &probability * Rational::from_fraction(length, copies * types as u128),
                )
            })
        };
        lists = lists.into_iter().flat_map(extend).collect();
    }
    lists
}

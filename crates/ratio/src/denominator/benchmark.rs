//! The denominator, where it needs no sampling: OPT, or E[OPT] over every draw of a few types.

use ratiolab_core::{Benchmark, Draw, Error, Instance, Number, Order, Rational, Stop};
use ratiolab_offline::{Methods, Shares};

use super::draws::multisets;

/// What is known of the denominator.
pub(crate) struct Known {
    pub lower: f64,
    pub upper: f64,
    pub optimal: bool,
    pub methods: Methods,
    /// The denominator as a fraction, if that was asked for.
    pub exact: Option<Rational>,
    /// The assignments behind `lower`, each with its probability. Unless arrivals are drawn, there
    /// is one, of the instance's own rows.
    pub witnesses: Vec<(Rational, Draw)>,
    /// For the benchmark `lp`, the fractional assignment behind `lower`, unless arrivals are drawn.
    pub shares: Shares,
    pub warnings: Vec<String>,
}

impl Known {
    /// Bounds with nothing behind them yet.
    pub fn bracket(lower: f64, upper: f64) -> Self {
        Self {
            lower,
            upper,
            optimal: lower == upper,
            methods: Methods::default(),
            exact: None,
            witnesses: Vec::new(),
            shares: Shares::new(),
            warnings: Vec::new(),
        }
    }
}

/// `work` is for each optimum. With `exact`, an optimum that cannot be proved is an error.
pub(super) fn known(
    instance: &Instance,
    benchmark: Benchmark,
    order: Order,
    exact: bool,
    work: u64,
    stop: &Stop,
) -> Result<Known, Error> {
    let outcomes = match order {
        Order::Iid => multisets(instance.arrival_count()),
        _ => vec![(instance.arrivals().collect(), Rational::ONE)],
    };
    let mut total = Known { exact: exact.then_some(Rational::ZERO), ..Known::bracket(0.0, 0.0) };

    for (arrivals, probability) in outcomes {
        let drawn = (order == Order::Iid).then(|| instance.select(&arrivals));
        let instance = drawn.as_ref().unwrap_or(instance);
        let optimum = ratiolab_offline::solve_benchmark(instance, benchmark, exact, work, stop)?;
        total.lower += probability.float() * optimum.lower;
        total.upper += probability.float() * optimum.upper;
        total.exact = total.exact.zip(optimum.exact).map(|(sum, value)| sum + &probability * value);
        total.optimal &= optimum.optimal;
        total.shares = if drawn.is_some() { Shares::new() } else { optimum.shares };
        total.warnings.extend(optimum.warnings);
        total.witnesses.push((probability, Draw { arrivals, assignment: optimum.assignment }));
        total.methods.0.extend(optimum.methods.0);
    }
    if let Some(exact) = &total.exact {
        (total.lower, total.upper) = (exact.float(), exact.float());
    }
    Ok(total)
}

//! The solvers. They propose a table, a scale and a triangle, and claim what the checker then finds.

use ratiolab_certificate::guarantee::formula::{self, Refusal};
use ratiolab_certificate::guarantee::table::Prices;
use ratiolab_certificate::guarantee::triangle::{self, Triangle};
use ratiolab_certificate::guarantee::{Argument, Class, Node};
use ratiolab_certificate::{Guarantee, Numeral};
use ratiolab_core::{AlgorithmSpec, Error, Number, Probability, Rational, Stop};

use crate::{ProveRequest, copies, scale};

/// A claim is rounded outwards to a multiple of one over this.
const RESOLUTION: u32 = 1_000_000;

/// Proves a ratio that `algorithm` has on every instance of the request's class, and one that no
/// algorithm beats there.
///
/// The algorithm is `priced`, `greedy`, or a formula that is p times a function of `open` or of
/// `mass`, which never rises as the node fills. Any other is refused with the reason.
pub fn prove(
    algorithm: &AlgorithmSpec,
    request: &ProveRequest,
    stop: &Stop,
) -> Result<Guarantee, Error> {
    let (p_max, capacity) = request.class()?;
    let algorithm = algorithm.for_p_up_to(&p_max);
    let class = Class { p_max: Numeral::decimal(p_max.exact()), capacity };
    let node = class.node()?;

    stop.progress().begin("proving the lower bound", None);
    let (lower, argument) = match algorithm.p_max()? {
        Some(designed_for) => {
            let table = Argument::Table(Prices::of_priced(&designed_for, capacity));
            (table.ratio(None, &class, stop)?, table)
        }
        None => match formula::endings(&node, &algorithm, stop) {
            Ok(endings) => {
                let scale = scale::best_scale(&endings, stop)?;
                (endings.ratio(&scale), Argument::Formula(Some(Numeral::decimal(scale))))
            }
            Err(Refusal::Tail) => (Rational::ZERO, Argument::Formula(None)),
            Err(Refusal::Form(cause)) => return Err(refusal(&algorithm, &cause, &p_max, capacity)),
            Err(Refusal::Error(error)) => return Err(error),
        },
    };

    stop.progress().begin("proving the upper bound", None);
    let triangle = Triangle::new(&copies::best_copies(p_max.float(), capacity));
    let upper = triangle::ratio(&node, &triangle, stop)?;

    let resolution = Rational::from_count(RESOLUTION.into());
    let claims = [(lower * &resolution).floor(), (upper * &resolution).ceil()];
    let claims = claims.map(|units| Numeral::decimal(Rational::from(units) / &resolution));
    Ok(Guarantee::new(algorithm, class, claims, argument, triangle))
}

/// Refuses at once what [`prove`] would refuse for its form.
pub fn screen(algorithm: &AlgorithmSpec, request: &ProveRequest) -> Result<(), Error> {
    let (p_max, capacity) = request.class()?;
    if algorithm.p_max()?.is_some() {
        return Ok(());
    }
    match formula::screen(&Node::new(p_max.exact(), capacity), algorithm) {
        Err(Refusal::Form(cause)) => Err(refusal(algorithm, &cause, &p_max, capacity)),
        Err(Refusal::Error(error)) => Err(error),
        Ok(()) | Err(Refusal::Tail) => Ok(()),
    }
}

/// Says why a rule cannot be proved, and how to attack it instead.
fn refusal(algorithm: &AlgorithmSpec, cause: &str, p_max: &Probability, capacity: u64) -> Error {
    let mut search = format!("ratiolab search --alg '{}'", algorithm.text());
    for (name, value) in algorithm.parameters() {
        search += &format!(" --set {name}={value}");
    }
    if *p_max != Probability::ONE {
        search += &format!(" --p-max {p_max}");
    }
    if capacity > 1 {
        search += &format!(" --capacity {capacity}");
    }
    Error::Invalid(format!(
        "`{algorithm}` is outside this proof: {cause}. The proof is for a rule that takes the \
         highest of p times a function of `open` or of `mass`, which never rises as the node \
         fills. To bound this one from above, run: {search}"
    ))
}

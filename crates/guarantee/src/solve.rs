//! From a rule and a class to a guarantee: the solvers propose, and the checker says what is claimed.

use ratiolab_certificate::guarantee::Class;
use ratiolab_certificate::guarantee::triangle::{self, Triangle};
use ratiolab_certificate::{Guarantee, Numeral};
use ratiolab_core::{AlgorithmSpec, Error, Number, Rational, Stop};

use crate::propose::{Proposal, propose, rounded};
use crate::{ProveRequest, copies};

/// A rule is mentioned beside another only if it is proved to be better by this much.
const NOTICEABLE: f64 = 0.001;

/// Proves a ratio that `algorithm` has on every instance of the request's class, and one that no
/// algorithm beats there.
///
/// The algorithm is `priced`, `discounted`, `split`, `lottery`, `deck`, `greedy`, or a formula that
/// is p times a function of `open` or of `mass` which never rises as the node fills. Where p = c = 1
/// it may also be `ranking`, `ranking-load`, `perturbed-greedy`, or `gain` times a function of `rank`.
/// On budgets it is `priced`, `msvv`, `greedy`, or `bid` or `gain` times a function of `open`.
/// `best` stands for the built-in rule with the highest ratio. Any other is refused with the reason.
pub fn prove(
    algorithm: &AlgorithmSpec,
    request: &ProveRequest,
    stop: &Stop,
) -> Result<Guarantee, Error> {
    stop.progress().begin("proving the lower bound", None);
    let Proposal { algorithm, argument, lower } = match algorithm.is_best() {
        true => best(request, stop)?,
        false => propose(algorithm, request, stop)?,
    };
    let class: Class = request.class()?;
    // The witness of a deck is only taken at its word until here, since checking one takes seconds.
    if argument.needs_one_slot() && argument.ratio(Some(&algorithm), &class, stop)? < *lower.value()
    {
        return Err(Error::Algorithm("a witness does not give its ratio, which is a bug".into()));
    }

    stop.progress().begin("proving the upper bound", None);
    let (p, capacity) = class.triangle()?;
    let triangle = Triangle::new(&copies::best_copies(p.float(), capacity));
    let upper = triangle::ratio(&class.triangle_node()?, &triangle, stop)?;
    let upper = Numeral::decimal(-rounded(&-upper, 6));
    Ok(Guarantee::new(algorithm, class, [lower, upper], argument, triangle))
}

/// The lower bound that [`prove`] would give, without the work of the upper one.
pub fn lower_bound(
    algorithm: &AlgorithmSpec,
    request: &ProveRequest,
    stop: &Stop,
) -> Result<Rational, Error> {
    Ok(propose(algorithm, request, stop)?.lower.value().clone())
}

/// The built-in rule with the highest ratio. Of equals, it is the one listed first.
fn best(request: &ProveRequest, stop: &Stop) -> Result<Proposal, Error> {
    if !request.objective.is_successes() {
        return propose(&"priced".parse()?, request, stop);
    }
    let largest_deck = [("tickets".into(), "32".into())].into();
    let mut rules = ["discounted", "priced", "split", "lottery"].map(str::parse).to_vec();
    rules.extend((request.s == Some(1)).then(|| AlgorithmSpec::new("deck", &largest_deck)));
    rules.extend(request.is_matching().then(|| "perturbed-greedy".parse()));
    let proposals = rules.into_iter().rev().map(|rule| propose(&rule?, request, stop));
    let proposals = proposals.collect::<Result<Vec<_>, _>>()?;
    Ok(proposals
        .into_iter()
        .max_by(|a, b| a.lower.value().cmp(b.lower.value()))
        .expect("there are rules"))
}

/// A built-in rule that is proved to do better than a guarantee's on the same class, with its ratio.
pub fn better_rule(
    guarantee: &Guarantee,
    request: &ProveRequest,
    stop: &Stop,
) -> Result<Option<(AlgorithmSpec, String)>, Error> {
    let Proposal { algorithm, lower, .. } = best(request, stop)?;
    let own: Rational = ratiolab_core::parse_rational(guarantee.lower())?;
    Ok(((lower.value() - own).float() > NOTICEABLE).then(|| (algorithm, lower.text().into())))
}

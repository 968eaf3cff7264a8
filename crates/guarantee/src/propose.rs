//! Choosing the kind of proof for a rule, and what goes into it.

use ratiolab_certificate::Numeral;
use ratiolab_certificate::guarantee::formula::ranks::{Ranks, uses_rank};
use ratiolab_certificate::guarantee::formula::{self, Refusal};
use ratiolab_certificate::guarantee::{Argument, ClosedForm, Deck, Lottery, Prices};
use ratiolab_core::algorithms::{Constants, deck};
use ratiolab_core::{AlgorithmSpec, Error, Objective, Probability, Rational, Stop};

use crate::{ProveRequest, scale};

/// The witnesses of `deck`, in the order of its `DECKS`. `design/deck.py` makes such.
const WITNESSES: [&str; 2] =
    [include_str!("../witnesses/deck-16.json"), include_str!("../witnesses/deck-32.json")];
/// A ratio that is known as a fraction of at most this length is claimed as it is.
const MAX_FRACTION: usize = 80;

/// A rule with all its constants, its proof, and the ratio to claim.
pub(crate) struct Proposal {
    pub algorithm: AlgorithmSpec,
    pub argument: Argument,
    pub lower: Numeral,
}

/// How a rule is proved.
enum Method {
    Table,
    ClosedForm(ClosedForm),
    Lottery,
    Deck,
    Ranks,
    Formula,
}

/// Rounded down to so many decimals.
pub(crate) fn rounded(ratio: &Rational, decimals: u32) -> Rational {
    let steps = Rational::from(10u64.pow(decimals));
    Rational::from((ratio * &steps).floor()) / steps
}

fn method(algorithm: &AlgorithmSpec, request: &ProveRequest) -> Result<Method, Error> {
    let refuse = |cause: &str| Err(refusal(algorithm, request, Refusal::Form(cause.into())));
    let name = algorithm.built_in().map_or("", |entry| entry.name);
    let is_ranking = ClosedForm::Ranking.names().contains(&name);
    let has_own_proof = is_ranking || ["split", "discounted", "lottery", "deck"].contains(&name);
    if has_own_proof || uses_rank(algorithm) {
        request
            .objective
            .must_be(Objective::Successes, format_args!("the proof of `{algorithm}`"))?;
    }
    match name {
        "priced" | "split" => Ok(Method::Table),
        "discounted" => Ok(Method::ClosedForm(ClosedForm::Discounted)),
        "lottery" => Ok(Method::Lottery),
        "deck" if request.s.is_some_and(|s| s > 1) => {
            Err(Error::Invalid("`deck` is proved for s = 1; `lottery` takes any s".into()))
        }
        "deck" => Ok(Method::Deck),
        _ if !is_ranking && !uses_rank(algorithm) => Ok(Method::Formula),
        _ if !request.is_matching() => refuse(
            "a rule that uses `rank`, or a random order, is proved only with --p 1 and at capacity 1",
        ),
        _ if is_ranking => Ok(Method::ClosedForm(ClosedForm::Ranking)),
        _ => Ok(Method::Ranks),
    }
}

pub(crate) fn propose(
    algorithm: &AlgorithmSpec,
    request: &ProveRequest,
    stop: &Stop,
) -> Result<Proposal, Error> {
    let (class, algorithm) = (request.class()?, algorithm.for_p_up_to(request.largest_p()));
    let refused = |cause| refusal(&algorithm, request, cause);
    let checked = |argument: Argument| {
        Ok::<_, Error>((argument.ratio(Some(&algorithm), &class, stop)?, argument))
    };
    let (ratio, argument) = match method(&algorithm, request)? {
        Method::Table => {
            checked(Argument::Table(Prices::of(&algorithm, &class)?.expect("the rule has one")))?
        }
        Method::ClosedForm(form) => checked(Argument::ClosedForm(form))?,
        Method::Lottery => checked(Argument::Lottery(Lottery::built_in().into()))?,
        Method::Deck => {
            let rule = deck::Deck::new(Constants(algorithm.parameters()))?;
            let place =
                deck::DECKS.iter().position(|known| *known == rule).expect("it is one of them");
            let deck: Deck =
                serde_json::from_str(WITNESSES[place]).expect("a witness is well formed");
            (class.with_larger_nodes(deck.ratio()), Argument::Deck(deck.into()))
        }
        Method::Ranks => {
            let ranks = Ranks::new(&algorithm).map_err(refused)?;
            let scale =
                scale::best_scale(ranks.greatest_scale(), |scale| ranks.ratio(scale), stop)?;
            (ranks.ratio(&scale), Argument::Ranks(Numeral::decimal(scale)))
        }
        Method::Formula => match formula::endings(&class, &algorithm, stop) {
            Err(Refusal::Tail) => (Rational::ZERO, Argument::Formula(None)),
            endings => {
                let endings = endings.map_err(refused)?;
                let scale = scale::best_scale(
                    endings.greatest_scale(),
                    |scale| endings.ratio(scale),
                    stop,
                )?;
                (endings.ratio(&scale), Argument::Formula(Some(Numeral::decimal(scale))))
            }
        },
    };
    let lower = match argument {
        Argument::Table(_) | Argument::Formula(_) | Argument::Ranks(_) => rounded(&ratio, 6),
        Argument::ClosedForm(ClosedForm::Ranking) => rounded(&ratio, 15),
        _ if ratio.to_string().len() > MAX_FRACTION => rounded(&ratio, 15),
        _ => ratio,
    };
    Ok(Proposal { algorithm, argument, lower: Numeral::decimal(lower) })
}

/// Refuses at once what [`prove`](crate::prove) would refuse for its form.
pub fn screen(algorithm: &AlgorithmSpec, request: &ProveRequest) -> Result<(), Error> {
    let class = request.class()?;
    if algorithm.is_best() {
        return Ok(());
    }
    let outcome = match method(algorithm, request)? {
        Method::Formula => formula::screen(&class, algorithm),
        Method::Ranks => Ranks::new(algorithm).map(drop),
        _ => Ok(()),
    };
    match outcome {
        Ok(()) | Err(Refusal::Tail) => Ok(()),
        Err(cause) => Err(refusal(algorithm, request, cause)),
    }
}

/// Says why a rule cannot be proved, and how to attack it instead.
fn refusal(algorithm: &AlgorithmSpec, request: &ProveRequest, refusal: Refusal) -> Error {
    let Refusal::Form(cause) = refusal else {
        return ratiolab_certificate::Fault::from(refusal).into();
    };
    let mut search = format!("ratiolab search --alg '{}'", algorithm.text());
    for (name, value) in algorithm.parameters() {
        search += &format!(" --set {name}={value}");
    }
    match &request.p {
        Some(p) => search += &format!(" --p {p}"),
        None if request.p_max != Probability::ONE => {
            search += &format!(" --p-max {}", request.p_max)
        }
        None => {}
    }
    if request.capacity > 1 {
        search += &format!(" --capacity {}", request.capacity);
    }
    let mut form = "p times a function of `open` or of `mass`, which never rises as the node fills, or with \
                    --p 1 of `gain` times a function of `rank`";
    if !request.objective.is_successes() {
        search += &format!(" --objective {}", request.objective);
        form =
            "`bid` or `gain` times a function of `open`, which never rises as the budget is spent";
    }
    Error::Invalid(format!(
        "`{algorithm}` is outside this proof: {cause}. The proof is for a rule that takes the highest \
         of {form}. To bound this one from above, run: {search}"
    ))
}

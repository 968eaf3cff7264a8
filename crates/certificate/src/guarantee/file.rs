//! The JSON of a guarantee.

use ratiolab_core::{AlgorithmSpec, Objective, Probability};
use serde::{Deserialize, Serialize};

use super::triangle::Triangle;
use super::{Argument, Class, ClosedForm, Deck, Guarantee, Lottery, Prices};
use crate::Numeral;
use crate::reading::runnable;

pub(crate) const FORMAT: &str = "ratiolab guarantee";
/// Version 2 adds every proof but those of `priced` and of a formula of `open` or `mass`.
/// Version 3 adds budgets.
pub(super) const VERSION: u32 = 3;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct File {
    format: String,
    version: u32,
    claim: Claim,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    prices: Option<Prices>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    scale: Option<Numeral>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    closed_form: Option<ClosedForm>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    lottery: Option<Box<Lottery>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    deck: Option<Box<Deck>>,
    triangle: Triangle,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Claim {
    algorithm: Option<AlgorithmSpec>,
    #[serde(default, skip_serializing_if = "Objective::is_successes")]
    objective: Objective,
    p_max: String,
    capacity: u64,
    /// The one s, and the one p above 0, if the proof needs that.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    s: Option<u64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    p: Option<Numeral>,
    lower: Numeral,
    upper: Numeral,
}

/// The `s` and the `p` of a claim that is proved so.
fn conditions(argument: &Argument) -> (Option<u64>, Option<Numeral>) {
    (
        argument.needs_one_slot().then_some(1),
        argument.needs_sure_successes().then(|| Numeral::of((1, 1))),
    )
}

impl TryFrom<File> for Guarantee {
    type Error = String;

    fn try_from(file: File) -> Result<Self, String> {
        let Claim { algorithm, objective, p_max, capacity, s, p, lower, upper } = file.claim;
        let bound = p_max.parse::<Probability>().map_err(|error| error.to_string())?;
        let class =
            Class { objective, p_max: Numeral::spelt_like(&p_max, bound.exact()), capacity };
        let by_scale = |scale| {
            if p.is_some() { Argument::Ranks(scale) } else { Argument::Formula(Some(scale)) }
        };
        let arguments = [
            file.prices.map(Argument::Table),
            file.scale.map(by_scale),
            file.closed_form.map(Argument::ClosedForm),
            file.lottery.map(Argument::Lottery),
            file.deck.map(Argument::Deck),
        ];
        let mut arguments = arguments.into_iter().flatten();
        let argument = arguments.next().unwrap_or(Argument::Formula(None));
        if arguments.next().is_some() {
            return Err("it has more than one proof of its lower bound".into());
        }
        if (s, p) != conditions(&argument) {
            return Err("a claim has \"s\": 1 just if it is about a deck, and \"p\": \"1\" just if it is about ranks".into());
        }
        let algorithm = algorithm.map(runnable).transpose()?;
        Ok(Self { algorithm, class, lower, upper, argument, triangle: file.triangle })
    }
}

impl From<Guarantee> for File {
    fn from(Guarantee { algorithm, class, lower, upper, argument, triangle }: Guarantee) -> Self {
        let (s, p) = conditions(&argument);
        let claim = Claim {
            algorithm,
            objective: class.objective,
            p_max: class.p_max.text,
            capacity: class.capacity,
            s,
            p,
            lower,
            upper,
        };
        let file = Self {
            format: FORMAT.into(),
            version: 2,
            claim,
            prices: None,
            scale: None,
            closed_form: None,
            lottery: None,
            deck: None,
            triangle,
        };
        let file = match argument {
            Argument::Table(prices) => Self {
                version: 1 + u32::from(prices.tickets.is_some()),
                prices: Some(prices),
                ..file
            },
            Argument::Formula(scale) => Self { version: 1, scale, ..file },
            Argument::Ranks(scale) => Self { scale: Some(scale), ..file },
            Argument::ClosedForm(form) => Self { closed_form: Some(form), ..file },
            Argument::Lottery(lottery) => Self { lottery: Some(lottery), ..file },
            Argument::Deck(deck) => Self { deck: Some(deck), ..file },
        };
        if class.objective.is_successes() { file } else { Self { version: 3, ..file } }
    }
}

impl Guarantee {
    /// The version of its file.
    #[doc(hidden)]
    pub fn version(&self) -> u32 {
        File::from(self.clone()).version
    }
}

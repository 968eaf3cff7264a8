//! Algorithms given as a formula that scores each feasible node.
//!
//! In rationals a score is simply computed. In floats it comes with a bound on its error, and
//! whatever that leaves in doubt is settled at a higher precision, so that both choose alike.

mod floats;
mod settle;
pub(crate) mod variables;

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::sync::Arc;

use crate::formula::Formula;
use crate::formula::bounded::Program;
use crate::{Algorithm, Error, Number, Rational, Separable, Ties, Turn};
pub(crate) use floats::weight_tolerance;
use variables::{VARIABLES, Variable};

#[derive(Debug)]
pub(crate) struct Rule {
    formula: Formula,
    program: Program,
    draws: bool,
    used: Vec<Variable>,
    /// Whether the formula's form shows that no score is below 0.
    is_nonnegative: bool,
    separable: Option<Arc<Separable>>,
}

impl Rule {
    pub fn new(
        text: &str,
        draws: bool,
        parameters: &BTreeMap<String, Rational>,
    ) -> Result<Self, Error> {
        let names = VARIABLES.map(|(variable, name)| {
            if variable.yields_to_constants() && parameters.contains_key(name) { "" } else { name }
        });
        let formula = Formula::parse(text, &names, parameters)?
            .without_cancellation(Variable::Full as usize, Variable::Open as usize);
        let variables = VARIABLES.into_iter().map(|(variable, _)| variable);
        let used = variables.filter(|&variable| formula.uses(variable as usize)).collect();
        let program = formula.program();
        let (is_nonnegative, separable) =
            (program.is_nonnegative(), Separable::of(&program, draws).map(Arc::new));
        Ok(Self { formula, program, draws, used, is_nonnegative, separable })
    }

    pub fn built_in(text: &str) -> Self {
        Self::new(text, false, &BTreeMap::new()).expect("a built-in rule is well formed")
    }

    pub fn into_formula(self) -> Formula {
        self.formula
    }

    fn choose_in_rationals<N: Number>(&self, turn: &mut Turn<N>) -> Result<(), Error> {
        let view = &turn.view;
        let score =
            |offer| self.formula.try_evaluate(&|index| VARIABLES[index].0.value(view, offer));
        let scores = view.offers().map(score).collect::<Result<Vec<N>, _>>()?;
        let slots = view.slots();
        if self.draws {
            return turn.take_drawn(slots, |_, offer| scores[offer.position()].clone());
        }
        turn.keep_best(slots, Ties::LowestIndex, |_, a, b| {
            scores[a.position()].partial_cmp(&scores[b.position()]).unwrap_or(Ordering::Equal)
        });
        turn.take_shortlist();
        Ok(())
    }
}

impl<N: Number> Algorithm<N> for Rule {
    fn choose(&self, turn: &mut Turn<N>) -> Result<(), Error> {
        if self.used.contains(&Variable::Seen) {
            for offer in turn.view.offers() {
                turn.view.remember(offer, turn.view.memory(offer) + &N::ONE);
            }
        }
        if N::EXACT { self.choose_in_rationals(turn) } else { self.choose_in_floats(turn) }
    }

    fn separable(&self) -> Option<Arc<Separable>> {
        self.separable.clone()
    }

    fn ignores_node_indices(&self) -> bool {
        self.draws
    }
}

//! An algorithm to be measured.

use std::sync::Arc;

use ratiolab_core::{AlgorithmSpec, Error, Needs, Online};

/// An algorithm to evaluate.
#[derive(Clone)]
pub enum Contender {
    /// A built-in algorithm or a rule.
    Spec(AlgorithmSpec),
    /// The caller's own, with a name for the output.
    Custom(String, Arc<dyn Online>),
}

#[doc(hidden)]
impl Contender {
    pub fn name(&self) -> String {
        match self {
            Self::Spec(spec) => spec.to_string(),
            Self::Custom(name, _) => name.clone(),
        }
    }

    pub fn spec(&self) -> Option<&AlgorithmSpec> {
        if let Self::Spec(spec) = self { Some(spec) } else { None }
    }

    /// The algorithm, unless it needs forecasts.
    pub fn build(&self) -> Result<Arc<dyn Online>, Error> {
        let algorithm = self.build_bare()?;
        Needs::of(&*algorithm).without_forecasts(&self.name())?;
        Ok(algorithm)
    }

    /// The algorithm, which may still need its forecasts.
    pub fn build_bare(&self) -> Result<Arc<dyn Online>, Error> {
        match self {
            Self::Spec(spec) => spec.build_bare(),
            Self::Custom(_, algorithm) => Ok(algorithm.clone()),
        }
    }
}

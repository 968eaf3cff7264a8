//! A search's three ways to measure a ratio, each with the denominator of its space.

use ratiolab_core::{Error, Instance, Stop, Stream};
use ratiolab_ratio::{Contender, QuickRatio, Racer, Witnessed};

use crate::{Finding, Search};

impl Search {
    /// For many small instances.
    pub(crate) fn quick(&self, stop: &Stop) -> QuickRatio {
        let of = |algorithm| QuickRatio::new(algorithm, self.space.model(), stop);
        of(self.algorithm.clone()).against(self.rival.clone().map(of))
    }

    /// For comparing large ones.
    pub(crate) fn racer(&self, stop: &Stop) -> Racer {
        let of = |algorithm| Racer::new(algorithm, self.space.model(), stop);
        of(self.algorithm.clone()).against(self.rival.clone().map(of))
    }

    /// For a result. If it `is_rough`, a quick assignment will do for the optimum.
    pub(crate) fn witness(
        &self,
        instance: &Instance,
        is_rough: bool,
        stream: Stream,
        stop: &Stop,
    ) -> Result<Witnessed, Error> {
        let (contender, model) = (&self.contender, self.space.model());
        match self.space.against.clone().map(Contender::Spec) {
            Some(rival) => Witnessed::compare(instance, [contender, &rival], model, stream, stop),
            None if is_rough => Witnessed::estimate(instance, contender, model, stream, stop),
            None => Witnessed::measure(instance, contender, model, stream, stop),
        }
    }

    /// That result as a finding.
    pub(crate) fn found(&self, instance: Instance, measured: Witnessed) -> Finding {
        let finding = Finding::new(self.contender.spec(), instance, self.space.model(), measured);
        Finding { against: self.space.against.clone(), ..finding }
    }
}

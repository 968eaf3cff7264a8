//! Guarantees, held to a slow reference that shares no code with the solver or the checker.

mod certificates;
mod figures;
mod randomized;
mod reference;
mod runs;

use ratiolab_core::Stop;
use ratiolab_guarantee::{Guarantee, ProveRequest, prove};

fn try_prove(algorithm: &str, p_max: f64, capacity: u64) -> Result<Guarantee, String> {
    let mut request = ProveRequest::default();
    (request.p_max, request.capacity) = (p_max.to_string().parse().unwrap(), capacity);
    prove(&algorithm.parse().unwrap(), &request, &Stop::default())
        .map_err(|error| error.to_string())
}

fn proved(algorithm: &str, p_max: f64, capacity: u64) -> Guarantee {
    try_prove(algorithm, p_max, capacity).unwrap()
}

fn lower(guarantee: &Guarantee) -> f64 {
    guarantee.lower().parse().unwrap()
}

fn upper(guarantee: &Guarantee) -> f64 {
    guarantee.upper().parse().unwrap()
}

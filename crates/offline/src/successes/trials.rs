//! A node's distribution in plain floats, for the solvers' inner loops.

/// Adds a trial to `masses`, the probabilities of 0, …, c − 1 successes. Returns their new sum,
/// which is the probability that the node is not full.
#[inline]
pub(crate) fn add_trial(masses: &mut [f64], p: f64) -> f64 {
    let (mut moving_up, mut open) = (0.0, 0.0);
    for mass in masses {
        let next = *mass * p;
        *mass = *mass * (1.0 - p) + moving_up;
        open += *mass;
        moving_up = next;
    }
    open
}

/// Sets `masses` to those of a node of this capacity with no trials.
#[inline]
pub(crate) fn start_masses(masses: &mut Vec<f64>, capacity: usize) {
    masses.clear();
    masses.resize(capacity, 0.0);
    masses[0] = 1.0;
}

//! Instances that are made, and not read: blueprints, and the named families.

#[doc(hidden)]
pub mod blueprint;
pub mod families;

use ratiolab_core::Error;

/// The most edges, arrivals or nodes that a family generates.
const MAX_SIZE: u64 = 100_000_000;

fn check_size(size: f64, what: &str) -> Result<(), Error> {
    if size > MAX_SIZE as f64 {
        return Err(Error::Invalid(format!("{size:.0} {what} is past the limit of {MAX_SIZE}")));
    }
    Ok(())
}

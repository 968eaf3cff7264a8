//! Starting as many threads as the machine's limits allow.

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::Error;

const STACK: usize = 16 << 20;
/// The address space that a thread takes: its stack, and the arena that the C library reserves.
const FOOTPRINT: u64 = STACK as u64 + (64 << 20);

/// The most threads that leave half of the address space free, if `ulimit -v` limits that.
fn affordable() -> Option<usize> {
    let limits = std::fs::read_to_string("/proc/self/limits").ok()?;
    let line = limits.lines().find_map(|line| line.strip_prefix("Max address space"))?;
    let bytes: u64 = line.split_whitespace().next()?.parse().ok()?;
    Some(((bytes / 2 / FOOTPRINT) as usize).max(1))
}

/// A pool of so many threads, or with `None` of one for each CPU. It has fewer if that many cannot
/// be started.
pub fn thread_pool(wanted: Option<usize>) -> Result<ThreadPool, Error> {
    let variable = |name| std::env::var(name).ok()?.parse().ok().filter(|&count| count > 0);
    let usual = || variable("SLURM_CPUS_PER_TASK").or(variable("RAYON_NUM_THREADS"));
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    let mut count =
        wanted.or_else(usual).unwrap_or_else(cores).min(affordable().unwrap_or(usize::MAX));
    loop {
        match ThreadPoolBuilder::new().num_threads(count).stack_size(STACK).build() {
            Ok(pool) => return Ok(pool),
            Err(_) if count > 1 => count /= 2,
            Err(error) => {
                return Err(Error::Invalid(format!("cannot start even one thread: {error}")));
            }
        }
    }
}

/// Does some work on one thread if it runs Python classes, since more would only fight over the
/// interpreter's lock.
pub fn alone_if<T: Send>(has_classes: bool, work: impl FnOnce() -> T + Send) -> T {
    match has_classes.then(|| thread_pool(Some(1))) {
        Some(Ok(pool)) => pool.install(work),
        _ => work(),
    }
}

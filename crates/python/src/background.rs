//! Long work, with the GIL released and Ctrl-C obeyed.

use std::fmt::Display;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use ratiolab_core::Stop;
use ratiolab_ratio::Contender;

use crate::algorithms::{Caller, is_python};
use crate::error::invalid;

const POLL: Duration = Duration::from_millis(50);

pub struct Job {
    /// 0 means all cores.
    threads: usize,
    pub caller: Caller,
}

impl Job {
    pub fn new(threads: usize) -> Self {
        Self { threads, caller: Caller::default() }
    }

    /// The same job, on one thread if any of these is written in Python. More would only fight over
    /// the GIL.
    pub fn running(self, contenders: &[Contender]) -> Self {
        Self { threads: if contenders.iter().any(is_python) { 1 } else { self.threads }, ..self }
    }

    /// The same job, on one thread.
    pub fn alone(self) -> Self {
        Self { threads: 1, ..self }
    }

    /// Runs `work` on other threads. Python handles signals only on this one, so it waits and
    /// looks.
    pub fn run<T: Send, E: Display + Send>(
        self,
        py: Python,
        work: impl FnOnce(&Stop) -> Result<T, E> + Send,
    ) -> PyResult<T> {
        let pool = ratiolab_runner::thread_pool(Some(self.threads).filter(|&count| count > 0))
            .map_err(invalid)?;
        let (waiter, mut signal) = (std::thread::current(), Ok(()));
        let outcome = std::thread::scope(|scope| {
            let done = Arc::new(AtomicBool::new(false));
            let (finished, stop, pool) = (done.clone(), &self.caller.stop, &pool);
            let worker = scope.spawn(move || {
                // A thread that the interpreter already knows attaches to it far more quickly.
                let outcome = pool.install(|| Python::attach(|py| py.detach(|| work(stop))));
                finished.store(true, Ordering::Release);
                waiter.unpark();
                outcome
            });
            while !done.load(Ordering::Acquire) && !worker.is_finished() {
                py.detach(|| std::thread::park_timeout(POLL));
                if signal.is_ok() {
                    signal = py.check_signals().inspect_err(|_| self.caller.stop.interrupt());
                }
            }
            py.detach(|| worker.join())
        });
        signal?;
        self.caller.raise()?;
        outcome
            .map_err(|_| PyRuntimeError::new_err("ratiolab panicked, which is a bug"))?
            .map_err(invalid)
    }
}

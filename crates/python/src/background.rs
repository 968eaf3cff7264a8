//! Long work, with the GIL released and Ctrl-C obeyed.

use std::fmt::Display;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use ratiolab_core::{Online, Stop};

use crate::callback::Callback;

const POLL: Duration = Duration::from_millis(50);

pub fn invalid(error: impl Display) -> PyErr {
    PyValueError::new_err(error.to_string())
}

pub struct Job {
    /// 0 means all cores.
    threads: usize,
    stop: Stop,
    /// The first exception that a Python algorithm raised.
    raised: Arc<Mutex<Option<PyErr>>>,
}

impl Job {
    pub fn new(threads: usize) -> Self {
        Self { threads, stop: Stop::default(), raised: Arc::default() }
    }

    /// A Python function as an algorithm of this job. More threads would only fight over the GIL.
    pub fn callback(&mut self, function: Py<PyAny>, draws: bool) -> Arc<dyn Online> {
        self.threads = 1;
        Arc::new(Callback::new(function, draws, self.stop.clone(), self.raised.clone()))
    }

    /// Runs `work` on other threads. Python handles signals only on this one, so it waits and
    /// looks.
    pub fn run<T: Send, E: Display + Send>(
        self,
        py: Python,
        work: impl FnOnce(&Stop) -> Result<T, E> + Send,
    ) -> PyResult<T> {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(self.threads)
            .stack_size(16 << 20)
            .build()
            .map_err(invalid)?;
        let (waiter, mut signal) = (std::thread::current(), Ok(()));
        let outcome = std::thread::scope(|scope| {
            let done = Arc::new(AtomicBool::new(false));
            let (finished, stop, pool) = (done.clone(), &self.stop, &pool);
            let worker = scope.spawn(move || {
                let outcome = pool.install(|| work(stop));
                finished.store(true, Ordering::Release);
                waiter.unpark();
                outcome
            });
            while !done.load(Ordering::Acquire) && !worker.is_finished() {
                py.detach(|| std::thread::park_timeout(POLL));
                if signal.is_ok() {
                    signal = py.check_signals().inspect_err(|_| self.stop.interrupt());
                }
            }
            worker.join()
        });
        signal?;
        if let Some(exception) = self.raised.lock().expect("no holder panics").take() {
            return Err(exception);
        }
        outcome
            .map_err(|_| PyRuntimeError::new_err("ratiolab panicked, which is a bug"))?
            .map_err(invalid)
    }
}
